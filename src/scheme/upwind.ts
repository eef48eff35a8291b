/**
 * Simple upwinding, of first order and always monotone. Where a > 0, and mirrored elsewhere:
 *
 *     -d (D+ - D-) / divisor + a (u[i] - u[i-1]) / convectionDivisor + c(u[i]) = f[i]
 *
 * The usual divisors are (h- + h+) / 2 and h-. A flux b(x, u) takes x at the middle of each cell and u at its upwind
 * node, which conserves it through turning points and shocks. Once a divisor is named, x is at the upwind node too.
 */

import { div, lt, select } from '../expression/build.js';
import type { Expr } from '../expression/node.js';
import type { SchemeOptions } from '../problem/schema/scheme.js';
import { collocated, meanWidth, NODE, pair, type Scheme, type Site, type Weights } from './weights.js';

/** Whether the flow at a place comes from below. */
export const comesFromBelow = (site: Site, place = NODE): Expr => lt(0, site.flow(place).convection);

export function namedWidth(site: Site, name: NonNullable<SchemeOptions['divisor']>): Expr {
  if (name === 'mean') return meanWidth(site);
  if (name === 'upwind') return select(comesFromBelow(site), ...site.widths);
  return site.widths[name === 'left' ? 0 : 1];
}

export function upwindWeights(site: Site, options: SchemeOptions): Weights {
  const { divisor = 'mean', convectionDivisor = 'upwind' } = options;
  const width = namedWidth(site, convectionDivisor);
  const share = (side: 0 | 1) => (convectionDivisor === 'upwind' ? 1 : div(site.widths[side], width));
  const below = comesFromBelow(site);
  const slope = pair(select(below, share(0), 0), select(below, 0, share(1)));
  const faceValue = pair(comesFromBelow(site, pair(0.5, 0)), select(comesFromBelow(site, pair(0, 0.5)), 0, 1));
  const weights = { ...collocated(site, NODE, slope, namedWidth(site, divisor)), faceValue };
  return options.divisor || options.convectionDivisor
    ? { ...weights, facePosition: faceValue, faceDivisor: width }
    : weights;
}

export const upwind: Scheme = { weights: upwindWeights, options: ['divisor', 'convectionDivisor'], order: () => 1 };
