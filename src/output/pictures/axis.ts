import { scaleLinear } from 'd3-scale';
import { numberLabel, scientific } from './text.js';

/** A place on an axis is its share of the way from one end (0) to the other (1). */
export interface Tick {
  share: number;
  /** Absent on a minor tick. */
  label?: string;
}

export interface Axis {
  title: string;
  ticks: Tick[];
}

export interface ValueAxis extends Axis {
  share(value: number): number;
}

/** A narrower range than this, relative to its values, would show rounding errors and need long labels. */
const LEAST_RANGE = 1e-4;

function withRoom([low, high]: readonly [number, number], margin: number): [number, number] {
  if (!(low <= high)) return [0, 1];
  const least = LEAST_RANGE * Math.max(-low, high) || 1;
  const room = Math.max(margin * (high - low), (least - (high - low)) / 2);
  return [low - room, high + room];
}

export function linearAxis(title: string, range: readonly [number, number], margin = 0): ValueAxis {
  const scale = scaleLinear().domain(withRoom(range, margin));
  const values = scale.ticks(6);
  const largest = Math.max(...values.map(Math.abs));
  const decimal = (value: number) => String(Number(value.toPrecision(12))).replace('-', '−');
  const label = largest >= 1e-3 && largest < 1e5 ? decimal : scientific;
  return { title, share: scale, ticks: values.map((value) => ({ share: scale(value), label: label(value) })) };
}

/** With ticks at powers of ten, or else at the values `marks`. */
export function logAxis(title: string, range: readonly [number, number], marks?: readonly number[]): ValueAxis {
  let [low, high] = withRoom([Math.log10(range[0]), Math.log10(range[1])], 0.04);
  if (!marks && high - low < 2) [low, high] = [Math.floor(low), Math.ceil(high)];
  const share = (value: number) => (Math.log10(value) - low) / (high - low);
  if (marks) return { title, share, ticks: marks.map((value) => ({ share: share(value), label: numberLabel(value) })) };

  const ticks: Tick[] = [];
  const stride = Math.ceil((high - low) / 8);
  for (let power = Math.floor(low); power <= high; power++) {
    ticks.push({ share: share(10 ** power), label: power % stride === 0 ? numberPower(power) : undefined });
    if (high - low <= 6) for (let digit = 2; digit < 10; digit++) ticks.push({ share: share(digit * 10 ** power) });
  }
  return { title, share, ticks: ticks.filter((tick) => Math.abs(tick.share - 0.5) < 0.5001) };
}

const numberPower = (power: number) => (power === 0 ? '1' : scientific(10 ** power));

/** Logarithmic for positive values that span more than a factor of `span`. */
export const fittingAxis = (title: string, range: readonly [number, number], span: number, margin = 0): ValueAxis =>
  range[0] > 0 && range[1] > span * range[0] ? logAxis(title, range) : linearAxis(title, range, margin);
