/** The rows of which pictures are made: an ordinary view on the left, and the layer view on the right. */

import { extent, type Frame, type Nodal } from '../data.js';
import { linearAxis } from './axis.js';
import type { Key, Row } from './figure.js';
import { familyColour, heatImage } from './heat.js';
import { type Line, valueAt } from './line.js';
import { type Curve, HEIGHT, INK, type Stroke, WIDTH } from './panel.js';
import { ordinaryAxis, stretchedAxis } from './stretch.js';

const HEADINGS = ['True scale', 'Layer view'];
const COMPUTED = '#1f6fc0';
const EXACT: Stroke = { colour: INK, width: 1, dash: '5 4' };
const MOST_DOTS = 129;

const lineOf = ({ anchor, offset }: Nodal, axis: 'x' | 'y' = 'x') =>
  ({ anchor: anchor[axis], offset: offset[axis] }) as Line;

function views(name: 'x' | 'y', lines: readonly Line[]) {
  const upright = name === 'y';
  return [ordinaryAxis(name, lines), stretchedAxis(name, lines, upright ? HEIGHT : WIDTH, upright)];
}

/** 1D solutions as curves, with a row for each unknown. */
export function curveRows(family: readonly { label: string; frame: Nodal }[]): Row[] {
  const lines = family.map(({ frame }) => lineOf(frame));
  const axes = views('x', lines);
  const traces = axes.map((axis) => lines.map(axis.trace));
  const strokes = family.map(({ frame }, k): Stroke => {
    if (family.length > 1) return { colour: familyColour(k, family.length) };
    return { colour: COMPUTED, dots: frame.x.length <= MOST_DOTS ? 2.2 : undefined };
  });
  const legend: Key[] = family.map(({ label }, k) => ({ label, ...strokes[k] }));
  if (family[0].frame.exact) legend.push({ label: 'exact', ...EXACT });

  return Object.keys(family[0].frame.values).map((unknown, row, unknowns) => {
    const series = [
      ...family.map(({ frame }, k) => ({ k, values: frame.values[unknown], stroke: strokes[k] })),
      ...family.flatMap(({ frame }, k) => (frame.exact ? { k, values: frame.exact[unknown], stroke: EXACT } : [])),
    ];
    const y = linearAxis(unknown, extent(series.map(({ values }) => values)), 0.05);
    const curves = (view: number) =>
      series.map(({ k, values, stroke }): Curve => {
        const { shares, indices } = traces[view][k];
        return { ...stroke, x: shares, y: indices.map((i) => y.share(valueAt(values, i))) };
      });
    return {
      panels: axes.map((x, view) => ({ heading: HEADINGS[view], x, y, curves: curves(view) })),
      legend: row === unknowns.length - 1 && legend.length > 1 ? legend : [],
    };
  });
}

/** A 2D solution as heat maps. */
export function planeRows(frame: Nodal, note = ''): Row[] {
  const [alongX, alongY] = [lineOf(frame), lineOf(frame, 'y')];
  const [xs, ys] = [views('x', [alongX]), views('y', [alongY])];
  const width = frame.x.length;
  return Object.entries(frame.values).map(([unknown, values]) => {
    const colours = linearAxis(unknown, extent([values]));
    const panels = HEADINGS.map((heading, view) => {
      const across = xs[view].trace(alongX);
      const rowOf = (j: number) => ({ across, values: values.subarray(j * width, (j + 1) * width) });
      const image = heatImage(ys[view].trace(alongY), rowOf, colours);
      return { heading: note ? `${heading}, ${note}` : heading, x: xs[view], y: ys[view], image };
    });
    return { panels, colours };
  });
}

/** 1D solutions at many times as heat maps, with time upwards. */
export function historyRows(frames: readonly Frame[]): Row[] {
  const lines = frames.map((frame) => lineOf(frame));
  const axes = views('x', lines);
  const traces = axes.map((axis) => lines.map(axis.trace));
  const times = Float64Array.from(frames, ({ t }) => t as number);
  const y = linearAxis('t', extent([times]));
  const up = { shares: times.map((t) => y.share(t)), indices: times.map((_, j) => j) };
  return Object.keys(frames[0].values).map((unknown) => {
    const colours = linearAxis(unknown, extent(frames.map(({ values }) => values[unknown])));
    const panels = axes.map((x, view) => {
      const rowOf = (j: number) => ({ across: traces[view][j], values: frames[j].values[unknown] });
      return { heading: HEADINGS[view], x, y, image: heatImage(up, rowOf, colours) };
    });
    return { panels, colours };
  });
}
