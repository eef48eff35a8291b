import { neg, select, sub } from '../../expression/build.js';
import { edge, field, SPACE } from '../../expression/node.js';
import type { Machine, TridiagonalBatch } from '../backend.js';
import type { Shape } from '../program.js';
import { type Program, solved, state } from '../program.js';
import { solveSystem } from '../reference/index.js';

const PARTS = ['lower', 'diagonal', 'upper', 'rhs'] as const;
const [lower, diagonal, upper, rhs] = PARTS.map((name) => field(name, SPACE));
const l = select(edge(0, 0), 0, neg(lower));
const r = select(edge(0, 1), 0, neg(upper));
const s = sub(sub(diagonal, l), r);

/** The systems are the rows of one grid, which is how the caller stores them. */
const PROGRAM: Program = {
  routines: {
    solve: [{ kind: 'solve', grid: 0, axis: 0, l: [l], r: [r], s: [s], d: [rhs], stores: [[state('v'), solved(0)]] }],
  },
};

export async function solveBatch(
  open: (p: Program, s: Shape) => Promise<Machine>,
  batch: TridiagonalBatch,
  solution: Float32Array | Float64Array,
  status: Uint8Array,
) {
  const { size } = batch;
  const chunk = Math.max(1, Math.floor(2 ** 14 / size));
  for (let first = 0; first < status.length; first += chunk) {
    const count = Math.min(chunk, status.length - first);
    const machine = await open(PROGRAM, { members: 1, grids: [[size, count]] });
    for (const name of PARTS)
      machine.write(name, batch[name].subarray(first * size, (first + count) * size) as Float64Array);
    await machine.run('solve');
    solution.set(await machine.read('v'), first * size);
    machine.close();
    for (let k = first; k < first + count; k++)
      status[k] = Number.isFinite(solution[k * size]) ? 0 : solveSystem(batch, k, solution);
  }
  return undefined;
}
