import { solveTridiagonal } from 'thinlayer';
import { describe, expect, test } from 'vitest';
import { chosen, testSystems } from '../api/systems.js';
import { gap } from '../problems.js';

describe.each(['thomas', 'hybrid', 'pcr'])('the %s kernel', (kernel) => testSystems({ backend: 'gpu', kernel }, 1e-6));

describe('with refinement', () => testSystems({ backend: 'gpu', precision: 'double' }, 1e-13));

test.each([
  ['thomas', 2 ** 22],
  ['hybrid', 2 ** 13 + 1],
  ['pcr', 2 ** 12 - 1],
])('%s solves a line of %d rows', async (kernel, size) => {
  const { batch, answer } = chosen(size, 1);
  expect(gap((await solveTridiagonal(batch, { backend: 'gpu', kernel })).solution, answer)).toBeLessThan(1e-6);
});
