/** Values and slopes between the nodes of a mesh, by local polynomials that never cross a jump in the data. */

import { type Mesh, type Nodes, nodesOfMesh } from './mesh.js';

/** A value is the sum of `weights[j]` times the value at node `first + j`. */
export interface Stencil {
  readonly first: number;
  readonly weights: readonly number[];
}

const PLACES = new Float64Array(16);

/** The Lagrange polynomials on the nodes from `first`, or their slopes, at `distance` beyond node `cell`. */
function lagrange(width: Float64Array, first: number, count: number, cell: number, distance: number, slopes: boolean) {
  // In units of the cell, so that products of many distances neither vanish nor overflow.
  const unit = 1 / width[cell];
  const z = PLACES;
  const at = distance * unit;
  z[cell - first] = 0;
  for (let j = cell - first + 1; j < count; j++) z[j] = z[j - 1] + width[first + j - 1] * unit;
  for (let j = cell - first - 1; j >= 0; j--) z[j] = z[j + 1] - width[first + j] * unit;
  const weights: number[] = [];
  for (let j = 0; j < count; j++) {
    let value = 1;
    let slope = 0;
    let divisor = 1;
    for (let k = 0; k < count; k++) {
      if (k === j) continue;
      slope = slope * (at - z[k]) + value;
      value *= at - z[k];
      divisor *= z[j] - z[k];
    }
    weights.push((slopes ? slope * unit : value) / divisor);
  }
  return weights;
}

export class Interpolator {
  readonly nodes: Nodes;

  constructor(
    private readonly mesh: Mesh,
    private readonly degree = 1,
  ) {
    this.nodes = nodesOfMesh(mesh);
  }

  /** The cell that holds `anchor + offset`, and the distance from its first node. */
  locate(anchor: number, offset: number): [cell: number, distance: number] {
    const beyond = (i: number) => anchor - this.nodes.anchor[i] + (offset - this.nodes.offset[i]);
    let [low, high] = [0, this.mesh.intervals];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (beyond(middle) >= 0) low = middle;
      else high = middle;
    }
    const [after, before] = [beyond(low), -beyond(high)];
    return [low, after <= before ? after : this.nodes.width[low] - before];
  }

  inCell(cell: number, distance: number, slopes = false): Stencil {
    let low = 0;
    let high = this.mesh.intervals;
    for (const node of this.mesh.jumps) {
      if (node <= cell) low = Math.max(low, node);
      else high = Math.min(high, node);
    }
    const count = Math.min(this.degree, high - low) + 1;
    const first = Math.max(low, Math.min(cell + 1 - (count >> 1), high + 1 - count));
    return { first, weights: lagrange(this.nodes.width, first, count, cell, distance, slopes) };
  }

  at(anchor: number, offset = 0): Stencil {
    return this.inCell(...this.locate(anchor, offset));
  }

  /** The slope at the first (`end` 0) or last node. */
  slopeAtEnd(end: 0 | 1): Stencil {
    const cell = end * (this.mesh.intervals - 1);
    return this.inCell(cell, end * this.nodes.width[cell], true);
  }

  /** For the nodes of another mesh of the same interval. */
  onto({ anchor, offset }: Nodes): Stencil[] {
    return Array.from(anchor, (at, i) => this.at(at, offset[i]));
  }

  /** For the nodes of the same mesh with every cell cut in two. */
  ontoBisected(): Stencil[] {
    const itself = [1];
    const stencils: Stencil[] = [{ first: 0, weights: itself }];
    for (let i = 0; i < this.mesh.intervals; i++)
      stencils.push(this.inCell(i, this.nodes.width[i] / 2), { first: i + 1, weights: itself });
    return stencils;
  }
}

/** Applies a list of stencils along each axis to values that run x fastest over `nx` nodes. */
export function resample(values: Float64Array, nx: number, [alongX, alongY]: readonly (readonly Stencil[])[]) {
  const [width, rows] = [alongX.length, values.length / nx];
  const wide = new Float64Array(width * rows);
  for (let row = 0; row < rows; row++) {
    for (let i = 0; i < width; i++) {
      const { first, weights } = alongX[i];
      let sum = 0;
      for (let j = 0; j < weights.length; j++) sum += weights[j] * values[row * nx + first + j];
      wide[row * width + i] = sum;
    }
  }
  if (!alongY) return wide;
  const result = new Float64Array(width * alongY.length);
  alongY.forEach(({ first, weights }, row) => {
    for (let j = 0; j < weights.length; j++) {
      for (let i = 0; i < width; i++) result[row * width + i] += weights[j] * wide[(first + j) * width + i];
    }
  });
  return result;
}

/** The values at every `parts`-th node along each axis, of values that run x fastest over `nx` nodes. */
export function thinned(values: Float64Array, nx: number, parts: number): Float64Array {
  if (parts === 1) return values;
  const [width, rows] = [nx, values.length / nx].map((size) => (size - 1) / parts + 1);
  const result = new Float64Array(width * rows);
  for (let j = 0; j < rows; j++) for (let i = 0; i < width; i++) result[j * width + i] = values[(j * nx + i) * parts];
  return result;
}
