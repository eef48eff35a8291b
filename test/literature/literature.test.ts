import { solve } from 'thinlayer';
import { expect, test } from 'vitest';
import { CASES } from './cases.mjs';
import { testLiterature } from './cheap.js';

testLiterature('cpu', ({ isAdaptive, cells }) => (isAdaptive ? cells.length : 3));
testLiterature('reference', () => 1);

/** The same problem with x running the other way. */
const mirrored = (problem) =>
  problem
    .replace(/^domain:.*$|^study:[\s\S]*|\b(u\d?_x|dx)\b|\bx\b|\b(left|right):/gm, (text, slope, side) => {
      if (slope) return `(-1)*${slope}`;
      if (side) return side === 'left' ? 'right:' : 'left:';
      return text === 'x' ? '(1 - x)' : text.startsWith('domain') ? text : '';
    })
    .replace('u_x((1 - x) - delta)', 'u_x(x + delta)');

test.each(CASES.filter(({ isAdaptive }) => isAdaptive))(
  'the mesh of $id settles down to eps = 1e-12, mirrored too',
  async ({ problem, cells }) => {
    for (const [eps, intervals] of [
      [1e-6, 64],
      [1e-9, 256],
      [1e-12, 32],
      [1e-12, 128],
    ]) {
      const names = Object.keys(cells[0].parameters);
      const parameters = {
        ...Object.fromEntries(names.map((name, k) => [name, k ? eps ** 0.5 : eps])),
        ...(problem.includes('delta') && { delta: eps / 10 }),
      };
      const [plain, turned] = await Promise.all(
        [problem, mirrored(problem)].map((text) => solve(text, { parameters, intervals })),
      );
      for (const { reason, warnings } of [plain, turned]) {
        expect({ eps, intervals, reason, unsettled: warnings.filter((text) => text.includes('settle')) }).toEqual({
          eps,
          intervals,
          unsettled: [],
        });
      }
      const [name] = Object.keys(plain.values);
      expect(turned.evaluate(0.7)[name]).toBeCloseTo(plain.evaluate(0.3)[name], 1);
    }
  },
);
