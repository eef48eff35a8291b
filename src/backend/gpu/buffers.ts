/** Buffers, which go back to a pool of their device when their owner has finished. */

import { OutOfMemory } from '../backend.js';
import { answerOf, type Gpu, guarded } from './device.js';
import { count } from './profile.js';

/** The values of `GPUBufferUsage`, which is no global in Node. */
const [MAP_READ, COPY_SRC, COPY_DST, UNIFORM, STORAGE, QUERY_RESOLVE] = [1, 4, 8, 64, 128, 512];
const USAGES = {
  storage: STORAGE | COPY_SRC | COPY_DST,
  uniform: UNIFORM | COPY_DST,
  staging: MAP_READ | COPY_DST,
  timestamps: QUERY_RESOLVE | COPY_SRC,
};

const MOST_IDLE_BYTES = 2 ** 28;
const MOST_IDLE_BUFFERS = 256;

const pools = new WeakMap<Gpu, GPUBuffer[]>();

function poolOf(gpu: Gpu): GPUBuffer[] {
  const pool = pools.get(gpu) ?? [];
  pools.set(gpu, pool);
  return pool;
}

/** Up by at most an eighth, so that batches of nearly the same size share buffers. */
function sizeClass(bytes: number): number {
  const unit = Math.max(256, 2 ** (Math.floor(Math.log2(Math.max(1, bytes))) - 3));
  return Math.ceil(Math.max(1, bytes) / unit) * unit;
}

/** The buffers of one owner. The queue keeps order, so they may be released while work on them is still pending. */
export class Lease {
  private readonly buffers: GPUBuffer[] = [];

  constructor(readonly gpu: Gpu) {}

  /** A buffer with any contents. Call it within `guarded`. */
  take(kind: keyof typeof USAGES, bytes: number): GPUBuffer {
    const { device, bindingBytes } = this.gpu;
    if (bytes > bindingBytes) {
      throw new OutOfMemory(`an array of ${bytes} bytes exceeds the ${bindingBytes} that this GPU can bind`);
    }
    const [size, usage] = [Math.min(sizeClass(bytes), bindingBytes), USAGES[kind]];
    const pool = poolOf(this.gpu);
    const idle = pool.findLastIndex((buffer) => buffer.size === size && buffer.usage === usage);
    const buffer = idle < 0 ? device.createBuffer({ size, usage }) : pool.splice(idle, 1)[0];
    this.buffers.push(buffer);
    return buffer;
  }

  upload(kind: keyof typeof USAGES, values: Uint32Array<ArrayBuffer>): GPUBuffer {
    const buffer = this.take(kind, values.byteLength);
    this.gpu.device.queue.writeBuffer(buffer, 0, values);
    return buffer;
  }

  release(): void {
    const pool = poolOf(this.gpu);
    pool.push(...this.buffers.splice(0));
    let bytes = pool.reduce((sum, buffer) => sum + buffer.size, 0);
    while (bytes > MOST_IDLE_BYTES || pool.length > MOST_IDLE_BUFFERS) {
      bytes -= pool[0].size;
      pool.shift()?.destroy();
    }
  }

  /** After a failure, when a buffer may be invalid and memory may be short: frees these and the idle ones. */
  discard(): void {
    for (const buffer of [...this.buffers.splice(0), ...poolOf(this.gpu).splice(0)]) buffer.destroy();
  }
}

/** Reads part of a buffer back, once all work before it is done. `use` must not keep the bytes that it is given. */
export async function download<T>(
  gpu: Gpu,
  { buffer, offset, bytes }: { buffer: GPUBuffer; offset: number; bytes: number },
  use: (bytes: ArrayBuffer) => T,
): Promise<T> {
  const lease = new Lease(gpu);
  try {
    const staging = await guarded(gpu, () => {
      const target = lease.take('staging', bytes);
      const encoder = gpu.device.createCommandEncoder();
      encoder.copyBufferToBuffer(buffer, offset, target, 0, bytes);
      gpu.device.queue.submit([encoder.finish()]);
      return target;
    });
    await answerOf(gpu, staging.mapAsync(MAP_READ, 0, bytes));
    count({ readBacks: 1 });
    const result = use(staging.getMappedRange(0, bytes));
    staging.unmap();
    lease.release();
    return result;
  } catch (error) {
    lease.discard();
    throw error;
  }
}
