import { describe, expect, test } from 'vitest';
import { Status } from '../../../src/backend/backend.js';
import { cpuBackend } from '../../../src/backend/cpu/index.js';
import { chosen } from '../../api/systems.js';
import { difference } from './programs.js';

async function solve(batch) {
  const solution = new batch.rhs.constructor(batch.rhs.length);
  const status = new Uint8Array(batch.rhs.length / batch.size);
  await cpuBackend.solveBatch(batch, solution, status);
  return { solution, status };
}

describe('solveBatch', () => {
  test.each([
    [1, 1],
    [1, 20001],
    [2, 7],
    [3, 5000],
    [5, 0],
    [256, 77],
    [1025, 9],
    [70001, 3],
    [300000, 1],
  ])('finds the chosen answer for size %d and count %d', async (size, count) => {
    const { batch, answer } = chosen(size, count);
    const { solution, status } = await solve(batch);
    expect(status.some(Boolean)).toBe(false);
    expect(difference(solution, answer)).toBeLessThan(1e-14);
  });

  test('takes single precision, and leaves its inputs as they were', async () => {
    const { batch, answer } = chosen(33, 21, Float32Array);
    const before = structuredClone(batch);
    expect(difference((await solve(batch)).solution, answer)).toBeLessThan(5e-7);
    expect(batch).toEqual(before);
  });

  test('keeps a right side near the bottom of the range', async () => {
    const { batch, answer } = chosen(20, 9);
    const { solution } = await solve({ ...batch, rhs: batch.rhs.map((value) => value * 2 ** -1000) });
    const scaled = solution.map((value) => value * 2 ** 1000);
    expect(difference(scaled, answer)).toBeLessThan(1e-14);
  });

  test('exchanges rows where a pivot vanishes, and names the systems with no answer', async () => {
    const { batch, answer } = chosen(3, 20);
    const put = (k, parts) => {
      for (const [name, values] of Object.entries(parts)) batch[name].set(values, 3 * k);
    };
    const ones = { lower: [0, 1, 1], upper: [1, 1, 0] };
    put(3, { ...ones, diagonal: [0, 1, 1], rhs: [2, 6, 5] });
    put(4, { ...ones, diagonal: [1e-18, 1, 1], rhs: [2, 6, 5] });
    put(9, { ...ones, diagonal: [-1, -2, -1] });
    put(10, { rhs: [1, 1, Number.NaN] });
    put(19, { diagonal: [1, 1, Number.POSITIVE_INFINITY] });
    const { solution, status } = await solve(batch);
    const expected = { 9: Status.singular, 10: Status.notFinite, 19: Status.notFinite };
    expect([...status]).toEqual([...status.keys()].map((k) => expected[k] ?? 0));
    for (const k of [3, 4]) answer.set([1, 2, 3], 3 * k);
    const solvedOnly = (values) => values.filter((_, i) => status[Math.floor(i / 3)] === 0);
    expect(difference(solvedOnly(solution), solvedOnly(answer))).toBeLessThan(1e-14);
  });
});
