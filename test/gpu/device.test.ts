import { solve, sweep } from 'thinlayer';
import { expect, test } from 'vitest';
import { sharedGpu } from '../../src/backend/gpu/device.js';
import { requestAdapter } from '../../src/node/webgpu.js';
import { example, gap } from '../problems.js';

const ownDevice = async () => (await requestAdapter()).requestDevice();
const long = { intervals: 64, steps: 2000, times: 5, backend: 'gpu' };

test('a run goes on when its device is destroyed, and delivers each snapshot once', async () => {
  const unbroken = await solve(example('parabolic'), long);
  const times = [];
  const onSnapshot = async ({ t }) => {
    if (times.push(t) === 3) (await sharedGpu()).device.destroy();
  };
  const result = await solve(example('parabolic'), { ...long, onSnapshot });
  expect(result).toMatchObject({ backend: 'gpu', warnings: [expect.stringContaining('was lost')] });
  expect(times).toEqual([0, 0.25, 0.5, 0.75, 1]);
  expect(result.values.u).toEqual(unbroken.values.u);
});

test('under auto, a lost hardware device gives way to the CPU', async () => {
  const device = await ownDevice();
  Object.defineProperty(device, 'adapterInfo', { value: { vendor: 'a test', architecture: 'that poses as hardware' } });
  const options = { parameters: { eps: new Array(4200).fill(1e-6) }, kernel: 'thomas', backend: 'auto', device };
  const result = await sweep(example('parabolic'), { ...options, onProgress: () => device.destroy() });
  expect(result).toMatchObject({ backend: 'cpu', warnings: [expect.stringMatching(/CPU.*lost/)] });
  expect(result.members.at(-1).max.u).toBeCloseTo(0.269, 2);
});

test("auto never takes a software adapter, and the caller's device is left alive", async () => {
  const device = await ownDevice();
  const { software } = await sharedGpu();
  const result = await sweep(example('parabolic'), {
    parameters: { eps: new Array(4200).fill(1e-6) },
    backend: 'auto',
    device,
  });
  expect(result.backend).toBe(software ? 'cpu' : 'gpu');
  for (const _ of [1, 2])
    expect(await solve(example('steady'), { device })).toMatchObject({ backend: 'gpu', warnings: [] });
});

test('a batch that does not fit is split', async () => {
  const device = await ownDevice();
  Object.defineProperty(device, 'limits', { value: Object.create(device.limits, limitsOf(device, 2 ** 16)) });
  const options = { parameters: { eps: Array.from({ length: 300 }, (_, k) => 2 ** (-k / 10)) }, intervals: 256 };
  const [split, whole] = [
    await sweep(example('steady'), { ...options, device }),
    await sweep(example('steady'), { ...options, backend: 'cpu' }),
  ];
  expect(split.backend).toBe('gpu');
  expect(gap(...[split, whole].map(({ members }) => members.map(({ max }) => max.u)))).toBeLessThan(1e-5);
});

function limitsOf(device, bytes) {
  const limits = {};
  for (const name in device.limits)
    limits[name] = { value: name === 'maxStorageBufferBindingSize' ? bytes : device.limits[name] };
  return limits;
}

test('a thousand calls, ten at a time, leak no buffer and do not disturb one another', async () => {
  const device = await ownDevice();
  const create = device.createBuffer.bind(device);
  let made = 0;
  device.createBuffer = (descriptor) => {
    made++;
    return create(descriptor);
  };
  const problem = {
    parameters: { k: 1 },
    domain: { x: [0, 1] },
    equations: 'u_xx = 0',
    boundary: { left: 'u = 0', right: 'u = k' },
  };
  for (let first = 1; first <= 1000; first += 10) {
    const ks = Array.from({ length: 10 }, (_, j) => first + j);
    const results = await Promise.all(ks.map((k) => solve(problem, { parameters: { k }, intervals: 8, device })));
    expect(
      gap(
        results.map(({ values }, j) => values.u[4] / ks[j]),
        new Array(10).fill(0.5),
      ),
    ).toBeLessThan(1e-6);
  }
  expect(made).toBeLessThan(200);
});

test('a system of five is refused with advice', async () => {
  const names = [...'abcde'];
  const problem = {
    domain: { x: [0, 1] },
    equations: names.map((u) => `${u}_xx = 1`),
    boundary: { all: names.map((u) => `${u} = 0`) },
  };
  await expect(solve(problem, { intervals: 8, backend: 'gpu' })).rejects.toThrow(/up to 4 equations.*"cpu"/);
});
