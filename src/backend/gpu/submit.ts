/** Sends many steps to the device in one submission, with nothing read back between them. */

import { download, Lease } from './buffers.js';
import { guarded } from './device.js';
import type { Dispatch, Prepared, Site } from './prepare.js';
import { count, isProfiling } from './profile.js';
import { MOST_STEPS } from './tables.js';

/** The distance between the clocks of successive dispatches: the alignment of a dynamic offset. */
export const CLOCK_STRIDE = 256;

const MOST_GROUPS = 65_535;
const MOST_DISPATCHES = 2048;

/**
 * Windows resets a GPU that spends two seconds on one submission. These numbers of nodes take about a tenth of a second
 * on weak hardware and in software, where barriers are slow.
 */
function nodeBudget({ gpu, kernel }: Site): number {
  if (!gpu.software) return 2 ** 25;
  return kernel === 'thomas' ? 2 ** 23 : 2 ** 18;
}

/** A single thread works through a line, so few long lines take longer than their nodes suggest. */
const MOST_SERIAL_ROWS = 2 ** 17;

export function stepsPerSubmission(site: Site, routine: readonly Prepared[]): number {
  const sum = (of: (operation: Prepared) => number) => routine.reduce((total, operation) => total + of(operation), 0);
  const longestLine = site.kernel === 'thomas' ? Math.max(...site.shape.grids[0]) : 1;
  const limits = [
    nodeBudget(site) / sum((operation) => operation.nodes),
    MOST_DISPATCHES / sum((operation) => operation.dispatches.length),
    MOST_SERIAL_ROWS / (longestLine * routine.length),
    ...routine.map((operation) => operation.tables.window),
  ];
  return Math.max(1, Math.floor(Math.min(MOST_STEPS, ...limits)));
}

function encode(pass: GPUComputePassEncoder, { pipeline, bindings, groups }: Dispatch, clock: number): void {
  const rows = Math.ceil(groups / MOST_GROUPS);
  pass.setPipeline(pipeline);
  pass.setBindGroup(0, bindings, [clock * CLOCK_STRIDE]);
  pass.dispatchWorkgroups(Math.ceil(groups / rows), rows);
}

function enqueue(site: Site, routine: readonly Prepared[], first: number, steps: number, querySet?: GPUQuerySet): void {
  const { device } = site.gpu;
  for (const { tables } of routine) tables.fillWindow(first, steps);
  const loop = routine.length === 1 ? routine[0].loop : 1;
  const rounds = Math.ceil(steps / loop);
  const clocks = new Uint32Array((rounds * CLOCK_STRIDE) / 4);
  const dispatches = routine.flatMap((operation) => operation.dispatches);
  const encoder = device.createCommandEncoder();
  const timestampWrites = querySet && { querySet, beginningOfPassWriteIndex: 0, endOfPassWriteIndex: 1 };
  const pass = encoder.beginComputePass(timestampWrites ? { timestampWrites } : {});
  for (let round = 0; round < rounds; round++) {
    clocks.set([round * loop, Math.min(loop, steps - round * loop)], (round * CLOCK_STRIDE) / 4);
    for (const dispatch of dispatches) encode(pass, dispatch, round);
  }
  pass.end();
  device.queue.writeBuffer(site.clock, 0, clocks);
  device.queue.submit([encoder.finish()]);
  count({ steps, submissions: 1, dispatches: rounds * dispatches.length });
  for (const { counts } of routine) {
    count({ unknowns: steps * counts.unknowns, bytes: steps * counts.bytes, leastBytes: steps * counts.leastBytes });
  }
}

async function submitTimed(site: Site, routine: readonly Prepared[], first: number, steps: number): Promise<void> {
  const { gpu } = site;
  const lease = new Lease(gpu);
  const querySet = gpu.device.createQuerySet({ type: 'timestamp', count: 2 });
  try {
    const buffer = await guarded(gpu, () => {
      enqueue(site, routine, first, steps, querySet);
      const times = lease.take('timestamps', 16);
      const encoder = gpu.device.createCommandEncoder();
      encoder.resolveQuerySet(querySet, 0, 2, times, 0);
      gpu.device.queue.submit([encoder.finish()]);
      return times;
    });
    const [start, end] = await download(gpu, { buffer, offset: 0, bytes: 16 }, (bytes) => [
      ...new BigInt64Array(bytes),
    ]);
    // This read-back is the profiler's own.
    count({ seconds: Number(end - start) * 1e-9, readBacks: -1 });
  } finally {
    querySet.destroy();
    lease.release();
  }
}

/** Resolves once the steps are queued, not when they are done. */
export function submit(site: Site, routine: readonly Prepared[], first: number, steps: number): Promise<void> {
  if (isProfiling() && site.gpu.device.features.has('timestamp-query')) return submitTimed(site, routine, first, steps);
  return guarded(site.gpu, () => enqueue(site, routine, first, steps));
}
