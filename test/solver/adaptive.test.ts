import fc from 'fast-check';
import { solve, sweep } from 'thinlayer';
import { expect, test } from 'vitest';
import { example, LINE, manufactured, twoPoint } from '../problems.js';

const layer = twoPoint('eps*u_xx = u_x', [0, 1], [1, 0], '(1 - exp((x - 1)/eps))/(1 - exp(-1/eps))', {
  parameters: { eps: 1e-8 },
});
const adaptive = (mesh, more = {}) => ({
  method: { mesh: { type: 'adaptive', ...mesh }, scheme: 'upwind', intervals: 128, ...more },
});

test.each(['graded', 'curvature', 'arc-length', '1 + abs(u_x)', '1 + sqrt(abs(u_xx))'])(
  'the monitor %s finds the layer',
  async (monitor) => {
    const { converged, error, moves } = await solve(layer, adaptive({ monitor }));
    expect({ converged, moved: moves >= 0 }).toEqual({ converged: true, moved: true });
    // Mohapatra and Natesan have 0.0169 for arc length at twice this N.
    expect(error).toBeLessThan(1.1 * 2 * 0.0169);
  },
);

test('a jump in the data keeps its node', async () => {
  const result = await solve(
    twoPoint('-1e-8*u_xx + u = (x < 0.3 ? 1 : 3)', [0, 1], [1, 3]),
    adaptive({ monitor: 'curvature' }, { scheme: 'central' }),
  );
  expect(result.values.u[result.x.indexOf(0.3)]).toBeCloseTo(2, 2);
});

test('a mesh that does not settle is reported, with the best one', async () => {
  const result = await solve(layer, adaptive({ monitor: 'arc-length', moves: 1 }));
  expect(result).toMatchObject({ converged: false, moves: 1, reason: expect.stringContaining('did not settle') });
  expect(result.values.u.every(Number.isFinite)).toBe(true);
});

test('in a sweep each member gets the mesh that it would get alone', async () => {
  const eps = [1, 1e-3, 1e-10];
  const options = adaptive({ monitor: 'arc-length' });
  const { members } = await sweep(layer, { ...options, parameters: { eps } });
  for (const [k, { moves, error }] of members.entries()) {
    expect(await solve(layer, { ...options, parameters: { eps: eps[k] } })).toMatchObject({
      moves,
      error: expect.closeTo(error, 6),
    });
  }
  expect(members[0].moves).toBeLessThan(members[2].moves);
});

test('a figure is a bound only where the hypotheses hold', async () => {
  const reaction = await solve(twoPoint('-1e-6*u_xx + u = 1', [0, 1], [0, 1], '1 - exp(-x/1e-3)'), adaptive({}));
  expect(reaction.bound).toBeUndefined();
  expect(reaction.estimate).toBeGreaterThan(reaction.error);
  expect((await solve(twoPoint('-1e-4*u_xx - (x - 0.5)*u_x = 0', [0, 1], [0, 1]), adaptive({}))).bound).toBeUndefined();
});

// Kopteva's E0, E2 and EG, as an independent program found them. Ours may be sharper.
test.each([
  ['bounds-first-order-adaptive', 512, 0.00522266],
  ['bounds-second-order-blend', 512, 0.000149731],
  ['ex1-arclength', 256, 0.0184964],
])('the bound of %s is as sharp as the published formula', async (name, intervals, published) => {
  const { bound, error } = await solve(example(`literature/kopteva-moving-grids-${name}`), { intervals });
  expect(bound).toBeGreaterThan(error);
  expect(bound).toBeLessThan(1.25 * published);
});

test.each([
  ['-eps*u_xx - s*a*u_x', 'a'],
  ['-eps*u_xx - s*dx((a + x*(1 - x))*u) + u', 'a'],
  ['-eps*u_xx - s*dx(a*u + u^3/30)', 'a'],
])('no bound for %s falls below the true error', async (operator) => {
  const parameters = { eps: 1, a: 1, s: 1, w: 1 };
  const problem = manufactured(LINE, `${operator} = f`, 'cos(w*x) + exp(-a*((1 - s)/2 + s*x)/eps)', { parameters });
  const real = (low, high) => fc.noBias(fc.integer({ min: 0, max: 1e6 })).map((k) => low + ((high - low) * k) / 1e6);
  const random = fc.record({
    eps: real(-10, 0).map((power) => 10 ** power),
    a: real(0.5, 3),
    s: fc.constantFrom(1, -1),
    w: real(0, 15),
  });
  const methods = fc.record({
    mesh: fc.constantFrom('uniform', 'shishkin', 'bakhvalov', { type: 'adaptive', monitor: 'arc-length' }),
    scheme: fc.constantFrom('upwind', 'conservative', { type: 'conservative', weight: 'switch' }),
    intervals: fc.integer({ min: 8, max: 200 }),
  });
  let bounded = 0;
  const property = fc.asyncProperty(random, methods, async (p, method) => {
    const { bound, evaluate, anchor, offset } = await solve(problem, {
      parameters: p,
      method: { ...method, bound: true },
    });
    if (bound === undefined) return;
    bounded++;
    for (let i = 0; i < method.intervals; i++) {
      const width = anchor.x[i + 1] - anchor.x[i] + (offset.x[i + 1] - offset.x[i]);
      for (const share of [0, 1e-6, 1e-3, 0.25, 0.5, 0.75, 0.999]) {
        const [at, by] = [anchor.x[i], offset.x[i] + share * width];
        const u = Math.cos(p.w * (at + by)) + Math.exp((-p.a * ((1 - p.s) / 2 + p.s * at + p.s * by)) / p.eps);
        expect(Math.abs(evaluate([at, by]).u - u)).toBeLessThanOrEqual(bound);
      }
    }
  });
  await fc.assert(property, { seed: 4, numRuns: 50, endOnFailure: true });
  expect(bounded).toBeGreaterThan(15);
});
