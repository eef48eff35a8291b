import type { Family } from './zone.js';

/**
 * The exponentially graded mesh: nodes at -a ln(1 - C i/n) for i < n, with C = 1 - exp(-length/a). It has no
 * transition point of its own: cell n joins the coarse cells.
 */
export const exponential: Family = ({ scale, intervals, whole }) => {
  const n = Math.max(2, intervals);
  const c = -Math.expm1(-whole / scale);
  const proportions = new Float64Array(n - 1).map((_, i) => Math.log1p(c / (n - c * (i + 1))));
  return { intervals: n - 1, extent: -scale * Math.log1p((-c * (n - 1)) / n), proportions };
};
