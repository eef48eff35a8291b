import { sweep } from 'thinlayer';
import { expect, test } from 'vitest';
import { profileGpu } from '../../src/backend/gpu/profile.js';
import { example } from '../problems.js';

const spread = (count) => Array.from({ length: count }, (_, k) => 10 ** (-10 + (8 * k) / (count - 1)));

// The largest values are SciPy's, on the same meshes.
test.each([
  ['steady', { eps: spread(4096) }, 0.1548, 4],
  ['parabolic', { eps: spread(1024) }, 0.269, 3],
  ['adi', {}, 0.3, 2],
])('%s runs at full size, with no read-back between steps', async (name, parameters, top, digits) => {
  const { readBacks } = await profileGpu(async () => {
    const { members, backend, warnings } = await sweep(example(name), { parameters, backend: 'gpu' });
    expect({ backend, warnings }).toEqual({ backend: 'gpu', warnings: [] });
    expect(Math.max(...members.map(({ max }) => max.u))).toBeCloseTo(top, digits);
  });
  // The status and two extremes, the adapter's first check, and a saved state every few seconds.
  expect(readBacks).toBeLessThan(30);
});
