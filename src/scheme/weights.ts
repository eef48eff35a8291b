/**
 * What a scheme decides. At node i, with h- and h+ the widths of the cells below and above it,
 *
 *     D- = (u[i] - u[i-1]) / h-        D+ = (u[i+1] - u[i]) / h+
 *
 * and every row of `m u_t - d u_xx + a u_x + c(u) = f` is made of these two slopes. Schemes differ only in `Weights`.
 */

import { add, call, div, lift, mul, neg, type Operand, select, sub } from '../expression/build.js';
import type { Expr } from '../expression/node.js';
import type { SchemeOptions } from '../problem/schema/scheme.js';

/** A value for the cell below the node, and one for the cell above. */
export type Pair = readonly [below: Expr, above: Expr];
export const pair = (below: Operand, above: Operand): Pair => [lift(below), lift(above)];

/** A place is a pair too: the shares p- and p+ stand for the point `x[i] - p- h- + p+ h+`. */
export const NODE = pair(0, 0);

export interface Weights {
  /** `u_x = slope[0] D- + slope[1] D+`. */
  readonly slope: Pair;
  /** `u_xx = (D+ - D-) / divisor`. */
  readonly divisor: Expr;
  /** The places at which the row takes its coefficients, the values of u, and the source. */
  readonly data: Pair;
  readonly unknown: Pair;
  readonly source: Pair;
  /** For `dx(b(x, u))`: how far into each cell x and u are taken, and what divides the difference of the two b. */
  readonly facePosition: Pair;
  readonly faceValue: Pair;
  readonly faceDivisor: Expr;
}

/** The coefficients d and a of the equation's own unknown, and the derivative of c by it. */
export interface Flow {
  readonly diffusion: Expr;
  readonly convection: Expr;
  readonly reaction: Expr;
}

/** What a scheme may know of a node. */
export interface Site {
  readonly widths: Pair;
  /** 1 for a cell that the mesh laid out for a layer. */
  readonly fine: Pair;
  /** On the grid of a collocation scheme, the width of the mesh cell whose midpoint this is. */
  readonly span: Expr;
  flow(place: Pair): Flow;
}

export interface Scheme {
  weights(site: Site, options: SchemeOptions): Weights;
  /** The options that it reads, beside those that every scheme has. */
  readonly options: readonly (keyof SchemeOptions)[];
  /** On a mesh that suits it, up to logarithms. */
  order(options: SchemeOptions): number;
}

export const meanWidth = ({ widths }: Site): Expr => mul(0.5, add(...widths));

/** The row that takes everything at one place, with the faces of its fluxes half a cell to either side. */
export function collocated({ widths }: Site, place: Pair, slope: Pair, divisor: Expr): Weights {
  const lean = sub(place[1], place[0]);
  const faces = pair(sub(0.5, lean), add(0.5, lean));
  return {
    slope,
    divisor,
    data: place,
    unknown: place,
    source: place,
    facePosition: faces,
    faceValue: faces,
    faceDivisor: add(mul(faces[0], widths[0]), mul(faces[1], widths[1])),
  };
}

/** The place at a signed distance from the node. */
export const placeAt = ({ widths }: Site, distance: Expr): Pair =>
  pair(div(call('max', neg(distance), 0), widths[0]), div(call('max', distance, 0), widths[1]));

/** `a` at the nodes where `condition` holds, and `b` at the others. */
export function choose<W extends object>(condition: Expr, a: W, b: W): W {
  const pick = (x: Expr | Pair, y: Expr | Pair) =>
    'op' in x ? select(condition, x, y as Expr) : x.map((e, side) => select(condition, e, (y as Pair)[side]));
  return Object.fromEntries(Object.entries(a).map(([key, x]) => [key, pick(x, b[key as keyof W] as Expr | Pair)])) as W;
}
