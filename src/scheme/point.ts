/** Turns an expression of the model into one of mesh tables and stored values, by saying where it is taken. */

import { add, div, mul, sub } from '../expression/build.js';
import { derivative } from '../expression/derivative.js';
import { type Axis, type Expr, ZERO } from '../expression/node.js';
import { type Position, placer } from '../expression/position.js';
import { rewriter } from '../expression/walk.js';
import { COORDINATES, CURVATURE, delayed, SLOPE, T, unknown } from '../problem/symbols.js';
import { bothCells, change, type Geometry, positionAt, valueAt } from './geometry.js';
import { NODE, type Pair, pair } from './weights.js';

/** The solution at one time, at the node. `rates` are its time derivatives. */
export interface Level {
  readonly time: Expr;
  readonly values: readonly Expr[];
  readonly rates: readonly Expr[];
  readonly delayed: readonly Expr[];
}

/** Where, along one axis, an expression is taken. */
export interface Point {
  readonly position: Position;
  /** The place of the values of u. */
  readonly mean: Pair;
  /** If present, the expression is linearised about the values at this place. */
  readonly about?: Pair;
  /** D- and D+ of unknown k, or what a boundary condition puts in their place. */
  slopes(k: number): Pair;
  /** See `Weights`. */
  readonly slope: Pair;
  readonly divisor: Expr;
}

export function cellSlopes({ axis, width }: Geometry, value: Expr): Pair {
  const widths = bothCells(width, axis);
  return pair(div(change(value, axis, 0), widths[0]), div(change(value, axis, 1), widths[1]));
}

/** A place with the simplest slope there: that of its cell, or the mean of both at the node. */
export function plainPoint(geometry: Geometry, level: Level, place: Pair = NODE): Point {
  const side = (k: 0 | 1) => (place[1 - k] === ZERO ? 1 : 0);
  return {
    position: positionAt(geometry, place),
    mean: place,
    slopes: (k) => cellSlopes(geometry, level.values[k]),
    slope: place === NODE ? pair(0.5, 0.5) : pair(side(0), side(1)),
    divisor: mul(0.5, add(...bothCells(geometry.width, geometry.axis))),
  };
}

/** The value of `e` at a point, given along each axis. */
export function takenAt(e: Expr, level: Level, points: readonly Point[]): Expr {
  if (e.op === 'const') return e;
  const interpolated = (value: Expr, place: (point: Point) => Pair = ({ mean }) => mean) =>
    points.reduce((sum, point, axis) => valueAt(sum, axis as Axis, place(point)), value);

  const bindings = new Map<Expr, () => Expr>([[T, () => level.time]]);
  level.delayed.forEach((value, k) => {
    bindings.set(delayed(k), () => interpolated(value));
  });
  const origins = level.values.map((value) => interpolated(value, ({ about, mean }) => about ?? mean));
  level.values.forEach((_, k) => {
    bindings.set(unknown(k), () => origins[k]);
    bindings.set(unknown(k, 't'), () => interpolated(level.rates[k]));
    points.forEach((point, axis) => {
      const slopes = () => point.slopes(k).map((slope) => interpolated(slope, (p) => (p === point ? NODE : p.mean)));
      bindings.set(unknown(k, SLOPE[axis]), () => add(...slopes().map((slope, side) => mul(point.slope[side], slope))));
      bindings.set(unknown(k, CURVATURE[axis]), () => div(sub(slopes()[1], slopes()[0]), point.divisor));
    });
  });

  const placers = points.map(({ position }, axis) => placer(COORDINATES[axis], position));
  const bind = rewriter((node) => bindings.get(node)?.());
  const at = (part: Expr) => bind(placers.reduce((placed, place) => place(placed), part));
  const corrections = level.values.map((value, k) => {
    const step = sub(interpolated(value), origins[k]);
    return step === ZERO ? ZERO : mul(at(derivative(e, unknown(k))), step);
  });
  return add(at(e), ...corrections);
}
