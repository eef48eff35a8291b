/**
 * Collocation of the parabola through three nodes, at a point that slides upwind only as far as keeps the row an
 * M-matrix. Where a > 0, and mirrored elsewhere, it lies at x[i] - s:
 *
 *     s = min(max(0, h- / 2 - d / a), a / c)        u_x = D- + (h- / 2 - s) (D+ - D-) / hm        hm = (h- + h+) / 2
 *
 * It is of second order on any smooth mesh, whatever the size of d.
 */

import { abs, add, div, lt, mul, neg, select, sub } from '../expression/build.js';
import { type Expr, ZERO } from '../expression/node.js';
import { comesFromBelow } from './upwind.js';
import { collocated, meanWidth, NODE, pair, placeAt, type Scheme, type Site } from './weights.js';

function slide(site: Site): Expr {
  const { diffusion, convection, reaction } = site.flow(NODE);
  if (convection === ZERO) return ZERO;
  const below = comesFromBelow(site);
  const speed = abs(convection);
  const half = mul(0.5, select(below, ...site.widths));
  const needed = select(lt(diffusion, mul(speed, half)), sub(half, div(diffusion, speed)), 0);
  const distance = reaction === ZERO ? needed : select(lt(speed, mul(reaction, needed)), div(speed, reaction), needed);
  return select(below, neg(distance), distance);
}

export const sliding: Scheme = {
  weights(site) {
    const distance = slide(site);
    const above = div(add(mul(0.5, site.widths[0]), distance), meanWidth(site));
    return collocated(site, placeAt(site, distance), pair(sub(1, above), above), meanWidth(site));
  },
  options: [],
  order: () => 2,
};
