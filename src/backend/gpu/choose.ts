/** Chooses a kernel for `auto`: by rule, or by a short race on the device where the job is long enough to repay it. */

import { add, mul } from '../../expression/build.js';
import { type Axis, field, MEMBER, SPACE } from '../../expression/node.js';
import { type Program, type Shape, type Solve, solved, state } from '../program.js';
import type { Gpu } from './device.js';
import type { LineKernel } from './geometry.js';
import { GpuMachine } from './machine.js';

/** With this many lines, one thread for each fills any GPU. With few, it fills none. */
const MANY_LINES = 2 ** 15;
const FEW_LINES = 2 ** 10;
const SHORT_LINE = 8;

/** A race costs about as much as solving for this many unknowns, most of it in compiling. */
const RACE_UNKNOWNS = 2 ** 28;
const RACE_NODES = 2 ** 21;
const RACE_STEPS = 8;

const u = state('u');
const weight = field('weight', SPACE | MEMBER);

/** An implicit step of diffusion, with a table for each entry as in a real problem. */
function raceStep(axis: Axis): Solve {
  const [l, r, s] = [1, 2, 3].map((k) => [add(weight, k)]);
  return { kind: 'solve', grid: 0, axis, l, r, s, d: [add(mul(s[0], u), 1)], stores: [[u, solved(0)]] };
}

const RACES: Program[] = [{ routines: { step: [raceStep(0)] } }, { routines: { step: [raceStep(0), raceStep(1)] } }];

async function secondsOf(gpu: Gpu, kernel: LineKernel, shape: Shape): Promise<number> {
  const machine = await GpuMachine.open(gpu, RACES[shape.grids[0][1] > 1 ? 1 : 0], shape, kernel);
  try {
    await Promise.all([machine.run('step'), machine.status()]);
    const start = performance.now();
    await Promise.all([machine.run('step', 1, RACE_STEPS), machine.status()]);
    return (performance.now() - start) / 1000;
  } finally {
    machine.close();
  }
}

const winners = new WeakMap<Gpu, Map<string, LineKernel>>();

/** The faster of Thomas and the hybrid. PCR does log n times their work, and wins nowhere that time matters. */
export async function race(gpu: Gpu, { members, grids: [[nx, ny]] }: Shape): Promise<LineKernel> {
  const shape: Shape = { members: Math.min(members, Math.ceil(RACE_NODES / (nx * ny))), grids: [[nx, ny]] };
  const known = winners.get(gpu) ?? new Map<string, LineKernel>();
  winners.set(gpu, known);
  const key = [nx, ny, shape.members].map((size) => Math.round(Math.log2(size))).join();
  if (!known.has(key)) {
    const thomas = await secondsOf(gpu, 'thomas', shape);
    known.set(key, thomas < (await secondsOf(gpu, 'hybrid', shape)) ? 'thomas' : 'hybrid');
  }
  return known.get(key) as LineKernel;
}

/** `passes` guesses how often each line will be solved. */
export async function chooseKernel(gpu: Gpu, shape: Shape, passes: number): Promise<LineKernel> {
  const [nx, ny] = shape.grids[0];
  const lines = shape.members * (ny > 1 ? Math.min(nx, ny) : 1);
  // In software a barrier costs more than a whole row.
  if (gpu.software || lines >= MANY_LINES || Math.max(nx, ny) <= SHORT_LINE) return 'thomas';
  return lines < FEW_LINES || nx * ny * shape.members * passes < RACE_UNKNOWNS ? 'hybrid' : race(gpu, shape);
}
