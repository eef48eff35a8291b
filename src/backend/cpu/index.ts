import type { Backend, Machine } from '../backend.js';
import type { Program, Shape } from '../program.js';
import { referenceBackend } from '../reference/index.js';
import { Arena } from './arena.js';
import { solveBatch } from './batch.js';
import { compile } from './compile.js';
import { CpuMachine } from './machine.js';
import { threading } from './team.js';

/** A WebAssembly memory cannot shrink, so one that has grown past this is dropped when its last machine closes. */
const KEPT_BYTES = 2 ** 29;

let arena: Arena | undefined;

function dropIfLarge(): void {
  if (!arena?.isEmpty || arena.memory.buffer.byteLength <= KEPT_BYTES) return;
  arena = undefined;
  threading.team?.dismiss();
}

async function open(program: Program, shape: Shape): Promise<Machine> {
  const compiled = compile(program, shape);
  if (!compiled) return referenceBackend.open(program, shape);
  arena ??= new Arena(threading.team !== undefined);
  return new CpuMachine(arena, compiled, shape, dropIfLarge);
}

/** Float64 in WebAssembly SIMD, compiled from each program when it first runs. */
export const cpuBackend: Backend = {
  name: 'cpu',
  precision: 'double',
  batchNodes: 2 ** 21,
  open,
  solveBatch: (batch, solution, status) => solveBatch(open, batch, solution, status),
};
