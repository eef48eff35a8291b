/** Results as plain data, which is what the formats and pictures take. */

import type { ByUnknown, Member, Result, Side, Snapshot, SweepResult } from '../api/types.js';

/** Goes up when a field of a stored result changes its name or meaning. */
export const FORMAT_VERSION = 1;

export const stamp = (kind: 'solution' | 'sweep' | 'study' | 'verification' | 'devices' | 'benchmark') => ({
  format: `thinlayer-${kind}`,
  version: FORMAT_VERSION,
});

/** A file in pieces, so that a large one is never held whole. */
export type Chunks = Iterable<string | Uint8Array<ArrayBuffer>>;

/** The values at one point. */
export interface Reading {
  x: number;
  y?: number;
  t?: number;
  values: ByUnknown;
}

/** A solution at one time. A flux is a number in 1D, and in 2D one for each node of the side. */
export interface Frame extends Omit<Snapshot, 'evaluate' | 'derivative'> {
  at?: Reading[];
  flux?: Partial<Record<Side, ByUnknown<number | Float64Array>>>;
}

export type SolutionData = Omit<Result, keyof Snapshot | 'snapshots'> & Frame;

export interface MemberData extends Omit<Member, 'solution' | 'at'> {
  at?: Reading[];
  solution?: Frame;
}

export interface SweepData extends Omit<SweepResult, 'members'> {
  members: MemberData[];
}

/** Writes one file: any snapshots as they are reached, then the result. */
export interface SolutionWriter {
  snapshot(frame: Frame): Chunks;
  finish(result: SolutionData): Chunks;
}

export type Nodal = Pick<Frame, 'x' | 'y' | 'anchor' | 'offset' | 'values' | 'exact'>;

/** All that a result says of itself, without the arrays over its nodes. */
export function solutionRecord({ x, y, anchor, offset, values, exact, ...rest }: SolutionData) {
  return { ...stamp('solution'), ...rest };
}

export interface NamedArray {
  /** A name with a dot in it cannot collide with an unknown's. */
  name: string;
  values: Float64Array;
  over: 'x' | 'y' | 'nodes';
}

/** A frame's arrays, under the names that they have in every format. */
export function namedArrays(frame: Nodal): NamedArray[] {
  const axes = frame.y ? (['x', 'y'] as const) : (['x'] as const);
  const alongAxes = (prefix: string, arrays: Frame['anchor']) =>
    axes.map((over) => ({ name: prefix + over, values: arrays[over] as Float64Array, over }));
  const atNodes = (prefix: string, arrays: Frame['exact']) =>
    Object.entries(arrays ?? {}).map(([name, values]) => ({ name: prefix + name, values, over: 'nodes' as const }));
  return [
    ...alongAxes('', frame),
    ...atNodes('', frame.values),
    ...atNodes('exact.', frame.exact),
    ...alongAxes('anchor.', frame.anchor),
    ...alongAxes('offset.', frame.offset),
  ];
}

/** The least and the greatest finite value; Infinity and -Infinity if there is none. */
export function extent(arrays: Iterable<ArrayLike<number>>): [number, number] {
  let [low, high] = [Infinity, -Infinity];
  for (const values of arrays) {
    for (let i = 0; i < values.length; i++) {
      if (!Number.isFinite(values[i])) continue;
      low = Math.min(low, values[i]);
      high = Math.max(high, values[i]);
    }
  }
  return [low, high];
}
