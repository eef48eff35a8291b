/**
 * Midpoint upwinding, of second order where d is small against the cells. Where a > 0, and mirrored elsewhere:
 *
 *     -d (D+ - D-) / divisor + a[i-1/2] D- + c(u)[i-1/2] = f[i-1/2]
 *
 * `average` says how a value at i - 1/2 is formed; `unknown` and `source` may leave u and f at the node.
 */

import { select } from '../expression/build.js';
import type { SchemeOptions } from '../problem/schema/scheme.js';
import { comesFromBelow, namedWidth } from './upwind.js';
import { collocated, NODE, pair, type Scheme, type Site, type Weights } from './weights.js';

export function midpointWeights(site: Site, options: SchemeOptions): Weights {
  const below = comesFromBelow(site);
  const upwindCell = (value: number) => pair(select(below, value, 0), select(below, 0, value));
  const middle = upwindCell(0.5);
  return {
    ...collocated(site, middle, upwindCell(1), namedWidth(site, options.divisor ?? 'mean')),
    unknown: options.unknown === 'node' ? NODE : middle,
    source: options.source === 'node' ? NODE : middle,
  };
}

export const midpoint: Scheme = { weights: midpointWeights, options: ['divisor', 'unknown', 'source'], order: () => 1 };
