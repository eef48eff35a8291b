import * as thinlayer from 'thinlayer';
import { expect, test } from 'vitest';
import { CASES, checkCase } from './cases.mjs';

/** Checks the `count` cheapest cells of every case. `npm run literature` checks them all. */
export function testLiterature(backend, count) {
  test.each(CASES)(`$id on ${backend}`, async (example) => {
    const cells = example.cells.toSorted((a, b) => a.cost - b.cost).slice(0, count(example));
    expect((await checkCase(thinlayer, example, cells, backend)).faults).toEqual([]);
  });
}
