import { Status } from '../backend.js';

/** One line of `size` rows `l (v[i] - v[i-1]) + r (v[i] - v[i+1]) + s v[i] = d`, with K x K blocks row after row. */
export interface Line {
  readonly size: number;
  readonly components: number;
  readonly l: Float64Array;
  readonly r: Float64Array;
  readonly s: Float64Array;
  readonly d: Float64Array;
  /** With one component, the diagonal as it was given: l + r + s loses one that is small beside its row. */
  readonly diagonal?: ArrayLike<number>;
}

/** A pivot below this share of the terms that it was summed from calls for row exchanges. */
const SMALL_PIVOT = 1e-4;

/**
 * Thomas elimination in row-sum form, which never subtracts when l, r, s >= 0. From c = 1 and y = 0:
 *
 *     t = s + l c     p = t + r     c = t / p     y = (d + l y) / p     w = r / p     back: v[i] = y[i] + w[i] v[i+1]
 */
function thomas({ size, l, r, s, d }: Line, v: Float64Array): boolean {
  const w = new Float64Array(size);
  for (let i = 0, c = 1, y = 0; i < size; i++) {
    const t = s[i] + l[i] * c;
    const p = t + r[i];
    if (!(Math.abs(p) > SMALL_PIVOT * (Math.abs(s[i]) + Math.abs(l[i] * c) + Math.abs(r[i])))) return false;
    c = t / p;
    y = (d[i] + l[i] * y) / p;
    w[i] = r[i] / p;
    v[i] = y;
  }
  for (let i = size - 2; i >= 0; i--) v[i] += w[i] * v[i + 1];
  return true;
}

/** The same with blocks: Gauss-Jordan elimination on [p | t, r, d + l y] gives c, w and y together. */
function blockThomas({ size, components: K, l, r, s, d }: Line, v: Float64Array): boolean {
  const [T, R, D] = [K, 2 * K, 3 * K];
  const rows = () => Array.from({ length: K }, () => new Float64Array(D + 1));
  const w = new Float64Array(size * K * K);
  const scale = new Float64Array(K);
  let [previous, current] = [rows(), rows()];
  for (let i = 0; i < size; i++, [previous, current] = [current, previous]) {
    current.forEach((row, a) => {
      const at = (i * K + a) * K;
      for (let b = 0; b < K; b++) {
        let carried = 0;
        for (let k = 0; k < K; k++) carried += l[at + k] * previous[k][T + b];
        row[T + b] = s[at + b] + carried;
        row[R + b] = r[at + b];
        row[b] = row[T + b] + row[R + b];
        if (a === b) scale[a] = Math.abs(s[at + b]) + Math.abs(carried) + Math.abs(r[at + b]);
      }
      row[D] = d[i * K + a];
      for (let k = 0; k < K; k++) row[D] += l[at + k] * previous[k][D];
    });
    for (let a = 0; a < K; a++) {
      const p = current[a][a];
      if (!(Math.abs(p) > SMALL_PIVOT * scale[a])) return false;
      for (let k = 0; k <= D; k++) current[a][k] /= p;
      for (let b = 0; b < K; b++) {
        const factor = b === a ? 0 : current[b][a];
        for (let k = 0; k <= D; k++) current[b][k] -= factor * current[a][k];
      }
    }
    current.forEach((row, a) => {
      w.set(row.subarray(R, D), (i * K + a) * K);
      v[i * K + a] = row[D];
    });
  }
  for (let row = (size - 1) * K - 1; row >= 0; row--) {
    const next = (Math.floor(row / K) + 1) * K;
    for (let b = 0; b < K; b++) v[row] += w[row * K + b] * v[next + b];
  }
  return true;
}

/** Banded Gaussian elimination with row exchanges, on rows scaled to a largest entry of 1. */
function pivoted({ size, components: K, l, r, s, d, diagonal }: Line, v: Float64Array): boolean {
  const n = size * K;
  const below = 2 * K - 1;
  const above = 2 * below;
  const at = (row: number, column: number) => row * (below + above) + below + column;
  const band = new Float64Array(n * (below + above + 1));
  /** For each entry, the size of the terms that it was summed from: it is noise when far below that. */
  const noise = new Float64Array(band.length);
  for (let row = 0; row < n; row++) {
    const first = row - (row % K);
    let largest = Number.MIN_VALUE;
    for (let e = row * K; e < (row + 1) * K; e++) {
      largest = Math.max(largest, Math.abs(l[e]), Math.abs(r[e]), Math.abs(s[e]));
    }
    for (let b = 0, e = row * K; b < K; b++, e++) {
      if (first > 0) band[at(row, first - K + b)] = -l[e] / largest;
      if (first + K < n) band[at(row, first + K + b)] = -r[e] / largest;
      const terms = diagonal ? Math.abs(diagonal[e]) : Math.abs(l[e]) + Math.abs(r[e]) + Math.abs(s[e]);
      band[at(row, first + b)] = (diagonal ? diagonal[e] : l[e] + r[e] + s[e]) / largest;
      noise[at(row, first + b)] = terms / largest;
    }
    v[row] = d[row] / largest;
  }
  const swap = (values: Float64Array, a: number, b: number) => {
    [values[a], values[b]] = [values[b], values[a]];
  };
  for (let k = 0; k < n; k++) {
    const [lastRow, lastColumn] = [Math.min(n - 1, k + below), Math.min(n - 1, k + above)];
    let best = k;
    for (let row = k + 1; row <= lastRow; row++) {
      if (Math.abs(band[at(row, k)]) > Math.abs(band[at(best, k)])) best = row;
    }
    if (!(Math.abs(band[at(best, k)]) > 8 * Number.EPSILON * noise[at(best, k)])) return false;
    swap(v, k, best);
    for (let column = k; column <= lastColumn; column++) {
      swap(band, at(k, column), at(best, column));
      swap(noise, at(k, column), at(best, column));
    }
    for (let row = k + 1; row <= lastRow; row++) {
      const factor = band[at(row, k)] / band[at(k, k)];
      v[row] -= factor * v[k];
      for (let column = k + 1; column <= lastColumn; column++) {
        band[at(row, column)] -= factor * band[at(k, column)];
        noise[at(row, column)] += Math.abs(factor * band[at(k, column)]);
      }
    }
  }
  for (let k = n - 1; k >= 0; k--) {
    for (let column = Math.min(n - 1, k + above); column > k; column--) v[k] -= band[at(k, column)] * v[column];
    v[k] /= band[at(k, k)];
  }
  return true;
}

function allFinite(values: Float64Array): boolean {
  for (let i = 0; i < values.length; i++) if (!Number.isFinite(values[i])) return false;
  return true;
}

/** Whether a constant in some component solves the homogeneous line, as with pure Neumann data and no reaction. */
function ignoresConstants({ components, s }: Line): boolean {
  for (let b = 0; b < components; b++) if (s.every((sum, e) => sum === 0 || e % components !== b)) return true;
  return false;
}

/** Writes the solution to `v`, node after node, and gives its `Status`; NaN where there is none. Zeroes the corners. */
export function solveLine(line: Line, v: Float64Array): number {
  const block = line.components ** 2;
  line.l.fill(0, 0, block);
  line.r.fill(0, (line.size - 1) * block);
  if ((block === 1 ? thomas : blockThomas)(line, v) && allFinite(v)) return 0;
  const finite = [line.l, line.r, line.s, line.d].every(allFinite);
  if (finite && !ignoresConstants(line) && pivoted(line, v)) return allFinite(v) ? 0 : Status.notFinite;
  v.fill(Number.NaN);
  return finite ? Status.singular : Status.notFinite;
}
