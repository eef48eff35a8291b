import { describe, expect, test } from 'vitest';
import { cpuBackend } from '../../../src/backend/cpu/index.js';
import { state } from '../../../src/backend/program.js';
import { apply, pow } from '../../../src/expression/build.js';
import { OPERATORS } from '../../../src/expression/functions.js';
import { external, field, MEMBER, X } from '../../../src/expression/node.js';
import { generator, outcome } from './programs.js';

const random = generator(1);
const SPECIAL = [0, 1, 2, 0.5, Math.PI, Math.PI / 2, 355, 708, 709.7, 710, 720, 745, 747, 1e6, 1e22, 1e308, 3e-310];
const POSITIVE = [
  ...SPECIAL,
  Number.POSITIVE_INFINITY,
  Number.NaN,
  ...Array.from({ length: 981 }, (_, k) => [3 * random(), 1 + random() ** 9, 10 ** (20 * random() - 14)][k % 3]),
];
const A = Float64Array.from([...POSITIVE, ...POSITIVE.map((value) => -value)]);
const B = A.map((_, k) => A[(k * 37 + 11) % A.length]);
const [a, b] = ['a', 'b'].map((name) => field(name, X | MEMBER));

async function evaluated(value, members = 8, inputs = { a: A, b: B }) {
  const program = { routines: { go: [{ kind: 'assign', grid: 0, stores: [[state('v'), value]] }] } };
  const shape = { members, grids: [[A.length / members, 1]] };
  const { values } = await outcome(cpuBackend, { program, inputs, outputs: ['v'] }, shape, (m) => m.run('go'));
  return values[0];
}

/** The arguments at which the values are further than `tolerance`, relatively, from the host's. */
const misses = (values, exact, tolerance) =>
  A.filter((_, k) => {
    const expected = exact(A[k], B[k], -A[k]);
    if (!Number.isFinite(expected)) return !Object.is(values[k], expected);
    return !(Math.abs(values[k] - expected) <= tolerance * Math.abs(expected));
  });

describe('operators agree with the host', () => {
  test.each(Object.keys(OPERATORS))('%s', async (name) => {
    const operands = [a, b, apply('neg', [a])].slice(0, OPERATORS[name].length);
    const values = await evaluated(apply(name, operands));
    expect([...misses(values, OPERATORS[name], name === 'pow' ? 1e-14 : 7e-16)]).toEqual([]);
  });

  test.each([-3, -1, 2, 3, 7, 16, 17, 1.5])('the constant power %d', async (n) => {
    expect([...misses(await evaluated(pow(a, n)), (x) => x ** n, 1e-14)]).toEqual([]);
  });

  test.each([1, 2, 8])('a callback, with %d members', async (members) => {
    const f = (x, y) => Math.atan2(x, y);
    expect([...misses(await evaluated(external(f, [a, b]), members), f, 0)]).toEqual([]);
  });
});

test('a value does not depend on the member in the next lane', async () => {
  const value = apply('sin', [a]);
  expect(await evaluated(value, 8)).toEqual(await evaluated(value, 1));
});

test('the values that are exact stay so', async () => {
  const inputs = { a: new Float64Array(A.length) };
  for (const name of ['exp', 'cos', 'cosh']) expect((await evaluated(apply(name, [a]), 8, inputs))[0]).toBe(1);
});
