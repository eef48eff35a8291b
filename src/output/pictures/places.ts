/** The ticks of a stretched axis: round places, labelled in true distances such as 1 − 2×10⁻⁸. */

import type { Tick } from './axis.js';
import { distance, type Point } from './line.js';
import { numberLabel } from './text.js';

export interface Stretch {
  shareOf(point: Point): number;
  pointAt(share: number): Point;
}

const CANDIDATES = 200;

/** The number from `low` to `high` that is a multiple of the largest step, a step being 1 or 2 times a power of ten. */
function roundest(low: number, high: number): { value: number; step: number } {
  if (low <= 0 && high >= 0) return { value: 0, step: Infinity };
  for (let power = Math.ceil(Math.log10(Math.max(-low, high))); power > -300; power--) {
    for (const step of [2 * 10 ** power, 10 ** power]) {
      const value = Math.ceil(low / step) * step;
      if (value <= high) return { value: Number(value.toPrecision(15)), step };
    }
  }
  return { value: low, step: 0 };
}

/** A round place between two points: a plain number where that is short, else a distance from a round base. */
function roundPlace(low: Point, high: Point): { point: Point; rank: number } {
  const width = distance(high, low);
  const reach = 1000 * width;
  const x = low[0] + low[1];
  const base = Math.abs(x) < reach ? 0 : Math.abs(low[1]) < reach ? low[0] : roundest(x - reach, x + reach).value;
  const { value, step } = roundest(distance(low, [base, 0]), distance(high, [base, 0]));
  // Where the axis is logarithmic, powers of ten come first.
  const isPower = Number.isInteger(Math.log10(Math.abs(value))) && step < 40 * width;
  return { point: [base, value], rank: isPower ? 30 : Math.min(step / width, 1e9) };
}

function placeLabel([base, offset]: Point): string {
  if (base === 0 || offset === 0 || Math.abs(offset) >= 1e-3 * Math.max(1, Math.abs(base)))
    return numberLabel(base + offset);
  return `${numberLabel(base)} ${offset < 0 ? '−' : '+'} ${numberLabel(Math.abs(offset))}`;
}

/** Offers a round place in each small part of the axis, and takes the roundest first for as long as there is `room`. */
export function placeTicks({ shareOf, pointAt }: Stretch, room: (label: string) => number): Tick[] {
  const ends = [0, 1].map((share) => {
    const [anchor, offset] = pointAt(share);
    return { point: [Number((anchor + offset).toPrecision(6)), 0] as Point, share };
  });
  const places = Array.from({ length: CANDIDATES }, (_, k) => {
    const { point, rank } = roundPlace(pointAt(k / CANDIDATES), pointAt((k + 1) / CANDIDATES));
    return { point, share: shareOf(point), rank: Math.round(4 * Math.log2(rank)) };
  });

  const ticks: Required<Tick>[] = [];
  for (const { point, share } of [
    ...ends,
    ...places.filter(({ rank }) => rank >= 10).sort((a, b) => b.rank - a.rank),
  ]) {
    const label = placeLabel(point);
    const fits = ticks.every((tick) => Math.abs(tick.share - share) >= (room(label) + room(tick.label)) / 2);
    if (fits) ticks.push({ share, label });
  }
  return ticks.sort((a, b) => a.share - b.share);
}
