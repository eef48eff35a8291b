// Checks every cell of every literature example.
//
//     npm run literature -- [cpu|gpu|reference] [PART OF A NAME]

import * as thinlayer from '../../dist/node/index.js';
import { CASES, checkCase } from './cases.mjs';

const [backend = 'cpu', part = ''] = process.argv.slice(2);

for (const example of CASES.filter(({ id }) => id.includes(part))) {
  const start = performance.now();
  const { ratios, mean, faults } = await checkCase(thinlayer, example, example.cells, backend);
  const spread =
    ratios.length > 0
      ? `${Math.min(...ratios).toFixed(4)} to ${Math.max(...ratios).toFixed(4)}, mean ${mean.toFixed(4)}`
      : 'all below the floor';
  const seconds = ((performance.now() - start) / 1000).toFixed(1);
  console.log(
    `${faults.length > 0 ? 'FAIL' : 'ok  '} ${example.id.padEnd(50)} ${example.cells.length} cells, ${spread}, ${seconds} s`,
  );
  for (const fault of faults) console.log(`       ${fault}`);
  if (faults.length > 0) process.exitCode = 1;
}
