/**
 * Collocation with a quadratic spline at the midpoints of the mesh cells. The unknowns are its B-spline coefficients,
 * which live on the grid of the two ends and those midpoints. In a mesh cell of width H, with h-, h+, D- and D+ taken
 * on that grid:
 *
 *     u = c[j] + H (D+ - D-) / 8        u_x = (D- + D+) / 2        u_xx = (D+ - D-) / H
 */

import { div, mul } from '../expression/build.js';
import { collocated, NODE, pair, type Scheme } from './weights.js';

export const bSpline: Scheme = {
  weights(site) {
    const shares = (part: number) =>
      pair(div(mul(part, site.span), site.widths[0]), div(mul(part, site.span), site.widths[1]));
    return {
      ...collocated(site, NODE, pair(0.5, 0.5), site.span),
      unknown: shares(1 / 8),
      facePosition: shares(1 / 2),
      faceValue: shares(1 / 2),
      faceDivisor: site.span,
    };
  },
  options: [],
  order: () => 2,
};
