/** Kinds of failure that users have reported against other solvers, and problems that make no sense. */

import { InputError, solve, study, sweep } from 'thinlayer';
import { describe, expect, test } from 'vitest';
import { BOX, LINE, manufactured, SQUARE, STRIP, twoPoint } from '../problems.js';

const zeroEnds = (equations, more = {}) => twoPoint(equations, [0, 1], [0, 0], undefined, more);

test('a guess chooses between the two solutions of the Bratu problem, and beyond its fold there is none', async () => {
  const bratu = zeroEnds('u_xx + lam*exp(u) = 0', { parameters: { lam: 1 } });
  expect((await solve(bratu)).evaluate(0.5).u).toBeCloseTo(0.1405392, 6);
  expect((await solve({ ...bratu, guess: { u: '16*x*(1 - x)' } })).evaluate(0.5).u).toBeCloseTo(4.0915, 3);
  for (const options of [{}, { intervals: 64 }]) {
    const result = await solve(bratu, { parameters: { lam: 4 }, ...options });
    expect(result).toMatchObject({ converged: false, reason: expect.stringMatching(/no solution|Newton/) });
    expect(result.values.u.some(Number.isFinite)).toBe(false);
  }
});

test('ten cells do not oscillate, unless central differences are forced, which warns', async () => {
  const problem = zeroEnds('-0.01*u_xx + u_x = 1');
  expect(Math.max(...(await solve(problem, { intervals: 10 })).values.u)).toBeLessThan(1);
  const forced = await solve(problem, { intervals: 10, method: { mesh: 'uniform', scheme: 'central' } });
  expect(Math.max(...forced.values.u)).toBeCloseTo(1.596, 3);
  expect(forced.warnings[0]).toMatch(/central.*unstable/);
});

test('Crank-Nicolson does not ring', async () => {
  const problem = {
    domain: { x: [0, 1], t: [0, 0.1] },
    equations: 'u_t = u_xx',
    boundary: { all: 'u = 0' },
    initial: { u: 1 },
  };
  const { values, evaluate } = await solve(problem, {
    intervals: 100,
    steps: 10,
    method: { mesh: 'uniform', time: 'crank-nicolson' },
  });
  expect(Math.abs(evaluate(0.5).u - 0.474487)).toBeLessThan(0.002);
  expect(Math.min(...values.u)).toBeGreaterThanOrEqual(0);
  expect((await solve(problem, { tolerance: 1e-6 })).evaluate(0.5).u).toBeCloseTo(0.474487, 5);
});

test('moving boundary data do not cost Peaceman-Rachford its order', async () => {
  const problem = manufactured(BOX, 'u_t = u_xx + u_yy + f', 'exp(x + 2*y + 5*t)', { study: { levels: 'last' } });
  const { cells } = await study(problem, {
    intervals: [64, 128],
    method: { mesh: 'uniform', time: 'peaceman-rachford' },
  });
  expect(cells[0].order).toBeCloseTo(2, 1);
  expect(cells[1].error).toBeLessThan(0.021);
});

test('a coefficient that is singular at the centre of a sphere', async () => {
  const boundary = { left: 'u_x = 0', right: 'u = exp(-t)*sin(1)' };
  const problem = { domain: STRIP, equations: 'u_t = u_xx + (2/x)*u_x', boundary, initial: { u: 'sin(x)/x' } };
  for (const options of [{ tolerance: 1e-6 }, { intervals: 256 }])
    expect((await solve(problem, options)).values.u[0]).toBeCloseTo(Math.exp(-1), 5);
});

test('a mesh that misses a layer is warned of, in a study too', async () => {
  const problem = twoPoint('1e-8*u_xx = u_x', [0, 1], [1, 0], undefined, {
    method: { mesh: 'uniform', scheme: 'upwind' },
  });
  for (const run of [solve, study])
    expect((await run(problem)).warnings.join()).toMatch(/no mesh node lies in the layer at x = 1/);
});

test('a study warns at the rounding floor', async () => {
  const { warnings } = await study(twoPoint('u_xx = 2', [0, 1], [0, 1], 'x^2'), { intervals: [8, 16] });
  expect(warnings.join()).toMatch(/rounding floor/);
});

describe.each([[{}], [{ intervals: 32 }]])('with the options %o', (options) => {
  test.each([
    ['negative diffusion', zeroEnds('-(x - 0.5)*u_xx + u = 1'), /diffusion coefficient is negative.* at x = /],
    ['no diffusion', zeroEnds('-eps*u_xx + u = 1', { parameters: { eps: 0 } }), /diffusion coefficient is zero/],
    ['a source that is not finite', zeroEnds('-u_xx = log(x - 0.5)'), /source is not finite.* at x = 0/],
    ['a boundary value that is not finite', twoPoint('u_xx = 0', [0, 1], ['log(eps - 1)', 0]), /not finite/],
    ['a layer too thin for float64', zeroEnds('-1e-200*u_xx + u_x = 1'), /too thin/],
    [
      'a backward heat equation',
      { domain: STRIP, equations: 'u_t + u_xx = 0', boundary: { all: 'u = 0' }, initial: { u: 'sin(pi*x)' } },
      /negative|backward/,
    ],
  ])('%s is named', async (_, problem, message) => {
    const error = await solve(problem, options).catch((caught) => caught);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
  });

  test.each([
    [{ domain: LINE, equations: 'u_xx = cos(pi*x)', boundary: { all: 'u_x = 0' } }],
    [
      {
        domain: SQUARE,
        equations: 'u_xx + u_yy = cos(pi*x)',
        boundary: { left: 'u_x = 0', right: 'u_x = 0', bottom: 'u_y = 0', top: 'u_y = 0' },
      },
    ],
  ])('pure Neumann data with no reaction are singular', async (problem) => {
    expect(await solve(problem, options)).toMatchObject({
      converged: false,
      reason: expect.stringContaining('singular'),
    });
  });

  test('a blow-up is dated', async () => {
    const problem = { domain: STRIP, equations: 'u_t = u_xx + u^2', boundary: { all: 'u_x = 0' }, initial: { u: 2 } };
    expect((await solve(problem, options)).reason).toMatch(/t = 0\.(4[5-9]|5)/);
  });

  test('one bad member leaves the rest of a sweep alone', async () => {
    const { members } = await sweep(zeroEnds('-eps*u_xx + u = 1'), {
      ...options,
      parameters: { eps: [1e-6, -1, 1e-8] },
    });
    expect(members.map(({ status }) => status)).toEqual(['ok', expect.stringContaining('negative'), 'ok']);
    expect(members[2].max.u).toBeCloseTo(1, 5);
  });
});

test('a delay that memory cannot hold is refused', async () => {
  const problem = {
    domain: BOX,
    equations: 'u_t = u_xx + u_yy + u(x, y, t - 0.5)',
    boundary: { all: 'u = 0' },
    initial: { u: 1 },
  };
  await expect(solve(problem, { intervals: 1024, steps: 10_000 })).rejects.toThrow(
    /delay reaches back 500\d steps.*GiB/,
  );
});

test('a shift is expanded with a notice, and refused where the diffusion would vanish', async () => {
  const problem = twoPoint('-eps*u_xx - u_x(x - delta) + u = 0', [0, 1], [1, 1], undefined, {
    parameters: { eps: 1e-2, delta: 1e-3 },
  });
  expect((await solve(problem)).warnings.join()).toMatch(/Taylor/);
  for (const delta of [1e-2, 0.1]) await expect(solve(problem, { parameters: { delta } })).rejects.toThrow(/shift/);
});

test('fractional Euler warns of a source of size 1/eps', async () => {
  const problem = manufactured(BOX, 'u_t - eps*(u_xx + u_yy) + u_x + u_y = f', 't*y*exp(-2*(1 - x)/eps)');
  const { warnings } = await solve(problem, {
    parameters: { eps: 1e-8 },
    intervals: 16,
    method: { time: 'fractional-euler' },
  });
  expect(warnings).toEqual([expect.stringContaining('douglas-rachford')]);
});

test('Newton does not cross the pole of Michaelis-Menten kinetics', async () => {
  const problem = { domain: LINE, equations: 'u_xx = 1e4*u/(0.01 + u)', boundary: { left: 'u_x = 0', right: 'u = 1' } };
  // The core is dead, so the first integral gives the flux.
  const flux = Math.sqrt(2e4 * (1 - 0.01 * Math.log(101)));
  for (const options of [{}, { intervals: 4096 }])
    expect((await solve(problem, options)).derivative('right').u[0] / flux).toBeCloseTo(1, 3);
});
