import { OutOfMemory } from '../backend.js';
import { type Kernel, remember } from './compile.js';
import type { Exports } from './drive.js';
import type { Team } from './team.js';
import { MOST_PAGES, PAGE_BYTES } from './wasm.js';

const CACHE_LINE = 64;

/** One WebAssembly memory, which machines take pieces of and give back, so that its pages are mapped only once. */
export class Arena {
  readonly memory: WebAssembly.Memory;
  /** The pieces in use, in order of address. */
  private readonly pieces: { start: number; end: number }[] = [];
  private readonly instances = new WeakMap<Kernel, Exports>();

  constructor(readonly shared: boolean) {
    this.memory = new WebAssembly.Memory({ initial: 1, maximum: MOST_PAGES, shared });
  }

  get isEmpty(): boolean {
    return this.pieces.length === 0;
  }

  /** The address of a piece that holds whatever was left there. */
  allocate(bytes: number): number {
    // An odd number of cache lines keeps arrays of one length from falling on the same cache sets.
    const length = (Math.ceil(bytes / CACHE_LINE) | 1) * CACHE_LINE;
    const { pieces } = this;
    let [start, k] = [0, 0];
    while (k < pieces.length && pieces[k].start - start < length) start = pieces[k++].end;
    this.reserve(start + Math.max(bytes, length));
    pieces.splice(k, 0, { start, end: start + length });
    return start;
  }

  release(address: number): void {
    const position = this.pieces.findIndex(({ start }) => start === address);
    this.pieces.splice(position, 1);
  }

  /** A view that lasts until the next `allocate`. */
  numbers(address: number, length: number): Float64Array {
    return new Float64Array(this.memory.buffer, address, length);
  }

  exports(kernel: Kernel): Exports {
    return remember(this.instances, kernel, () => {
      const host = { ...kernel.imports, memory: this.memory } as unknown as WebAssembly.ModuleImports;
      return new WebAssembly.Instance(kernel.module, { host }).exports as unknown as Exports;
    });
  }

  private reserve(bytes: number): void {
    const pages = this.memory.buffer.byteLength / PAGE_BYTES;
    const needed = Math.ceil(bytes / PAGE_BYTES);
    if (needed <= pages) return;
    try {
      this.memory.grow(Math.max(needed, Math.min(2 * pages, pages + 1024, MOST_PAGES)) - pages);
    } catch {
      const size = `${(bytes / 2 ** 30).toFixed(1)} GiB`;
      throw new OutOfMemory(
        `the cpu backend needs ${size} of memory, and cannot get it (4 GiB at most). Use fewer nodes.`,
      );
    }
  }
}

/** A WebAssembly memory cannot shrink, so one that has grown past this is dropped when its last machine closes. */
const KEPT_BYTES = 2 ** 29;

/** Keeps an arena from call to call. It is in shared memory if there is a team of threads when it is made. */
export class ArenaPool {
  private arena?: Arena;

  constructor(private readonly team: () => Team | undefined) {}

  get(): Arena {
    this.arena ??= new Arena(this.team() !== undefined);
    return this.arena;
  }

  trim(): void {
    if (!this.arena?.isEmpty || this.arena.memory.buffer.byteLength <= KEPT_BYTES) return;
    this.arena = undefined;
    this.team()?.dismiss();
  }
}
