/**
 * Central differences, of second order where the cells resolve the convection (|a| h <= 2 d):
 *
 *     -d (D+ - D-) / hm + a (u[i+1] - u[i-1]) / (2 hm) + c(u[i]) = f[i]        hm = (h- + h+) / 2
 */

import { add, div } from '../expression/build.js';
import { collocated, meanWidth, NODE, pair, type Scheme, type Site, type Weights } from './weights.js';

export function centralWeights(site: Site): Weights {
  const [below, above] = site.widths;
  const both = add(below, above);
  return collocated(site, NODE, pair(div(below, both), div(above, both)), meanWidth(site));
}

export const central: Scheme = { weights: centralWeights, options: [], order: () => 2 };
