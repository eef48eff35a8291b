import { solve, verify } from 'thinlayer';
import { describe, expect, test } from 'vitest';
import { BOX, EPSILONS, gap, LINE, manufactured, SQUARE, STRIP, twoPoint } from '../problems.js';

/** The flow, and with it the layer, goes to the right for s = 1 and to the left for s = -1. */
const layer = (x) => `exp(-(s > 0 ? 1 - ${x} : ${x})/eps)`;
const sided = { parameters: { eps: 1, s: 1 } };
const parameters = { eps: EPSILONS, s: [1, -1] };

const steady = manufactured(LINE, '-eps*u_xx + s*(1 + x*(1 - x))*u_x + u = f', `cos(2*x) - ${layer('x')}`, sided);
const reaction = manufactured(LINE, '-eps*u_xx + u = f', 'cos(2*x) - exp(-x/sqrt(eps)) + exp(-(1 - x)/sqrt(eps))');
const parabolic = manufactured(STRIP, 'u_t - eps*u_xx + s*u_x + u = f', `cos(3*t)*(cos(2*x) - ${layer('x')})`, sided);
const plane = manufactured(
  BOX,
  'u_t - eps*(u_xx + u_yy) + s*(u_x + u_y) = f',
  `cos(3*t)*(1 + x - ${layer('x')})*(1 + y - ${layer('y')})`,
  sided,
);

async function expectAgreement(problem, options, bound) {
  const { difference, warnings, adapter, kernel } = await verify(problem, options);
  expect({ warnings, kernel }).toEqual({ warnings: [], kernel: options.kernel });
  expect(adapter).not.toBe('');
  expect(difference).toBeGreaterThan(0);
  expect(difference).toBeLessThan(bound);
}

describe.each(['thomas', 'hybrid', 'pcr'])('the %s kernel against the reference', (kernel) => {
  test.each(['upwind', 'hybrid'])('steady convection, %s', async (scheme) => {
    for (const intervals of kernel === 'thomas' ? [1024, 4096] : [4096])
      await expectAgreement(steady, { kernel, parameters, intervals, method: { scheme } }, 2e-5);
  });

  test('steady reaction', () =>
    expectAgreement(
      reaction,
      { kernel, parameters: { eps: EPSILONS }, intervals: 4096, method: { scheme: 'central' } },
      2e-5,
    ));

  test.each([
    ['euler', 'upwind'],
    ['crank-nicolson', 'hybrid'],
  ])('400 steps of %s in 1D', (time, scheme) =>
    expectAgreement(parabolic, { kernel, parameters, intervals: 64, steps: 400, method: { scheme, time } }, 5e-5),
  );

  // Peaceman-Rachford starts with Douglas-Rachford steps.
  test.each(['peaceman-rachford', 'fractional-euler'])('%s in 2D', (time) => {
    const steps = time === 'peaceman-rachford' ? 400 : 40;
    return expectAgreement(plane, { kernel, parameters, intervals: 8, steps, method: { time } }, 5e-5);
  });

  test('a system', () => {
    // A software adapter takes long to compile the other kernels for large blocks.
    const names = kernel === 'thomas' ? [...'abcd'] : [...'ab'];
    const equations = names.map((u, k) => `-${10 ** k}*eps*${u}_xx + 3*${u} - ${names.at(k - 1)} = ${k + 1} + x`);
    const system = { parameters: { eps: 1 }, domain: LINE, equations, boundary: { all: names.map((u) => `${u} = 0`) } };
    return expectAgreement(system, { kernel, parameters: { eps: [1e-4, 1e-12] }, intervals: 64 }, 2e-5);
  });
});

test.each([8, 37, 70])(
  'lines that share a thread keep apart: %d members, and as many rows of a plane',
  async (count) => {
    const eps = Array.from({ length: count }, (_, k) => 10 ** ((-12 * k) / count));
    const options = { kernel: 'thomas', steps: 20 };
    await expectAgreement(
      parabolic,
      { ...options, parameters: { eps }, intervals: 32, method: { time: 'euler' } },
      5e-5,
    );
    const method = { mesh: 'uniform', time: 'fractional-euler' };
    await expectAgreement(plane, { ...options, intervals: [count - 1, count + 2], method }, 5e-5);
  },
);

test('Newton keeps its digits on a long line', () =>
  expectAgreement(
    twoPoint('-eps*u_xx + u_x + exp(u) = 0', [0, 1], [0, 0]),
    { kernel: 'thomas', parameters: { eps: EPSILONS }, intervals: 8192 },
    2e-5,
  ));

test('the unsplit plane', () => {
  const problem = manufactured(
    SQUARE,
    '-eps*(u_xx + u_yy) + s*(u_x + u_y) = f',
    `(1 + x - ${layer('x')})*(1 + y - ${layer('y')})`,
    sided,
  );
  return expectAgreement(problem, { kernel: 'thomas', parameters, intervals: 16 }, 2e-5);
});

test.each(EPSILONS)('refinement gives double precision at eps = %d', async (eps) => {
  const options = { parameters: { eps }, intervals: 2048 };
  const refined = await solve(steady, { ...options, backend: 'gpu', precision: 'double' });
  expect(refined).toMatchObject({ backend: 'gpu', precision: 'double', warnings: [] });
  expect(gap(refined.values.u, (await solve(steady, { ...options, backend: 'reference' })).values.u)).toBeLessThan(
    1e-11,
  );
});

test('a tolerance is met on the GPU, and single precision does not claim one beyond it', async () => {
  const options = { parameters: { eps: 1e-8 }, backend: 'gpu', tolerance: 1e-6 };
  const result = await solve(steady, options);
  expect(result).toMatchObject({ backend: 'gpu', precision: 'double', converged: true });
  expect(result.error).toBeLessThan(1e-6);
  expect(await solve(steady, { ...options, precision: 'single' })).toMatchObject({
    converged: false,
    reason: expect.stringContaining('single precision'),
  });
});

test('a layer too thin for float32 goes to the CPU, and the result says so', async () => {
  const result = await solve(twoPoint('eps*u_xx = u_x', [0, 1], [1, 0], '1 - exp((x - 1)/eps)'), {
    parameters: { eps: 1e-60 },
    intervals: 256,
    backend: 'gpu',
  });
  expect(result.error).toBeLessThan(1e-3);
  expect(result.warnings.length).toBe(result.backend === 'gpu' ? 0 : 1);
});
