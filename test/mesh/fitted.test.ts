import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { fittedMeshes } from '../../src/mesh/fitted.js';
import { isUniform } from '../../src/mesh/mesh.js';
import { batchOf, meshesOf } from './meshes.js';

const LEFT = '-eps*u_xx - u_x + 2*u = 1';
const TWIN = '-eps^2*u_xx + u = 1';
const JUMP = '-eps*u_xx + u = (x < 0.3 ? 1 : 2)';
const near = (value, expected, digits = 10) => expect(value / expected).toBeCloseTo(1, digits);

describe('nodes follow the formulas', () => {
  const [N, eps] = [64, 1e-4];
  const [a, L] = [2 * eps, Math.log(N)];
  test.each([
    ['shishkin', {}, (s) => a * L * s],
    ['shishkin', { sigma: 'N/32 + 1', log: 'lambertw(N)' }, (s) => 3 * eps * 3.0452875 * s],
    ['shishkin', { transition: 'min(1/2, sqrt(eps))' }, (s) => 0.01 * s],
    ['bakhvalov-shishkin', {}, (s) => -a * Math.log(1 - (1 - 1 / N) * s)],
    ['modified-bakhvalov-shishkin', {}, (s) => (a * s) / (1 + 1 / L - s)],
    ['exponential', {}, (s) => -2.5 * eps * Math.log(1 - s)],
    ['bakhvalov', {}, (s) => -2.5 * eps * Math.log(1 - s)],
    ['vulanovic', {}, (s) => (a * s) / (1 - s)],
    ['custom', { grading: 's^2*log(N)' }, (s) => a * L * s * s],
  ])('%s %j', (type, options, formula) => {
    const [{ x }] = meshesOf(LEFT, { type, ...options }, N, eps);
    for (const i of [1, 7, 31]) near(x[i], formula(i / 32), 6);
  });

  // The transition nodes were found with 60-digit roots of the tangent condition.
  test.each([
    ['bakhvalov', LEFT, 1e-2, 16, 0.0962171372385],
    ['bakhvalov', LEFT, 1e-16, 16, 7.42964286147e-15],
    ['vulanovic', LEFT, 1e-2, 16, 0.228444102037],
    ['vulanovic', LEFT, 1e-16, 16, 2.82842706475e-8],
    ['bakhvalov', TWIN, 1e-2, 8, 0.080849934668],
    ['bakhvalov', TWIN, 1e-16, 8, 7.29101342536e-15],
  ])('%s joins its tangent: %s, eps = %d', (type, equation, small, node, expected) => {
    near(meshesOf(equation, { type, width: 'eps', sigma: 2 }, 32, small)[0].x[node], expected);
  });

  test('beckett-mackenzie shares the nodes by the heights of the layers', () => {
    const [{ x }] = meshesOf('-eps*u_xx + u = 1 + 7*x', 'beckett-mackenzie', 32, 1e-4);
    x.forEach((node, j) => {
      const count = node + (1 - Math.exp(-node / 0.03)) / 3 + (2 / 3) * Math.exp((node - 1) / 0.03);
      expect(count).toBeCloseTo(j / 16, 10);
    });
  });
});

test('a sweep has the same few uniform pieces for every member, with the transition at 2 w ln N', () => {
  const eps = [1e-10, 1e-5, 1e-2];
  const { model, members } = batchOf('-eps*u_xx + (1 + x*(1 - x))*u_x + u = 1', eps);
  fittedMeshes(model, 'shishkin', members, [1024]).forEach(([{ pieces }], k) => {
    expect(pieces.map((piece) => [isUniform(piece), piece.intervals])).toEqual([
      [true, 512],
      [true, 512],
    ]);
    near(512 * pieces[1].width, 2 * eps[k] * Math.log(1024), 13);
  });
});

test('nested layers get an eighth each, and the inner one at most half of the outer', () => {
  const mesh = { type: 'shishkin', layers: { all: ['eps', 1e-3] } };
  const [{ x, offset }] = meshesOf(TWIN, mesh, 64, 1e-9);
  near(x[8], 2e-9 * Math.log(64));
  near(x[16], 2e-3 * Math.log(64));
  near(offset[56], -x[8]);
  near(meshesOf(TWIN, mesh, 64, 9e-4)[0].x[8], x[16] / 2);
});

test('each end and direction may have its own family, share and width', () => {
  const left = { type: 'vulanovic', width: 'eps', share: '1/8' };
  const mesh = { type: 'shishkin', layers: { left, right: { transition: 0.6, share: 0.5 } }, y: 'uniform' };
  const [alongX, alongY] = meshesOf('-eps*(u_xx + u_yy) + u = 1', mesh, 16, 1e-8, { domain: { x: [0, 1], y: [2, 4] } });
  near(alongX.x[1], 2e-8);
  near(alongX.x[8], 0.4);
  expect([...alongY.width]).toEqual(new Array(16).fill(1 / 8));
});

test('a named side takes its width from the coefficients, and an interior layer lies on both sides', () => {
  near(meshesOf(TWIN, { type: 'shishkin', layers: ['right'] }, 8)[0].offset[4], -2e-8 * Math.log(8));
  const [{ anchor, offset }] = meshesOf(TWIN, { type: 'shishkin', layers: { inside: [{ at: 0.5, width: 1e-20 }] } }, 8);
  expect([anchor[2], anchor[6]]).toEqual([0.5, 0.5]);
  near(offset[6] - offset[2], 4e-20 * Math.log(8));
});

test("the user's nodes are kept, cut for a larger N, and moved onto a jump", () => {
  const nodes = { type: 'custom', nodes: [0, 'eps', 0.5, 1] };
  expect([...meshesOf(LEFT, nodes, 6, 0.25)[0].x]).toEqual([0, 0.125, 0.25, 0.375, 0.5, 0.75, 1]);
  const [{ x, jumps }] = meshesOf(JUMP, { type: 'custom', map: 's^2' }, 4);
  expect([[...x], jumps]).toEqual([[0, 1 / 16, 0.3, 9 / 16, 1], [2]]);
});

test('every family gives a sound mesh for any N and eps', () => {
  const types = fc.constantFrom(
    'uniform',
    'shishkin',
    'bakhvalov',
    'vulanovic',
    'bakhvalov-shishkin',
    'modified-bakhvalov-shishkin',
    'exponential',
    'beckett-mackenzie',
  );
  const equations = fc.constantFrom(
    LEFT,
    JUMP,
    '-eps*u_xx + u = 1',
    '-eps*u_xx + sqrt(eps)^0.5*u_x + u = 1',
    'eps*u_xx + (x - 0.4)*u_x = 0',
  );
  const exponents = fc.oneof(fc.integer({ min: -300, max: 2 }), fc.double({ min: -4, max: 1, noNaN: true }));
  const sound = (type, equation, N, exponent) => {
    const [{ anchor, offset, width, jumps, x }] = meshesOf(equation, type, N, 10 ** exponent);
    expect([anchor[0], Math.abs(offset[0]), anchor[N], Math.abs(offset[N])]).toEqual([0, 0, 1, 0]);
    const agrees = (h, i) => Math.abs((anchor[i + 1] - anchor[i] + (offset[i + 1] - offset[i])) / h - 1) < 1e-9;
    expect(width.every((h, i) => h > 0 && agrees(h, i))).toBe(true);
    expect(jumps.map((node) => x[node])).toEqual(equation === JUMP ? [0.3] : []);
  };
  fc.assert(fc.property(types, equations, fc.integer({ min: 6, max: 99 }), exponents, sound), {
    seed: 1,
    numRuns: 1500,
  });
});

test.each([
  [TWIN, 'shishkin', 2, /N = 2 is too few.*use 3 or more/],
  [LEFT, { type: 'shishkin', width: '-eps' }, 8, /width "-eps" is -1e-8, but must be positive/],
  [LEFT, { type: 'shishkin', width: 'eps*1e-301' }, 8, /too thin for double precision/],
  [LEFT, { type: 'shishkin', transition: 1.5 }, 8, /leave no room/],
  [TWIN, { type: 'shishkin', share: 0.5 }, 8, /shares leave none/],
  [LEFT, { type: 'shishkin', layers: { inside: [{ at: 2 }] } }, 8, /not inside the domain/],
  [LEFT, { type: 'custom', nodes: [0, 0.6, 0.5, 1] }, 3, /must increase, but 0.5 follows 0.6/],
  [LEFT, { type: 'custom', map: '2*s' }, 3, /must run from 0 to 1/],
])('a member with no mesh is told why: %s %j', (equation, mesh, N, reason) => {
  expect(meshesOf(equation, mesh, N)).toMatch(reason);
});

test.each([
  [{ type: 'shishkin', width: 'x' }, /only on the parameters and on N/],
  [{ type: 'uniform', sigma: 2 }, /no use for "sigma"/],
  [{ type: 'shishkin', map: 's' }, /type custom/],
  [{ type: 'shishkin', layers: ['top'] }, /no y/],
  [{ type: 'custom', grading: '1 - s' }, /must rise from 0/],
  ['custom', /exactly one of/],
])('options that suit no member are refused: %j', (mesh, message) => {
  expect(() => meshesOf(LEFT, mesh, 8)).toThrow(message);
});

test.each([LEFT, TWIN, '-eps*u_xx + u_x = 1', '-eps*u_xx + 1e-3*u_x + u = 1'])(
  'the short cut for sweeps changes no mesh of %s',
  (equation) => {
    const { model, members } = batchOf(equation, [1e-100, 1e-8, 1e-3, 0.03, 0.06, 1, 100], { domain: { x: [-1, 2] } });
    expect(fittedMeshes(model, 'shishkin', members, [64])).toEqual(
      fittedMeshes(model, { type: 'shishkin', sigma: 2 }, members, [64]),
    );
  },
);
