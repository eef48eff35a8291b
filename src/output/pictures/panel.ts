/** One plot: a frame with two axes, and what is drawn in it. Its origin is the frame's top left corner. */

import type { Axis } from './axis.js';
import { element, text, textWidth } from './text.js';

export const WIDTH = 400;
export const HEIGHT = 280;
export const INK = '#222';

export interface Stroke {
  colour: string;
  /** 0 for no line. */
  width?: number;
  dash?: string;
  /** The radius of a dot at each point. */
  dots?: number;
}

export interface Curve extends Stroke {
  x: ArrayLike<number>;
  y: ArrayLike<number>;
}

export interface Panel {
  heading: string;
  x: Axis;
  y: Axis;
  curves?: readonly Curve[];
  /** Markup that fills the frame. */
  image?: string;
}

type Pixel = readonly [number, number];

/** Of the points in each narrow column only the first, lowest, highest and last can be seen. Gaps split the curve. */
function visibleRuns({ x, y }: Curve): Pixel[][] {
  const runs: Pixel[][] = [[]];
  const column = (i: number) => Math.round(x[i] * WIDTH * 2);
  const drawable = (i: number) => Number.isFinite(x[i] + y[i]);
  for (let first = 0, last = 0; first < x.length; first = ++last) {
    if (!drawable(first)) {
      runs.push([]);
      continue;
    }
    let [lowest, highest] = [first, first];
    while (last + 1 < x.length && drawable(last + 1) && column(last + 1) === column(first)) {
      last++;
      if (y[last] < y[lowest]) lowest = last;
      if (y[last] > y[highest]) highest = last;
    }
    for (const i of new Set([first, lowest, highest, last].sort((a, b) => a - b))) {
      runs[runs.length - 1].push([x[i] * WIDTH, (1 - y[i]) * HEIGHT]);
    }
  }
  return runs.filter((run) => run.length > 0);
}

const coordinates = (pixel: Pixel) => pixel.map((value) => Number(value.toFixed(2))).join(' ');

export function strokeMarkup(runs: readonly Pixel[][], { colour, width = 1.75, dash, dots }: Stroke, at = runs.flat()) {
  const path = (d: string, attributes: object) => element('path', { d, fill: 'none', stroke: colour, ...attributes });
  const line = runs.map((run) => `M${run.map(coordinates).join('L')}`).join('');
  const points = dots ? at.map((pixel) => `M${coordinates(pixel)}h0.01`).join('') : '';
  return (
    (width && line ? path(line, { 'stroke-width': width, 'stroke-dasharray': dash, 'stroke-linejoin': 'round' }) : '') +
    (dots && points ? path(points, { 'stroke-width': 2 * dots, 'stroke-linecap': 'round' }) : '')
  );
}

const segment = (x1: number, y1: number, x2: number, y2: number, stroke: string) =>
  element('line', { x1, y1, x2, y2, stroke });

/** The ticks, labels and title of an upright axis at `x`, on its left (`side` -1) or right (1). */
export function uprightAxis(axis: Axis, x: number, side: -1 | 1): string {
  const marks = axis.ticks.map(({ share, label }) => {
    const y = (1 - share) * HEIGHT;
    const name = label ? text(label, x + 8 * side, y + 4, { 'text-anchor': side < 0 ? 'end' : 'start' }) : '';
    return segment(x, y, x + (label ? 5 : 2.5) * side, y, INK) + name;
  });
  const [centre, middle] = [Math.round(x + side * (axisRoom(axis) - 10)), HEIGHT / 2];
  // On its side, a lone u would read as n.
  const transform =
    axis.title.length > 1 ? `translate(${centre + 4} ${middle}) rotate(-90)` : `translate(${centre} ${middle + 4})`;
  return marks.join('') + text(axis.title, 0, 0, { transform, 'text-anchor': 'middle', 'font-size': 13 });
}

/** How much an upright axis takes up beside the frame. */
export const axisRoom = (axis: Axis): number =>
  34 + Math.max(...axis.ticks.map(({ label }) => textWidth(label ?? '')), 0);

function levelAxis(axis: Axis): string {
  const marks = axis.ticks.map(({ share, label }) => {
    const x = share * WIDTH;
    const name = label ? text(label, x, HEIGHT + 21, { 'text-anchor': 'middle' }) : '';
    return segment(x, HEIGHT, x, HEIGHT + (label ? 5 : 2.5), INK) + name;
  });
  return marks.join('') + text(axis.title, WIDTH / 2, HEIGHT + 41, { 'text-anchor': 'middle', 'font-size': 13 });
}

function grid({ x, y }: Panel): string {
  const labelled = (axis: Axis) => axis.ticks.filter(({ label }) => label).map(({ share }) => share);
  return [
    ...labelled(x).map((share) => segment(share * WIDTH, 0, share * WIDTH, HEIGHT, '#e9e9e9')),
    ...labelled(y).map((share) => segment(0, (1 - share) * HEIGHT, WIDTH, (1 - share) * HEIGHT, '#e9e9e9')),
  ].join('');
}

/** Curves come last, since a thin layer lies on the frame. */
export const panelMarkup = (panel: Panel): string =>
  text(panel.heading, 0, -9, { 'font-size': 13, 'font-weight': 'bold' }) +
  (panel.image ?? grid(panel)) +
  element('rect', { width: WIDTH, height: HEIGHT, fill: 'none', stroke: INK }) +
  levelAxis(panel.x) +
  uprightAxis(panel.y, 0, -1) +
  (panel.curves ?? []).map((curve) => strokeMarkup(visibleRuns(curve), curve)).join('');
