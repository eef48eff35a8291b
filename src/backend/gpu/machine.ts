/** A program on the device. Its states stay there, and an operation is prepared when it is first run. */

import { STATE } from '../../expression/node.js';
import { nodesOf } from '../../expression/walk.js';
import { type Machine, Unsupported } from '../backend.js';
import { expressionsOf, type Operation, type Program, type Shape } from '../program.js';
import { download, Lease } from './buffers.js';
import { answerOf, type Gpu, guarded } from './device.js';
import type { LineKernel } from './geometry.js';
import { widthFor } from './layout.js';
import { lockstep, type Prepared, prepare, type Site } from './prepare.js';
import { createStates, readState, roundState } from './states.js';
import { STATUS_BYTES, Watch } from './status.js';
import { CLOCK_STRIDE, stepsPerSubmission, submit } from './submit.js';
import { MOST_STEPS } from './tables.js';

/** Node (i, j) of member m is the float32 number `offset + (m - m % width) * nx * ny + m % width + (i + j * nx) * width`. */
export interface StateBuffer {
  readonly device: GPUDevice;
  /** A storage buffer that can also be copied from. It is valid until the machine is closed. */
  readonly buffer: GPUBuffer;
  readonly offset: number;
  readonly nx: number;
  readonly ny: number;
  readonly members: number;
  readonly width: number;
}

const MOST_COMPONENTS = 4;

function assertSupported(operation: Operation): void {
  if (operation.kind === 'solve' && operation.d.length > MOST_COMPONENTS) {
    throw new Unsupported(
      `the GPU solves systems of up to ${MOST_COMPONENTS} equations, and this has ${operation.d.length}. Use the backend "cpu".`,
    );
  }
  const withState = nodesOf(expressionsOf(operation), (e) => !(e.depends & STATE));
  if (withState.some((e) => e.op === 'external' && e.depends & STATE)) {
    throw new Unsupported(
      'the GPU cannot apply a JavaScript function or a table to the solution. Use the backend "cpu".',
    );
  }
}

export class GpuMachine implements Machine {
  readonly kernel: LineKernel;
  private readonly prepared = new Map<Operation, Prepared>();
  /** The last of the calls made so far. Once one has failed, so do all after it. */
  private queue: Promise<unknown> = Promise.resolve();
  private readonly inFlight: Promise<unknown>[] = [];
  private hasRun = false;
  private isClosed = false;

  private constructor(
    private readonly site: Site,
    private readonly lease: Lease,
  ) {
    this.kernel = site.kernel;
  }

  static async open(gpu: Gpu, program: Program, shape: Shape, kernel: LineKernel): Promise<GpuMachine> {
    const operations = Object.values(program.routines).flat();
    operations.forEach(assertSupported);
    const memberIsLine =
      shape.grids.every(([, ny]) => ny === 1) && !operations.some((e) => e.kind === 'solve' && e.axis === 1);
    const width = kernel === 'thomas' && memberIsLine ? widthFor(shape.members, lockstep(gpu)) : 1;
    const lease = new Lease(gpu);
    try {
      const arrays = await guarded(gpu, () => ({
        states: createStates(lease, program, shape, width),
        clock: lease.take('uniform', MOST_STEPS * CLOCK_STRIDE),
        status: lease.upload('storage', new Uint32Array((shape.members * STATUS_BYTES) / 4)),
      }));
      const watch = new Watch(shape.members);
      return new GpuMachine({ gpu, program, shape, kernel, width, inputs: new Map(), watch, ...arrays }, lease);
    } catch (error) {
      lease.discard();
      throw error;
    }
  }

  write(name: string, values: Float32Array | Float64Array): void {
    const { gpu, states, inputs, watch } = this.site;
    const state = states.get(name);
    if (state) {
      if (!state.isTotal) watch.inspectState(values, state.size);
      const rounded = roundState(state, values);
      void this.inTurn(() => guarded(gpu, () => gpu.device.queue.writeBuffer(state.buffer, 4 * state.offset, rounded)));
      return;
    }
    const copy = new Float64Array(values);
    void this.inTurn(() => {
      const old = inputs.get(name);
      if (old?.length === copy.length && old.every((value, i) => value === copy[i])) return;
      inputs.set(name, copy);
      for (const [operation, { tables, lease }] of this.prepared) {
        if (!tables.inputs.has(name)) continue;
        lease.release();
        this.prepared.delete(operation);
      }
    });
  }

  run(routine: string, first = 0, count = 1): Promise<void> {
    return this.inTurn(async () => {
      const { site } = this;
      const operations: Prepared[] = [];
      for (const operation of site.program.routines[routine]) {
        const prepared = this.prepared.get(operation) ?? (await prepare(site, operation));
        this.prepared.set(operation, prepared);
        operations.push(prepared);
      }
      const most = stepsPerSubmission(site, operations);
      for (let done = 0; done < count && operations.length > 0; done += most) {
        // The device always has the next submission waiting, and the host never runs further ahead than that.
        if (this.inFlight.length === 2) await this.inFlight.shift();
        await submit(site, operations, first + done, Math.min(most, count - done));
        const finished = answerOf(site.gpu, site.gpu.device.queue.onSubmittedWorkDone());
        finished.catch(() => undefined);
        this.inFlight.push(finished);
        this.hasRun ||= site.program.routines[routine].some((operation) => operation.kind === 'solve');
      }
    });
  }

  read(name: string): Promise<Float64Array> {
    const { gpu, states, shape } = this.site;
    const state = states.get(name);
    const [nx, ny] = shape.grids[0];
    return this.inTurn(() => (state ? readState(gpu, state) : new Float64Array(shape.members * nx * ny)));
  }

  status(): Promise<Uint8Array> {
    const { gpu, status: buffer, watch } = this.site;
    const bytes = watch.members * STATUS_BYTES;
    return this.inTurn(async () => {
      const status = await download(gpu, { buffer, offset: 0, bytes }, (report) => watch.judge(report, this.hasRun));
      gpu.device.queue.writeBuffer(buffer, 0, new Uint8Array(bytes));
      return status;
    });
  }

  /** Where a state lies, for drawing it with no read-back. All earlier calls are on the device's queue by then. */
  stateBuffer(name: string): Promise<StateBuffer | undefined> {
    const { gpu, states } = this.site;
    return this.inTurn(() => {
      const state = states.get(name);
      if (!state) return undefined;
      const { buffer, offset, nx, size, lines, width } = state;
      return { device: gpu.device, buffer, offset, nx, ny: size / nx, members: lines, width };
    });
  }

  close(): void {
    if (this.isClosed) return;
    const leases = () => [this.lease, ...[...this.prepared.values()].map((operation) => operation.lease)];
    this.queue.then(
      () => leases().map((lease) => lease.release()),
      () => leases().map((lease) => lease.discard()),
    );
    this.isClosed = true;
  }

  private inTurn<T>(work: () => T | Promise<T>): Promise<T> {
    if (this.isClosed) throw new Error('a GPU machine was used after it had been closed');
    const result = this.queue.then(work);
    // A failure that nobody waits for here reaches the next call that is waited for.
    result.catch(() => undefined);
    this.queue = result;
    return result;
  }
}
