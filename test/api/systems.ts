/** What `solveTridiagonal` must do on every backend. */

import { solveTridiagonal } from 'thinlayer';
import { expect, test } from 'vitest';
import { generator } from '../backend/cpu/programs.js';
import { gap } from '../problems.js';

/** Dominant systems with a chosen answer. The corners, which no solver may read, are NaN. */
export function chosen(size, count, Numbers = Float64Array) {
  const random = generator(size + count);
  const fill = (low) => new Numbers(size * count).map(() => low + random());
  const [lower, diagonal, upper, answer] = [fill(-0.7), fill(2), fill(-0.3), fill(-0.5)];
  for (let k = 0; k < count; k++) [lower[k * size], upper[(k + 1) * size - 1]] = [Number.NaN, Number.NaN];
  const term = (entry, value) => (Number.isNaN(entry) ? 0 : entry * value);
  const rhs = answer.map((v, i) => term(lower[i], answer[i - 1]) + diagonal[i] * v + term(upper[i], answer[i + 1]));
  return { batch: { size, lower, diagonal, upper, rhs }, answer };
}

const batchOf = (size, ...bands) => {
  const [lower, diagonal, upper, rhs] = bands.map((band) => Float64Array.from(band));
  return { size, lower, diagonal, upper, rhs };
};

export function testSystems(options, accuracy) {
  test.each([1, 2, 3, 31, 33, 255, 257])('finds the chosen answer at size %d', async (size) => {
    const { batch, answer } = chosen(size, 3);
    const before = structuredClone(batch);
    const { solution, status, backend } = await solveTridiagonal(batch, options);
    expect({ backend, status: [...status] }).toEqual({ backend: options.backend, status: [0, 0, 0] });
    expect(gap(solution, answer)).toBeLessThan(accuracy);
    expect(batch).toEqual(before);
  });

  test('a zero pivot is exchanged, a singular system gets a status, and neither spoils its neighbours', async () => {
    const batch = batchOf(
      3,
      [0, 1, 1, 0, 1, 1, 0, 1, 1],
      [1, 1, 1, 1, 2, 1, 4, 4, 4],
      [1, 1, 0, 1, 1, 0, 1, 1, 0],
      [3, 6, 5, 1, 1, 1, 6, 12, 14],
    );
    const { solution, status } = await solveTridiagonal(batch, options);
    expect([...status]).toEqual([0, 1, 0]);
    expect(gap([...solution.slice(0, 3), ...solution.slice(6)], [1, 2, 3, 1, 2, 3])).toBeLessThan(3 * accuracy);
    expect(solution[4]).toBeNaN();
  });

  test.each([1e-4, 1e-8, 1e-14, 1e-20, 1e16])('keeps its digits where a column is scaled by %d', async (k) => {
    const batch = batchOf(3, [0, 1, k, 0, 0, 0], [4, 4 * k, 4, 1, 1, 1], [k, 1, 0, 1 / k, 1, 0], [5, 6, 5, 2, k, 0]);
    const { solution, status } = await solveTridiagonal(batch, options);
    expect([...status]).toEqual([0, 0]);
    const scaled = [1, k, 1, 1, 1 / k].map((scale, i) => scale * solution[i]);
    // Row exchanges take over once a pivot has lost four digits.
    expect(gap(scaled, [1, 1, 1, 1, 1])).toBeLessThan(Math.max(10 * accuracy, 1e4 * Number.EPSILON));
  });

  test('70,000 systems, more than a dispatch has workgroups', async () => {
    const repeated = (pair) => Array.from({ length: 140_000 }, (_, i) => pair(i >> 1)[i % 2]);
    const bands = [() => [Number.NaN, 1], () => [2, 2], () => [1, Number.NaN], (k) => [4 * k, 5 * k]].map(repeated);
    const { solution } = await solveTridiagonal(batchOf(2, ...bands), options);
    expect(
      gap(
        solution.map((value, i) => value / (i >> 1 || 1)).slice(2),
        repeated(() => [1, 2]),
      ),
    ).toBeLessThan(2 * accuracy);
  });
}
