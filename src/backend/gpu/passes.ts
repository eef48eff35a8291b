/** Puts kernels together from the files in shaders/ and the generated code, and sizes their dispatches. */

import assign from '../../../shaders/assign.wgsl';
import block from '../../../shaders/block.wgsl';
import common from '../../../shaders/common.wgsl';
import functions from '../../../shaders/functions.wgsl';
import hybrid from '../../../shaders/hybrid.wgsl';
import partition from '../../../shaders/partition.wgsl';
import pcr from '../../../shaders/pcr.wgsl';
import reduce from '../../../shaders/reduce.wgsl';
import rows from '../../../shaders/rows.wgsl';
import scalar from '../../../shaders/scalar.wgsl';
import separators from '../../../shaders/separators.wgsl';
import thomas from '../../../shaders/thomas.wgsl';
import thomasBundled from '../../../shaders/thomas-bundled.wgsl';
import thomasFactored from '../../../shaders/thomas-factored.wgsl';
import type { Lease } from './buffers.js';
import { bytesOf, type Limits, type LineKernel, type Lines, longestInWorkgroup, seating } from './geometry.js';
import { lengthOf } from './layout.js';
import { Binding } from './pipelines.js';
import { SMALL_PIVOT } from './pivots.js';

/** What supplies a kernel's rows and takes its results. */
export interface Supply {
  readonly code: string;
  readonly numbers: readonly number[];
  readonly pages: readonly GPUBuffer[];
}

/** One dispatch. */
export interface Pass {
  readonly code: string;
  readonly entryPoint: string;
  readonly groups: number;
  readonly buffers: ReadonlyMap<number, GPUBuffer>;
  /** The bytes that go to and from the kernel's own buffers. */
  readonly traffic: number;
  /** The most steps that it may take in one dispatch, for a kernel that has a time loop. */
  readonly loop?: number;
}

/** The lines of one operation, with `across` of them for each member and threads interleaved `width` at a time. */
export interface Job extends Lines {
  readonly across: number;
  readonly width: number;
}

export interface Solver {
  readonly kernel: LineKernel;
  readonly factored: boolean;
  /** Longer lines are partitioned first. */
  readonly longest: number;
}

interface Launch {
  readonly entryPoint: string;
  readonly files: readonly string[];
  readonly constants?: Record<string, number | boolean>;
  readonly parts?: number;
  readonly groups?: number;
  readonly work?: GPUBuffer;
  readonly links?: GPUBuffer;
  readonly traffic?: number;
  readonly loop?: number;
}

const GROUP = 64;
const BUNDLE_GROUP = 16;
const FOLD = 64;
const LONGEST_PART = 32;

/** llvmpipe silently ends an invocation's loops after 65,535 turns in all. This also keeps a dispatch short. */
const MOST_TURNS = 60_000;

/** The turns of the loops in block.wgsl for each row, should the compiler not unroll them. */
const turnsPerRow = (K: number) => (K === 1 ? 1 : (K + 1) * (K + 5));

/**
 * Thomas rounds more as lines grow, and beyond about a thousand rows it would miss 2e-5. A solve that is `repeated`
 * finds a small increment or correction, so there the cap on loops comes first.
 */
export function solverFor(
  kernel: LineKernel,
  limits: Limits,
  { size, components }: Lines,
  repeated: boolean,
  fixed: boolean,
): Solver {
  const longestThomas = Math.min(repeated ? 4200 : 1100, Math.floor(MOST_TURNS / (turnsPerRow(components) + 1)) - 2);
  const longest = kernel === 'thomas' ? longestThomas : longestInWorkgroup(kernel, limits, components);
  return { kernel, longest, factored: kernel === 'thomas' && repeated && fixed && size <= longest };
}

function algebra(K: number): string[] {
  if (K === 1) return [scalar, rows, `const SMALL_PIVOT = ${SMALL_PIVOT};`];
  const identity = Array.from({ length: K * K }, (_, k) => (k % (K + 1) === 0 ? '1.0' : '0.0'));
  const declarations = [
    `const K = ${K};`,
    `alias Block = mat${K}x${K}f;`,
    `alias Vector = vec${K}f;`,
    `const IDENTITY = Block(${identity.join(', ')});`,
    `const SMALL_PIVOT = ${SMALL_PIVOT};`,
  ];
  return [block, rows, declarations.join('\n')];
}

function pass(lease: Lease, job: Job, supply: Supply, launch: Launch): Pass {
  const { entryPoint, files, parts = 1, work, links, traffic = 0, loop } = launch;
  const NUMBERS = Math.max(1, Math.ceil(supply.numbers.length / 4));
  const constants = Object.entries({ NUMBERS, GROUP, WIDTH: job.width, ...launch.constants }).map(
    ([name, value]) => `const ${name} = ${value}${typeof value === 'number' ? 'u' : ''};`,
  );
  const sizes = new Uint32Array(4 + 4 * NUMBERS);
  sizes.set([job.size, job.count, job.across, parts, ...supply.numbers]);
  const buffers = new Map<number, GPUBuffer>(supply.pages.map((page, k) => [Binding.pages + k, page]));
  buffers.set(Binding.job, lease.upload('uniform', sizes));
  if (work) buffers.set(Binding.work, work);
  if (links) buffers.set(Binding.links, links);
  const library = /\bf_/.test(supply.code) ? [functions] : [];
  const code = [common, constants.join('\n'), ...files, ...library, supply.code].join('\n');
  const groups = launch.groups ?? Math.ceil(lengthOf({ size: parts, lines: job.count, width: job.width }) / GROUP);
  return { code, entryPoint, groups, buffers, traffic, loop };
}

/** A work array with `bytes` for each node, which is written once and read once. */
function workFor(lease: Lease, { size, count, width }: Job, bytes: number) {
  return {
    work: lease.take('storage', bytes * lengthOf({ size, lines: count, width })),
    traffic: 2 * bytes * size * count,
  };
}

export function bundledPass(lease: Lease, job: Job, supply: Supply): Pass {
  return pass(lease, job, supply, {
    entryPoint: 'thomas_bundled',
    files: [thomasBundled],
    constants: { GROUP: BUNDLE_GROUP },
    groups: Math.ceil(job.count / (4 * BUNDLE_GROUP)),
    ...workFor(lease, job, 4),
    loop: Math.floor(MOST_TURNS / (2 * (job.size + 2))),
  });
}

function thomasPass(lease: Lease, job: Job, supply: Supply, factored: boolean): Pass {
  const K = job.components;
  return pass(lease, job, supply, {
    entryPoint: factored ? 'thomas_factored' : 'thomas',
    files: [...algebra(K), factored ? thomasFactored : thomas],
    ...workFor(lease, job, bytesOf(K, factored ? 0 : 1, 1)),
    loop: Math.floor(MOST_TURNS / ((job.size + 2) * (turnsPerRow(K) + 1))),
  });
}

function workgroupPass(lease: Lease, job: Job, supply: Supply, kernel: 'pcr' | 'hybrid'): Pass {
  const seats = seating(kernel, lease.gpu.device.limits, job);
  const rounds = Math.ceil(Math.log2(seats.THREADS * seats.REDUCED)) + 1;
  const turns = (turnsPerRow(job.components) + 4) * (rounds * (seats.REDUCED + 1) + 2 * (seats.CHUNK + 1));
  return pass(lease, job, supply, {
    entryPoint: kernel,
    files: [...algebra(job.components), pcr, ...(kernel === 'hybrid' ? [hybrid] : [])],
    constants: { ...seats, GROUP: seats.THREADS * seats.LINES },
    groups: Math.ceil(job.count / seats.LINES),
    loop: Math.max(1, Math.floor(MOST_TURNS / turns)),
  });
}

export function solvePasses(lease: Lease, job: Job, supply: Supply, solver: Solver): Pass[] {
  const { kernel, longest } = solver;
  if (job.size <= longest) {
    return [
      kernel === 'thomas' ? thomasPass(lease, job, supply, solver.factored) : workgroupPass(lease, job, supply, kernel),
    ];
  }
  // Someone who asks for PCR gets as much of it as fits.
  const span = kernel === 'pcr' ? Math.min(LONGEST_PART, Math.ceil(job.size / longest)) : LONGEST_PART;
  const parts = Math.ceil(job.size / span);
  const linkBytes = bytesOf(job.components, 6, 3);
  const links = lease.take('storage', linkBytes * parts * job.count);
  const { work, traffic } = workFor(lease, job, bytesOf(job.components, 3, 1));
  const half = {
    files: [...algebra(job.components), partition],
    parts,
    work,
    links,
    traffic: traffic / 2 + linkBytes * parts * job.count,
  };
  const shorter = { ...job, size: parts, axis: 0 as const };
  return [
    pass(lease, job, supply, { ...half, entryPoint: 'condense' }),
    ...solvePasses(lease, shorter, { code: separators, numbers: [], pages: [links] }, solver),
    pass(lease, job, supply, { ...half, entryPoint: 'expand' }),
  ];
}

/** Hardware wants many threads; software pays for each one. */
export function assignPass(lease: Lease, job: Job, supply: Supply): Pass {
  const parts = Math.ceil(job.size / (lease.gpu.software ? 64 : 4));
  return pass(lease, job, supply, { entryPoint: 'assign', files: [assign], parts });
}

export function reducePasses(lease: Lease, job: Job, supply: Supply, totals: number): Pass[] {
  const first = Math.ceil(job.size / FOLD);
  const shared = {
    files: [reduce],
    constants: { TOTALS: totals },
    work: lease.take('storage', 4 * totals * first * job.count),
  };
  const passes = [pass(lease, job, supply, { ...shared, entryPoint: 'gather', parts: first })];
  const lists = { ...job, count: job.count / job.across, across: first * job.across, width: 1 };
  let size = lists.across;
  do {
    const parts = Math.ceil(size / FOLD);
    passes.push(pass(lease, { ...lists, size }, supply, { ...shared, entryPoint: 'fold', parts }));
    size = parts;
  } while (size > 1);
  return passes;
}
