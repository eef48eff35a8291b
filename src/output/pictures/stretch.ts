/**
 * The axis of the layer view. On it every cell of the mesh has the same width, so a layer takes up as much of the
 * picture as it has of the nodes. Different meshes share an axis that follows the finest of them at each place.
 */

import { type Axis, linearAxis } from './axis.js';
import { between, crossing, distance, type Line, lastOf, type Point, pointOf, spread, valueAt } from './line.js';
import { placeTicks, type Stretch } from './places.js';
import { textWidth } from './text.js';

/** How values on a mesh are drawn along an axis: at `shares`, from the nodes `indices`, which may have fractions. */
export interface Trace {
  shares: Float64Array;
  indices: Float64Array;
}

export interface SpaceAxis extends Axis {
  trace(line: Line): Trace;
}

const MOST_MESHES = 32;
const MOST_KNOTS = 513;
const SAMPLES = 1200;
/** The part of a shared axis that stays proportional to x, so that the outer solution keeps some room. */
const LINEAR_PART = 0.25;

const nodeIndices = (line: Line) => line.offset.map((_, i) => i);
const indexIn = (line: Line, point: Point) => crossing(lastOf(line), (i) => distance(point, pointOf(line, i)));

const byCells = (line: Line): Stretch => ({
  shareOf: (point) => indexIn(line, point) / lastOf(line),
  pointAt(share) {
    const index = share * lastOf(line);
    return between(pointOf(line, Math.floor(index)), pointOf(line, Math.ceil(index)), index % 1);
  },
});

/** The nodes of all meshes in order, each with a length: a quarter of its mesh's cells, were all as fine as it is there. */
function lengthScales(lines: readonly Line[]): { point: Point; scale: number }[] {
  const knots = spread(lines.length, MOST_MESHES).flatMap((k) => {
    const points = spread(lines[k].anchor.length, MOST_KNOTS).map((i) => pointOf(lines[k], i));
    const width = (i: number) => (i > 0 && i < points.length && distance(points[i], points[i - 1])) || Infinity;
    return points.map((point, i) => ({ point, scale: (Math.min(width(i), width(i + 1)) * points.length) / 4 }));
  });
  knots.sort((a, b) => distance(a.point, b.point));
  // A scale grows no faster than the distance from a finer one, which makes the axis logarithmic between two layers.
  for (const sequence of [knots, knots.toReversed()]) {
    for (let i = 1; i < sequence.length; i++) {
      const [from, to] = [sequence[i - 1], sequence[i]];
      to.scale = Math.min(to.scale, from.scale + Math.abs(distance(to.point, from.point)));
    }
  }
  return knots;
}

/** The share grows as the integral of dx/scale. */
function byFinestCells(lines: readonly Line[]): Stretch {
  const knots = lengthScales(lines);
  const points = [knots[0].point];
  const sums = [0];
  const integrate = (a: (typeof knots)[number], b: typeof a, depth: number): void => {
    const width = distance(b.point, a.point);
    const least = Math.min(a.scale, b.scale);
    if (width > least / 8 && depth < 200) {
      const middle = { point: between(a.point, b.point, 0.5), scale: least + width / 2 };
      integrate(a, middle, depth + 1);
      integrate(middle, b, depth + 1);
    } else if (width > 0) {
      points.push(b.point);
      sums.push(sums[sums.length - 1] + (2 * width) / (a.scale + b.scale));
    }
  };
  for (let i = 1; i < knots.length; i++) integrate(knots[i - 1], knots[i], 0);

  const last = points.length - 1;
  const linear = (point: Point) => distance(point, points[0]) / distance(points[last], points[0]);
  const shares = points.map((point, i) => LINEAR_PART * linear(point) + ((1 - LINEAR_PART) * sums[i]) / sums[last]);
  return {
    shareOf: (point) =>
      valueAt(
        shares,
        crossing(last, (i) => distance(point, points[i])),
      ),
    pointAt(share) {
      const index = crossing(last, (i) => share - shares[i]);
      return between(points[Math.floor(index)], points[Math.ceil(index)], index % 1);
    },
  };
}

/** One cell of a coarse mesh may span the layer of a finer one, so it is drawn through many points, not as a chord. */
function sampler({ pointAt, shareOf }: Stretch): SpaceAxis['trace'] {
  return (line) => {
    const [from, to] = [0, lastOf(line)].map((i) => shareOf(pointOf(line, i)));
    const shares = Float64Array.from({ length: SAMPLES + 1 }, (_, k) => from + ((to - from) * k) / SAMPLES);
    return { shares, indices: shares.map((share) => indexIn(line, pointAt(share))) };
  };
}

const isSame = (a: Line, b: Line) =>
  lastOf(a) === lastOf(b) && a.offset.every((offset, i) => offset === b.offset[i] && a.anchor[i] === b.anchor[i]);

/** `length` is that of the axis on the page. */
export function stretchedAxis(name: string, lines: readonly Line[], length: number, upright = false): SpaceAxis {
  const room = (label: string) => (upright ? 26 : Math.max(36, textWidth(label) + 10)) / length;
  if (!lines.every((line) => isSame(line, lines[0]))) {
    const stretch = byFinestCells(lines);
    return { title: `${name}, stretched by the meshes`, ticks: placeTicks(stretch, room), trace: sampler(stretch) };
  }
  const indices = nodeIndices(lines[0]);
  const trace = { indices, shares: indices.map((i) => i / lastOf(lines[0])) };
  return { title: `${name}, stretched by the mesh`, ticks: placeTicks(byCells(lines[0]), room), trace: () => trace };
}

export function ordinaryAxis(name: string, lines: readonly Line[]): SpaceAxis {
  const ends = lines.flatMap((line) => [0, lastOf(line)].map((i) => line.anchor[i] + line.offset[i]));
  const { title, ticks, share } = linearAxis(name, [Math.min(...ends), Math.max(...ends)]);
  const trace = (line: Line) => ({
    indices: nodeIndices(line),
    shares: line.offset.map((offset, i) => share(line.anchor[i] + offset)),
  });
  return { title, ticks, trace };
}
