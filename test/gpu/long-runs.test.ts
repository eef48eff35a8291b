import { solve, verify } from 'thinlayer';
import { expect, test } from 'vitest';
import { LINE, manufactured } from '../problems.js';
import { testFaintDecay } from './faint-decay.js';

testFaintDecay([
  ['x', 'u', 'euler', 'thomas'],
  ['x', 'u', 'crank-nicolson', 'hybrid'],
  ['x', 'u', 'euler', 'pcr'],
  ['xy', 'u', 'peaceman-rachford', 'thomas'],
  ['xy', 'u', 'fractional-euler', 'thomas'],
]);

const layer = manufactured({ ...LINE, t: [0, 0.125] }, 'u_t - eps*u_xx + u_x = f', 'exp(-t)*(x - exp(-(1 - x)/eps))');
const sized = (steps, time) => ({ kernel: 'thomas', intervals: 32, steps, method: { time } });

test.each([
  ['euler', 1e-6],
  ['crank-nicolson', 5e-5],
])('32,768 short steps of %s stay within %d of the reference', async (time, bound) => {
  const { difference, warnings } = await verify(layer, { ...sized(32_768, time), parameters: { eps: [1e-2, 1e-12] } });
  expect(warnings).toEqual([]);
  expect(difference).toBeLessThan(bound);
});

test('more steps than an undamped stepper can bear get a warning', async () => {
  const { warnings } = await solve(layer, { ...sized(50_001, 'crank-nicolson'), intervals: 8, backend: 'gpu' });
  expect(warnings).toEqual([expect.stringContaining('does not damp rounding')]);
});
