/** Eliminates fixed scalar rows on the host, in float64: for their pivots, and to see what float32 would make of them. */

/** A pivot below this share of its terms leaves float32 too few digits. The kernels apply the same test. */
export const SMALL_PIVOT = 1 / 256;

/** How much a rounding of s may grow in the solution. With l, r, s >= 0 it never grows. */
const MOST_AMPLIFICATION = 40;

/** Float32 cannot be trusted to carry anything smaller through a few products. */
const UNDERFLOW = 1e-30;

/** The rows `start + i * stride`, for i below `size`. */
export interface FixedLine {
  readonly l: Float64Array;
  readonly r: Float64Array;
  readonly s: Float64Array;
  readonly start: number;
  readonly stride: number;
  readonly size: number;
}

/** Estimates the norm of A^-1 |s| by inverse iteration. It is large near a resonance, though no pivot need be small. */
function amplification({ l, r, s, start, stride, size }: FixedLine, v: Float64Array): number {
  const z = Float64Array.from({ length: size }, (_, i) => Math.sin(i * i + 1) + (i + 1) / size);
  let growth = 1;
  for (let round = 0; round < 3; round++) {
    for (let i = 0, at = start, y = 0; i < size; i++, at += stride) {
      y = v[at] * ((Math.abs(s[at]) * z[i]) / growth + l[at] * y);
      z[i] = y;
    }
    growth = Number.MIN_VALUE;
    for (let i = size - 1, u = 0; i >= 0; i--) {
      const at = start + i * stride;
      u = z[i] + v[at] * r[at] * u;
      z[i] = u;
      growth = Math.max(growth, Math.abs(u));
    }
  }
  return growth;
}

/**
 * Writes the reciprocal pivots to `v`, and judges the line:
 * - `monotone`: l, r and s have one sign in each row, so elimination never subtracts;
 * - `sound`: they do not, but float32 will keep its digits all the same;
 * - `doubtful`: a pivot is small, the line is near a resonance, or the influence c of the left end underflows and
 *   would have grown back, as it does where the flow runs away from a turning point.
 */
export function examine(line: FixedLine, v: Float64Array): 'monotone' | 'sound' | 'doubtful' {
  const { l, r, s, start, stride, size } = line;
  let [c, lost, monotone, indefinite, doubtful] = [0, 0, true, false, false];
  for (let i = 0, at = start; i < size; i++, at += stride) {
    const t = s[at] + l[at] * c;
    const p = t + r[at];
    const terms = Math.abs(r[at]) + Math.max(Math.abs(s[at]), Math.abs(t));
    if (!(Math.abs(p) > SMALL_PIVOT * terms)) doubtful = true;
    const reciprocal = 1 / p;
    v[at] = reciprocal;
    c = t * reciprocal;
    // A change in c passes to the next c with the factor l r / p^2.
    lost *= Math.abs(l[at] * reciprocal * r[at] * reciprocal);
    if (c !== 0 && Math.abs(c) < UNDERFLOW) lost = Math.max(lost, UNDERFLOW);
    if (lost > 1e-7) doubtful = true;
    const diagonal = l[at] + r[at] + s[at];
    if (s[at] * diagonal < 0) indefinite = true;
    if (indefinite || l[at] * diagonal < 0 || r[at] * diagonal < 0) monotone = false;
  }
  if (doubtful || (indefinite && !(amplification(line, v) < MOST_AMPLIFICATION))) return 'doubtful';
  return monotone ? 'monotone' : 'sound';
}
