/**
 * Central rows where the cells resolve the convection, and midpoint rows elsewhere. `switch` says where that is:
 *
 *     peclet          |a| max(h-, h+) <= 2 d        layer           both cells belong to a layer
 *     left-peclet     |a| h- < 2 d                  closed-layer    either cell does
 *
 * Beside a turning point a midpoint row has the wrong signs and a tiny pivot, so `peclet` takes a simple upwind row
 * where the convection at the upwind node is below h c / 2.
 */

import { abs, call, le, lt, mul, neg, select } from '../expression/build.js';
import { type Expr, ONE, ZERO } from '../expression/node.js';
import type { SchemeOptions } from '../problem/schema/scheme.js';
import { centralWeights } from './central.js';
import { midpointWeights } from './midpoint.js';
import { comesFromBelow, upwindWeights } from './upwind.js';
import { choose, NODE, pair, type Scheme, type Site, type Weights } from './weights.js';

export function isResolved(site: Site, rule: SchemeOptions['switch'] = 'peclet'): Expr {
  if (rule === 'layer') return call('min', ...site.fine);
  if (rule === 'closed-layer') return call('max', ...site.fine);
  const { diffusion, convection } = site.flow(NODE);
  if (convection === ZERO) return ONE;
  return rule === 'peclet'
    ? le(mul(abs(convection), call('max', ...site.widths)), mul(2, diffusion))
    : lt(mul(abs(convection), site.widths[0]), mul(2, diffusion));
}

function isBesideTurningPoint(site: Site): Expr {
  const below = comesFromBelow(site);
  const inflow = select(below, site.flow(pair(1, 0)).convection, neg(site.flow(pair(0, 1)).convection));
  return lt(inflow, mul(0.5, select(below, ...site.widths), call('max', site.flow(NODE).reaction, 0)));
}

export function hybridWeights(site: Site, options: SchemeOptions): Weights {
  const { switch: rule = 'peclet' } = options;
  const midpoint = midpointWeights(site, options);
  const outer =
    rule === 'peclet' ? choose(isBesideTurningPoint(site), upwindWeights(site, options), midpoint) : midpoint;
  return choose(isResolved(site, rule), centralWeights(site), outer);
}

export const hybrid: Scheme = {
  weights: hybridWeights,
  options: ['switch', 'divisor', 'unknown', 'source'],
  order: () => 2,
};
