/**
 * Where a mesh must look closely before anything is solved. A source such as `exp(-((x - 0.3)/1e-6)^2)` is zero at every
 * node of a mesh that does not know of it, so such features are found from the arguments of the functions instead.
 */

import { add, mul, sub } from '../expression/build.js';
import { type Axis, type Expr, MEMBER, STATE } from '../expression/node.js';
import { contains, nodesOf, substitute } from '../expression/walk.js';
import { byPlace, findLayers, type Layer, type Layout } from '../problem/layers.js';
import { type Members, valuesOf } from '../problem/members.js';
import type { Interval, Model } from '../problem/model.js';
import { expressionOf, termsOf } from '../problem/parts.js';
import { COORDINATES, T } from '../problem/symbols.js';
import { sample } from './sample.js';

/** What counts as a large change of an argument: 1, its own least size, or any change of its sign. */
type Scale = 'unit' | 'own' | 'sign';

const SATURATING = new Set(['exp', 'expm1', 'tanh', 'erf', 'erfc', 'erfcx', 'atan', 'asinh', 'cosh', 'sinh']);
const SAMPLES = 128;
const ZOOM = 16;
/** A feature wider than this share of the interval is seen by any mesh. */
const BROAD = 1 / 50;
/** Beyond this, the functions above are constant or overflow. */
const SATURATED = 30;
const MOST_ARGUMENTS = 48;

function argumentOf({ op, args: [a, b] }: Expr): [Expr, Scale] | undefined {
  if (SATURATING.has(op)) return [a, 'unit'];
  if (op === 'div') return [b, 'own'];
  if (
    op === 'log' ||
    op === 'sqrt' ||
    (op === 'pow' && !(b.op === 'const' && Number.isInteger(b.value) && b.value > 0))
  )
    return [a, 'own'];
  if (op === 'lt' || op === 'le' || op === 'min' || op === 'max') return [sub(a, b), 'sign'];
  return op === 'abs' || op === 'sign' ? [a, 'sign'] : undefined;
}

const found = new WeakMap<Model, Map<Expr, [Expr, Scale][]>>();

/** The arguments that vary with `coordinate`, as functions of x, with the other coordinates at a few places. */
function argumentsAlong(model: Model, coordinate: Expr): [Expr, Scale][] {
  const known = found.get(model) ?? new Map<Expr, [Expr, Scale][]>();
  found.set(model, known);
  const cached = known.get(coordinate);
  if (cached) return cached;
  const roots = [
    ...termsOf(model),
    ...model.directions.flatMap(({ conditions }, axis) =>
      COORDINATES[axis] === coordinate ? [] : conditions.flat().map(expressionOf),
    ),
    ...(coordinate === T ? [] : (model.initial ?? [])),
  ];
  const intervals: [Expr, Interval][] = model.directions.map((direction, axis) => [COORDINATES[axis], direction]);
  if (model.time) intervals.push([T, model.time]);
  const all = new Map<Expr, Scale>();
  for (const [argument, scale] of nodesOf(roots).flatMap((node) => [argumentOf(node) ?? []])) {
    if (!argument || !scale || argument.depends & STATE || !contains(argument, (e) => e === coordinate)) continue;
    if (scale === 'sign' && coordinate !== T) continue;
    for (const share of [0.5, 0, 1]) {
      const places = intervals.map(
        ([leaf, { from, to }]) =>
          [leaf, leaf === coordinate ? COORDINATES[0] : add(from, mul(share, sub(to, from)))] as const,
      );
      all.set(substitute(argument, places), scale);
    }
  }
  return known.set(coordinate, [...all].slice(0, MOST_ARGUMENTS)).get(coordinate) as [Expr, Scale][];
}

type Along = (anchor: number, offset: Float64Array) => Float64Array;

const evenly = (count: number, from: number, to: number) =>
  Float64Array.from({ length: count + 1 }, (_, i) => from + ((to - from) * i) / count);

/** Closes in on the least |g| within `reach` of `start`, and gives the layers there if they are thin. */
function layersNear(g: Along, scale: Scale, start: number, reach: number, from: number, to: number): Layer[] {
  let [at, least] = [start, 0];
  for (let radius = reach; ; radius /= ZOOM) {
    const offsets = evenly(2 * ZOOM, -radius, radius).map((offset) => Math.max(from - at, Math.min(to - at, offset)));
    const sizes = g(at, offsets).map((value) => (Number.isNaN(value) ? Infinity : Math.abs(value)));
    const best = sizes.reduce((index, size, i) => (size < sizes[index] ? i : index), ZOOM);
    [at, least] = [Math.max(from, Math.min(to, at + offsets[best])), sizes[best]];
    const spread = sizes.reduce((a, b) => Math.max(a, b)) - least;
    const isFlat = spread <= (scale === 'unit' ? 0.1 : scale === 'own' ? 0.1 * least : 0);
    if (isFlat || radius < 1e-15 * (Math.abs(at) + 1e-3 * (to - from))) {
      if (!isFlat && scale === 'own') return [];
      break;
    }
  }
  if (scale === 'sign')
    return least < 1e-9 * Math.abs(g(at, Float64Array.of(at + reach < to ? reach : -reach))[0])
      ? [{ at, side: 1, width: 0 }]
      : [];
  if (scale === 'unit' && least > SATURATED) return [];
  return ([-1, 1] as const).flatMap((side) => {
    const room = side > 0 ? to - at : at - from;
    const ladder = Float64Array.from({ length: 72 }, (_, k) => side * BROAD * (to - from) * 2 ** -k);
    const step = g(at, ladder).findLastIndex(
      (value) => Math.abs(Math.abs(value) - least) >= (scale === 'unit' ? 1 : least),
    );
    return step >= 0 && Math.abs(ladder[step]) < room ? [{ at, side, width: Math.abs(ladder[step]) }] : [];
  });
}

function featuresOf(g: Along, scale: Scale, from: number, to: number): Layer[] {
  const offsets = evenly(SAMPLES, 0, to - from);
  const values = g(from, offsets);
  return [...values.keys()].flatMap((i) => {
    const [here, below, above] = [i, Math.abs(i - 1), i === SAMPLES ? i - 1 : i + 1].map((j) => Math.abs(values[j]));
    if (!(here < below && here <= above)) return [];
    const change = Math.max(below, above) - here;
    if (change < (scale === 'unit' ? 0.1 : scale === 'own' ? 0.1 * here : 0)) return [];
    return layersNear(g, scale, i === SAMPLES ? to : from + offsets[i], (to - from) / SAMPLES, from, to);
  });
}

/** For each member, the thin features of the data along a coordinate. A switch in time has width 0. */
export function dataFeatures(model: Model, members: Members, coordinate: Expr, interval: Interval): Layer[][] {
  const [from, to] = [interval.from, interval.to].map((end) => valuesOf(end, members));
  const lists = argumentsAlong(model, coordinate).map(([e, scale]) => {
    const look = (member: number) =>
      featuresOf(
        (anchor, offset) => sample(e, { members, member, points: [{ anchor: offset.map(() => anchor), offset }] }),
        scale,
        from[member],
        to[member],
      );
    const isShared = !((e.depends | interval.from.depends | interval.to.depends) & MEMBER);
    return isShared ? new Array<Layer[]>(members.count).fill(look(0)) : Array.from(from, (_, member) => look(member));
  });
  return Array.from(from, (_, member) => lists.flatMap((list) => list[member]));
}

/** The layers that the coefficients call for, and the thin features of the data. */
export function suspectedLayers(model: Model, members: Members, axis: Axis): Layout[] {
  const features = dataFeatures(model, members, COORDINATES[axis], model.directions[axis]);
  return findLayers(model, members, axis).map((layout, member) => {
    const layers = [...layout.layers];
    for (const feature of features[member].sort((a, b) => a.width - b.width)) {
      const places = [layout.from, layout.to, ...layout.breaks, ...layers.map(({ at }) => at)];
      const at = places.find((place) => Math.abs(place - feature.at) <= feature.width) ?? feature.at;
      const isKnown = layers.some(
        (known) =>
          known.at === at && known.side === feature.side && Math.abs(Math.log(known.width / feature.width)) < 1.5,
      );
      if (!isKnown && at !== (feature.side > 0 ? layout.to : layout.from)) layers.push({ ...feature, at });
    }
    return { ...layout, layers: layers.sort(byPlace) };
  });
}
