/** How each kernel spreads lines over threads, within a device's limits. */

import type { Axis } from '../../expression/node.js';
import type { Kernel } from '../backend.js';

export type LineKernel = Exclude<Kernel, 'auto'>;

export interface Limits {
  readonly maxComputeWorkgroupStorageSize: number;
  readonly maxComputeInvocationsPerWorkgroup: number;
}

export interface Lines {
  readonly size: number;
  readonly count: number;
  readonly axis: Axis;
  readonly components: number;
}

/** The constants of shaders/pcr.wgsl and shaders/hybrid.wgsl. */
export interface Seating {
  readonly THREADS: number;
  readonly LINES: number;
  readonly CHUNK: number;
  readonly HELD: number;
  readonly REDUCED: number;
  readonly STAGED: boolean;
  readonly ALONG_Y: boolean;
}

const MOST_THREADS = 128;
/** Eight neighbouring words are the smallest piece of memory that hardware fetches. */
const SIDE_BY_SIDE = 8;

const powerAbove = (n: number) => 2 ** Math.ceil(Math.log2(Math.max(1, n)));
const powerBelow = (n: number) => 2 ** Math.floor(Math.log2(Math.max(1, n)));

/** The bytes of `blocks` K x K matrices and `vectors` vectors in a WGSL structure, where three floats take four. */
export function bytesOf(components: number, blocks: number, vectors: number): number {
  return 4 * (components === 3 ? 4 : components) * (blocks * components + vectors);
}

const rowsInMemory = (limits: Limits, components: number) =>
  Math.floor(Math.min(limits.maxComputeWorkgroupStorageSize, 2 ** 15) / bytesOf(components, 3, 1));

const mostThreads = (limits: Limits, components: number) =>
  Math.min(MOST_THREADS, powerBelow(rowsInMemory(limits, components)));

/** The rows that fit in one thread's registers. Odd, since meshes have 2^k + 1 nodes; it also avoids bank conflicts. */
const longestChunk = (components: number) => (components === 1 ? 17 : components === 2 ? 5 : 3);

/** The longest line that one workgroup can solve. */
export function longestInWorkgroup(kernel: 'pcr' | 'hybrid', limits: Limits, components: number): number {
  const threads = mostThreads(limits, components);
  const held = kernel === 'pcr' ? Math.floor(rowsInMemory(limits, components) / threads) : Number.POSITIVE_INFINITY;
  return threads * Math.min(held, longestChunk(components));
}

export function seating(kernel: 'pcr' | 'hybrid', limits: Limits, { size, count, axis, components }: Lines): Seating {
  const room = rowsInMemory(limits, components);
  // Along y, longer chunks leave room in the workgroup for more lines side by side.
  const wanted = kernel === 'pcr' ? 3 : Math.min(axis === 0 ? 9 : 17, longestChunk(components));
  const THREADS = Math.min(mostThreads(limits, components), powerAbove(size / wanted));
  const CHUNK = Math.ceil(size / THREADS);
  const STAGED = kernel === 'hybrid' && axis === 0 && THREADS * CHUNK <= room;
  const HELD = kernel === 'pcr' || STAGED ? CHUNK : 1;
  const LINES = Math.min(
    Math.max(64 / THREADS, axis === 0 ? 1 : SIDE_BY_SIDE),
    powerBelow(Math.min(limits.maxComputeInvocationsPerWorkgroup, 256) / THREADS),
    powerBelow(room / (THREADS * HELD)),
    powerAbove(count),
  );
  return { THREADS, LINES, CHUNK, HELD, REDUCED: kernel === 'pcr' ? CHUNK : 1, STAGED, ALONG_Y: axis === 1 };
}
