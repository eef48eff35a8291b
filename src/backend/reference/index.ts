import type { Backend, TridiagonalBatch } from '../backend.js';
import { solveLine } from './lines.js';
import { ReferenceMachine } from './machine.js';

/** Solves system `k` of a batch in float64, with row exchanges where it needs them, and gives its `Status`. */
export function solveSystem(batch: TridiagonalBatch, k: number, solution: Float32Array | Float64Array): number {
  const { size, lower, diagonal, upper, rhs } = batch;
  const [l, r, s, d, v] = Array.from({ length: 5 }, () => new Float64Array(size));
  for (let i = 0, at = k * size; i < size; i++, at++) {
    l[i] = i > 0 ? -lower[at] : 0;
    r[i] = i < size - 1 ? -upper[at] : 0;
    s[i] = diagonal[at] - l[i] - r[i];
    d[i] = rhs[at];
  }
  const status = solveLine({ size, components: 1, l, r, s, d }, v);
  solution.set(v, k * size);
  return status;
}

/** Plain scalar float64 with no generated code: what the other backends are checked against. */
export const referenceBackend: Backend = {
  name: 'reference',
  precision: 'double',
  batchNodes: 2 ** 16,
  open: async (program, shape) => new ReferenceMachine(program, shape),
  async solveBatch(batch, solution, status) {
    for (let k = 0; k < status.length; k++) status[k] = solveSystem(batch, k, solution);
    return undefined;
  },
};
