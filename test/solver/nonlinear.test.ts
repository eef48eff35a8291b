/** Nonlinear problems as engineers state them, with no guess. */

import { solve, sweep } from 'thinlayer';
import { describe, expect, test } from 'vitest';
import { LINE, STRIP, twoPoint } from '../problems.js';

describe('a conductivity that varies with the temperature', () => {
  const wall = {
    domain: { x: [0, 0.2] },
    equations: 'dx(k(T)*T_x) = 0',
    boundary: { left: 'T = 1000', right: '-k(T)*T_x = 15*(T - 20)' },
  };
  // By Kirchhoff's transform, (K(1000) - K(T))/0.2 = 15 (T - 20) with K = 0.1 T + 0.00025 T^2.
  const surface = (-3.1 + Math.sqrt(3.1 ** 2 + 0.001 * 410)) / 0.0005;

  test.each([['0.1 + 0.0005*T'], [{ x: [0, 400, 2000], values: [0.1, 0.3, 1.1] }]])('as %o', async (k) => {
    const problem = { ...wall, let: { 'k(T)': k } };
    expect((await solve(problem)).evaluate(0.2).T).toBeCloseTo(surface, 4);
    expect((await solve(problem, { intervals: 32 })).evaluate(0.2).T).toBeCloseTo(surface, 2);
  });
});

test('a radiating slab, in kelvin', async () => {
  const boundary = { left: 'T_x = 0', right: '-1.5*T_x = 5.1e-8*(T^4 - 3^4)' };
  const result = await solve({ domain: { x: [0, 0.05] }, equations: '1.5*T_xx + 1e5 = 0', boundary });
  expect(result.evaluate(0.05).T).toBeCloseTo((5000 / 5.1e-8 + 81) ** 0.25, 3);
  expect(result.derivative('left').T[0]).toBe(0);
});

describe('a reaction of fractional order', () => {
  const core = twoPoint('eps*u_xx = u^n', [0, 1], [1, 0], 'max(0, 1 - x/sqrt(m*(m - 1)*eps))^m', {
    parameters: { eps: 1e-2, n: 0.5, m: '2/(1 - n)' },
  });

  test('leaves a dead core, whatever the other members of its batch do', async () => {
    const { members } = await sweep(core, { parameters: { n: [0.1, 0.5, 0.75], eps: [1e-2, 1e-8] }, flux: true });
    for (const { status, error, flux, parameters } of members) {
      expect(status).toBe('ok');
      expect(error).toBeLessThan(2e-6);
      expect(flux.left.u * Math.sqrt((parameters.eps * (1 + parameters.n)) / 2)).toBeCloseTo(-1, 4);
    }
  });

  test('dies out in finite time', async () => {
    const problem = {
      domain: { x: [0, 1], t: [0, 3] },
      equations: 'u_t = u_xx - sqrt(u)',
      boundary: { all: 'u_x = 0' },
    };
    const result = await solve({ ...problem, initial: { u: 1 } }, { times: [1] });
    expect(result.converged).toBe(true);
    expect(result.snapshots[0].values.u[0]).toBeCloseTo(0.25, 3);
    expect(result.values.u[0]).toBeCloseTo(0, 3);
  });

  test('grows from zero under a source', async () => {
    const boundary = { left: 'u = 1', right: 'u_x = 0' };
    const problem = { domain: STRIP, equations: 'u_t = 1e-2*u_xx - sqrt(u) + 1', boundary, initial: { u: 0 } };
    for (const options of [{}, { intervals: 64 }]) {
      const root = Math.sqrt((await solve(problem, options)).evaluate(1).u);
      // The time that u' = 1 - sqrt(u) takes to get there.
      expect(-2 * root - 2 * Math.log(1 - root)).toBeCloseTo(1, 2);
    }
  });

  test('is not solved by a negative u', async () => {
    const problem = { domain: LINE, equations: '-u_xx + sqrt(u) = -8', boundary: { all: 'u = 0' } };
    expect((await solve(problem, { intervals: 32 })).reason).toMatch(/u falls to/);
    expect((await solve(problem)).converged).toBe(false);
  });
});

test('a named mesh does not settle on an unstable root', async () => {
  const kink = twoPoint('eps*u_xx = u^3 - u', [0, 1], [0, 1], 'tanh(x/sqrt(2*eps))', { method: { mesh: 'shishkin' } });
  const { members, warnings } = await sweep(kink, { parameters: { eps: [1e-4, 1e-8, 1e-12] }, intervals: 256 });
  expect(warnings).toEqual([]);
  for (const { error } of members) expect(error).toBeLessThan(3e-3);
});

test('a function whose argument is misnamed gets a warning', async () => {
  const problem = {
    domain: { x: [0, 1], t: [0, 1] },
    equations: 'u_t = u_xx',
    boundary: { all: 'u = g' },
    initial: { u: 0 },
  };
  const slip = await solve({ ...problem, let: { g: (t) => t } }, { intervals: 8 });
  expect(slip.warnings).toEqual([expect.stringMatching(/calls its argument t, but is given x/)]);
  const meant = await solve({ ...problem, let: { 'g(t)': (t) => t } }, { intervals: 8 });
  expect([meant.warnings, meant.values.u[0]]).toEqual([[], 1]);
});
