import { InputError, solveTridiagonal } from 'thinlayer';
import { describe, expect, test } from 'vitest';
import { chosen, testSystems } from './systems.js';

describe.each(['cpu', 'reference'])('on %s', (backend) => testSystems({ backend }, 1e-14));

test('float32 in gives float32 out', async () => {
  expect((await solveTridiagonal(chosen(5, 2, Float32Array).batch)).solution).toBeInstanceOf(Float32Array);
});

test.each([
  [{ size: 0 }, /"size"/],
  [{ size: 3 }, /no whole number/],
  [{ rhs: [1, 2] }, /"rhs" must be a Float32Array/],
  [{ upper: new Float64Array(2) }, /"upper" has 2 entries/],
])('refuses %o', async (change, message) => {
  const error = await solveTridiagonal({ ...chosen(5, 2).batch, ...change }).catch((caught) => caught);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
});
