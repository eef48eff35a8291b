import { describe, test } from 'vitest';
import { expectAgreement, randomCase, shapeOf } from './programs.js';

/** Members, nodes along x and nodes along y: around every width of a panel, and down to a single node. */
const SIZES = [
  [1, 1, 1],
  [1, 2, 1],
  [1, 67, 1],
  [2, 3, 1],
  [5, 5, 1],
  [8, 4, 1],
  [19, 33, 1],
  [1, 1, 6],
  [1, 2, 2],
  [2, 7, 3],
  [1, 8, 16],
  [1, 29, 35],
  [3, 21, 18],
];

describe('random programs agree with the reference', () => {
  const cases = [1, 1, 1, 2, 3].flatMap((components, round) =>
    SIZES.map((sizes, k) => ({ components, sizes, seed: 100 * round + k })),
  );
  test.each(cases)('$components components, sizes $sizes, seed $seed', async ({ components, sizes, seed }) => {
    const shape = shapeOf(...sizes);
    const testCase = randomCase(seed, shape, components);
    await expectAgreement(testCase, shape, async (machine) => {
      await machine.run('step', -2);
      await machine.run('step', -1, 4);
      // The tables must follow a new input.
      for (const name of ['m', 'x', 'xym']) machine.write(name, testCase.inputs[name].toReversed());
      await machine.run('step', 3, 2);
    });
  });
});
