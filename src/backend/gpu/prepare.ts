/** Makes one operation ready to dispatch: its tables, its kernels and their bindings. */

import { MEMBER, SPACE, STATE, TIME, X } from '../../expression/node.js';
import { contains } from '../../expression/walk.js';
import { OutOfMemory } from '../backend.js';
import { type Copy, expressionsOf, type Operation, type Program, type Shape, type Solve } from '../program.js';
import { Lease } from './buffers.js';
import { generateBundled } from './bundle.js';
import { type Gpu, guarded } from './device.js';
import { generate } from './generate.js';
import { type LineKernel, seating } from './geometry.js';
import { widthFor } from './layout.js';
import { fixedMatrix, type Lowered, lower, type Policy, targetsOf } from './lower.js';
import {
  assignPass,
  bundledPass,
  type Job,
  type Pass,
  reducePasses,
  type Solver,
  solvePasses,
  solverFor,
} from './passes.js';
import { Binding, pipelineFor } from './pipelines.js';
import { survivesRounding } from './rehearse.js';
import type { State } from './states.js';
import type { Watch } from './status.js';
import { Tables } from './tables.js';
import { type Domain, type Extent, entriesOf } from './tabulate.js';

/** What the operations of one machine share. */
export interface Site {
  readonly gpu: Gpu;
  readonly program: Program;
  readonly shape: Shape;
  readonly kernel: LineKernel;
  /** How many members are interleaved in a state. */
  readonly width: number;
  readonly states: ReadonlyMap<string, State>;
  readonly inputs: Map<string, Float64Array>;
  readonly watch: Watch;
  readonly clock: GPUBuffer;
  readonly status: GPUBuffer;
}

export interface Dispatch {
  readonly pipeline: GPUComputePipeline;
  readonly bindings: GPUBindGroup;
  readonly groups: number;
}

export interface Prepared {
  readonly lease: Lease;
  readonly tables: Tables;
  readonly dispatches: readonly Dispatch[];
  /** How many steps its kernel can take in one dispatch, if it is all that a routine does. */
  readonly loop: number;
  readonly nodes: number;
  /** For one step; zero unless it is a solve. */
  readonly counts: { unknowns: number; bytes: number; leastBytes: number };
}

export const CLOCK_BYTES = 8;

/** A table this short costs the host less than a step costs the device. */
const SHORT_TABLE = 2 ** 13;
const LARGE_SWEEP = 2 ** 17;

/** The threads that run in step, and so should touch neighbouring words. */
export const lockstep = (gpu: Gpu): number => (gpu.software ? 8 : 32);

function copyExtent({ from, to }: Copy, { grids }: Shape): number[] {
  return [0, 1].map((axis) =>
    Math.max(0, Math.min(...[from, to].map((e) => Math.ceil((grids[e.grid][axis] - e.start[axis]) / e.stride[axis])))),
  );
}

/** The host takes all that is fixed, and what changes with time as long as it is short or spans few of the nodes. */
function usualHosting(extent: Extent): Policy['hosts'] {
  const most = Math.max(SHORT_TABLE, entriesOf(SPACE | MEMBER, extent) / 16);
  return (depends) => {
    if (!(depends & TIME) || !(depends & SPACE)) return true;
    const mixesAll = (depends & SPACE) === SPACE && extent[1] > 1;
    return !mixesAll && entriesOf(depends, extent) <= most;
  };
}

const lowerings = new WeakMap<Operation, Map<string, Lowered>>();

function lowerOnce(operation: Operation, { levels }: Program, policy: Policy): Lowered {
  const cache = lowerings.get(operation) ?? new Map<string, Lowered>();
  lowerings.set(operation, cache);
  const hosted = Array.from({ length: STATE }, (_, depends) => Number(policy.hosts(depends)));
  const key = `${policy.scaling} ${hosted.join('')} ${JSON.stringify(levels)}`;
  const lowered = cache.get(key) ?? lower(operation, levels, policy);
  cache.set(key, lowered);
  return lowered;
}

/** For a large 1D sweep with no time: leaves to the device all that varies with both x and the member, if that is safe. */
function lowerForDevice(operation: Operation, program: Program, domain: Domain): Lowered | undefined {
  const [nx, ny, members] = domain.extent;
  if (ny > 1 || members < 64 || nx * members < LARGE_SWEEP || (operation.kind === 'solve' && operation.axis === 1))
    return undefined;
  if (expressionsOf(operation).some((e) => e.depends & TIME)) return undefined;
  const hosts = (depends: number) => (depends & (X | MEMBER)) !== (X | MEMBER);
  const lowered = lowerOnce(operation, program, { hosts, scaling: 'none' });
  return survivesRounding(lowered, domain) ? lowered : undefined;
}

/** Whether a solve is a step or an iteration: its right side holds the time, or a state that the routines work on. */
function isRepeated({ d }: Solve, { routines }: Program): boolean {
  const written = new Set(
    Object.values(routines)
      .flat()
      .flatMap(targetsOf)
      .map((target) => target.name),
  );
  return d.some((e) => e.depends & TIME || contains(e, (node) => node.op === 'field' && written.has(node.name)));
}

function planOf(site: Site, operation: Operation, extent: Extent): { job: Job; solver?: Solver } {
  const { gpu, kernel, width } = site;
  const [axis, components] = operation.kind === 'solve' ? [operation.axis, operation.d.length] : ([0, 1] as const);
  const across = extent[1 - axis];
  const lines = { size: extent[axis], count: across * extent[2], across, axis, components };
  if (operation.kind !== 'solve') return { job: { ...lines, width } };
  const repeated = isRepeated(operation, site.program);
  const solver = solverFor(kernel, gpu.device.limits, lines, repeated, fixedMatrix(operation) !== undefined);
  const inWorkgroup = kernel !== 'thomas' && lines.size <= solver.longest;
  const sideBySide = inWorkgroup
    ? seating(kernel, gpu.device.limits, lines).LINES
    : widthFor(lines.count, lockstep(gpu));
  return { solver, job: { ...lines, width: kernel === 'thomas' || axis === 1 ? sideBySide : 1 } };
}

async function dispatchesOf({ gpu, clock, status }: Site, passes: Pass[]): Promise<Dispatch[]> {
  const most = gpu.device.limits.maxStorageBuffersPerShaderStage;
  if (passes.some(({ buffers }) => buffers.size > most)) {
    throw new OutOfMemory(`the arrays of one step do not fit in the ${most} buffers that this GPU can bind`);
  }
  const pipelines = await Promise.all(passes.map(({ code, entryPoint }) => pipelineFor(gpu, code, entryPoint)));
  return guarded(gpu, () =>
    passes.map(({ buffers, groups }, k) => {
      const entries = [
        { binding: Binding.clock, resource: { buffer: clock, size: CLOCK_BYTES } },
        { binding: Binding.status, resource: { buffer: status } },
        ...[...buffers].map(([binding, buffer]) => ({ binding, resource: { buffer } })),
      ];
      const { pipeline, layout } = pipelines[k];
      return { pipeline, groups, bindings: gpu.device.createBindGroup({ layout, entries }) };
    }),
  );
}

function assemble(site: Site, operation: Operation, lease: Lease) {
  const { program, shape, states, inputs, watch } = site;
  const [nx, ny] = operation.kind === 'copy' ? copyExtent(operation, shape) : shape.grids[operation.grid];
  const domain: Domain = { extent: [nx, ny, shape.members, 1], firstStep: 0, inputs };
  const { job, solver } = planOf(site, operation, domain.extent);
  const factored = solver?.factored ?? false;
  const onDevice = lowerForDevice(operation, program, domain);
  const lowered =
    onDevice ??
    lowerOnce(operation, program, { hosts: usualHosting(domain.extent), scaling: factored ? 'pivot' : 'size' });
  const tables = new Tables(lease, lowered, job, domain, watch);
  const isWhole = solver !== undefined && job.size <= solver.longest;
  const inOrder = isWhole && solver.kernel === 'thomas';
  const setting = { levels: program.levels, states, tables: tables.placed, inOrder, factored };
  const bundled =
    site.gpu.software && factored ? generateBundled(operation as Solve, lowered, setting, job) : undefined;
  const supply = bundled ?? generate(operation, lowered, setting);
  let passes: Pass[];
  if (bundled) passes = [bundledPass(lease, job, bundled)];
  else if (solver) passes = solvePasses(lease, job, supply, solver);
  else if (operation.kind === 'reduce') passes = reducePasses(lease, job, supply, operation.totals.length);
  else passes = [assignPass(lease, job, supply)];
  tables.fillFixed(onDevice ? undefined : operation);
  const nodes = job.size * job.count;
  const solvedNodes = solver ? nodes : 0;
  const counts = {
    unknowns: solvedNodes * job.components,
    bytes: passes.reduce((sum, pass) => sum + pass.traffic, 4 * supply.accesses * solvedNodes),
    leastBytes: 4 * supply.arrays * solvedNodes,
  };
  return { passes, tables, nodes, counts, loop: isWhole && job.across === 1 ? (passes[0].loop ?? 1) : 1 };
}

export async function prepare(site: Site, operation: Operation): Promise<Prepared> {
  const lease = new Lease(site.gpu);
  try {
    const { passes, ...rest } = await guarded(site.gpu, () => assemble(site, operation, lease));
    return {
      ...rest,
      lease,
      dispatches: await dispatchesOf(
        site,
        passes.filter((pass) => pass.groups > 0),
      ),
    };
  } catch (error) {
    lease.discard();
    throw error;
  }
}
