import { interpolateViridis } from 'd3-scale-chromatic';
import { encode } from 'fast-png';
import type { ValueAxis } from './axis.js';
import { crossing, valueAt } from './line.js';
import { HEIGHT, INK, uprightAxis, WIDTH } from './panel.js';
import type { Trace } from './stretch.js';
import { element } from './text.js';

const SHADES = 255;
const PIXELS_PER_UNIT = 2;
export const BAR_WIDTH = 14;

const channels = (hex: string) => [1, 3, 5].map((start) => Number.parseInt(hex.slice(start, start + 2), 16));

/** The last entry is for values that are not finite. */
const PALETTE = [...Array.from({ length: SHADES }, (_, k) => interpolateViridis(k / (SHADES - 1))), '#cccccc'].map(
  channels,
);

const shade = (share: number) =>
  Number.isFinite(share) ? Math.round(Math.min(1, Math.max(0, share)) * (SHADES - 1)) : SHADES;

/** Colours in order for `count` curves, short of the yellow that is hard to see on white. */
export const familyColour = (k: number, count: number): string =>
  interpolateViridis((0.85 * k) / Math.max(1, count - 1));

function image(shades: Uint8Array, columns: number, x: number, width: number): string {
  const size = { width: columns, height: shades.length / columns };
  const png = encode({ ...size, data: shades, channels: 1, palette: PALETTE });
  const href = `data:image/png;base64,${btoa(Array.from(png, (byte) => String.fromCharCode(byte)).join(''))}`;
  return element('image', { x, width, height: HEIGHT, preserveAspectRatio: 'none', 'xlink:href': href });
}

/** For each of `count` pixels along an axis, the index of the node at its centre, with a fraction. */
const pixelIndices = ({ shares, indices }: Trace, count: number) =>
  Float64Array.from({ length: count }, (_, k) =>
    valueAt(
      indices,
      crossing(shares.length - 1, (i) => (k + 0.5) / count - shares[i]),
    ),
  );

/** Rows of values, each on nodes of its own, interpolated linearly in both directions. */
export function heatImage(
  up: Trace,
  rowOf: (j: number) => { across: Trace; values: Float64Array },
  colours: ValueAxis,
): string {
  const [columns, lines] = [WIDTH * PIXELS_PER_UNIT, HEIGHT * PIXELS_PER_UNIT];
  const known = new Map<Trace, Float64Array>();
  const resampled = (j: number) => {
    const { across, values } = rowOf(j);
    const indices = known.get(across) ?? pixelIndices(across, columns);
    known.set(across, indices);
    return indices.map((i) => valueAt(values, i));
  };
  const shades = new Uint8Array(columns * lines);
  pixelIndices(up, lines).forEach((j, line) => {
    const [below, above] = [resampled(Math.floor(j)), resampled(Math.ceil(j))];
    const start = (lines - 1 - line) * columns;
    for (let i = 0; i < columns; i++)
      shades[start + i] = shade(colours.share(below[i] + (j % 1) * (above[i] - below[i])));
  });
  return image(shades, columns, 0, WIDTH);
}

export function colourBar(axis: ValueAxis, x: number): string {
  const shades = Uint8Array.from({ length: SHADES }, (_, k) => SHADES - 1 - k);
  return (
    image(shades, 1, x, BAR_WIDTH) +
    element('rect', { x, width: BAR_WIDTH, height: HEIGHT, fill: 'none', stroke: INK }) +
    uprightAxis(axis, x + BAR_WIDTH, 1)
  );
}
