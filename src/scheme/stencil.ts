/** The weights of one equation along one axis at every node: the scheme's inside, and half cells at walls. */

import { add, call, div, select } from '../expression/build.js';
import { derivative } from '../expression/derivative.js';
import { type Axis, type Expr, edge, ONE, ZERO } from '../expression/node.js';
import { mayBeSingular } from '../expression/singular.js';
import type { Model } from '../problem/model.js';
import type { SchemeOptions } from '../problem/schema/scheme.js';
import { COORDINATES, SLOPE, unknown } from '../problem/symbols.js';
import { centralWeights } from './central.js';
import { flowOf, splitFlux } from './flow.js';
import { bothCells, CLEARANCE, type Geometry } from './geometry.js';
import { halfCell, inflow, type WallWeights, withoutWalls } from './half-cell.js';
import { SCHEMES } from './index.js';
import { type Level, plainPoint, takenAt } from './point.js';
import { choose, NODE, type Pair, pair, type Site } from './weights.js';

/** A model with a scheme on a mesh. */
export interface Discretisation {
  readonly model: Model;
  readonly scheme: SchemeOptions;
  readonly geometries: readonly Geometry[];
}

/** A row is the sum of `share` times the equation under `weights`. Only a jump has two such parts. */
export interface Part {
  readonly share: Expr;
  readonly weights: WallWeights;
}

/** Whether a Robin condition enters through the equation on a half cell, not as a row of its own. */
export function hasHalfCell({ model, scheme }: Discretisation, k: number, axis: Axis, end: 0 | 1): boolean {
  const isRobin = model.directions[axis].conditions[end][k].kind === 'robin';
  return isRobin && scheme.boundary !== 'one-sided' && scheme.type !== 'b-spline';
}

function mayHavePole({ equations }: Model, k: number, axis: Axis): boolean {
  const { mass, reaction, delay, source, transport } = equations[k];
  const { diffusion, fluxes } = transport[axis];
  const data = [mass, reaction, delay, source, diffusion, ...fluxes.map(({ factor }) => factor)];
  return data.some((e) => mayBeSingular(e, COORDINATES[axis]));
}

export function partsOf(discretisation: Discretisation, k: number, axis: Axis, level: Level): Part[] {
  const { model, scheme, geometries } = discretisation;
  const geometry = geometries[axis];
  const at = (e: Expr, place: Pair) =>
    takenAt(
      e,
      level,
      geometries.map((g) => plainPoint(g, level, g === geometry ? place : NODE)),
    );
  const flow = flowOf(model, k, axis);
  const site: Site = {
    widths: bothCells(geometry.width, axis),
    fine: bothCells(geometry.fine, axis),
    span: geometry.span,
    flow: (place) => ({
      diffusion: at(flow.diffusion, place),
      convection: at(flow.convection, place),
      reaction: at(flow.reaction, place),
    }),
  };
  const { fluxes, convection } = model.equations[k].transport[axis];
  // With no flow of its own, a row has no upwind side for the slopes of other unknowns. Central ones add up over a layer.
  const isBystander = flow.convection === ZERO && convection !== ZERO && ['upwind', 'midpoint'].includes(scheme.type);
  const interior = isBystander ? centralWeights(site) : SCHEMES[scheme.type].weights(site, scheme);
  const conserves = fluxes.some(({ flux }) => splitFlux(model, flux).convective !== ZERO);

  let weights = withoutWalls(interior);
  for (const side of [0, 1] as const) {
    if (!hasHalfCell(discretisation, k, axis, side)) continue;
    const depth = (scheme.boundary ?? scheme.type) === 'spline' ? 1 / 3 : 0;
    const clearance = depth === 0 && mayHavePole(model, k, axis) ? 1 / 3 : 0;
    weights = choose(edge(axis, side), halfCell(site, interior, { side, depth, clearance, conserves }), weights);
  }
  if (geometry.jump === ZERO || scheme.interface === 'one-sided') return [{ share: ONE, weights }];

  // Both half cells hold the same unknown slope at the jump, or the same flux k u_x. These shares eliminate it.
  const conductivity = add(...fluxes.map(({ flux }) => derivative(flux, unknown(k, SLOPE[axis]))));
  const [above, below] = ([0, 1] as const).map((side) => {
    const half = halfCell(site, interior, { side, depth: 0, clearance: CLEARANCE, conserves });
    const near = side === 0 ? pair(0, 2 * CLEARANCE) : pair(2 * CLEARANCE, 0);
    const entering = conserves ? ZERO : call('max', inflow(site, side), 0);
    const pull = add(div(site.flow(near).diffusion, half.divisor), entering);
    return { half, pull: conductivity === ZERO ? pull : div(pull, at(conductivity, near)) };
  });
  const shareOf = (other: typeof above) => div(other.pull, add(above.pull, below.pull));
  return [
    { share: select(geometry.jump, shareOf(below), 1), weights: choose(geometry.jump, above.half, weights) },
    { share: select(geometry.jump, shareOf(above), 0), weights: choose(geometry.jump, below.half, weights) },
  ];
}
