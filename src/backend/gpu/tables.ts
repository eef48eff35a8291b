/** An operation's tables: evaluated on the host, then laid out on the device in the order in which its kernel reads. */

import { type Axis, axisBit, type Expr, MEMBER, SPACE, TIME } from '../../expression/node.js';
import { nodesOf } from '../../expression/walk.js';
import type { Operation } from '../program.js';
import type { Lease } from './buffers.js';
import { allocate, interleave, type Layout, lengthOf, type Region, widthFor } from './layout.js';
import { fixedMatrix, type Lowered } from './lower.js';
import { examine } from './pivots.js';
import { HUGE, type Watch } from './status.js';
import { type Domain, type Extent, entriesOf, extentOf, spread, tabulate } from './tabulate.js';

/** A table that depends on time has this layout once for each step of a window. */
export interface Table extends Region, Layout {}

export const MOST_STEPS = 256;
const WINDOW_ENTRIES = 2 ** 20;

export interface TableOrder {
  readonly axis: Axis;
  readonly width: number;
}

export class Tables {
  readonly placed = new Map<Expr, Table>();
  /** How many steps the tables can hold at once. */
  readonly window: number;
  /** The inputs from which the fixed tables were made. */
  readonly inputs = new Set<string>();
  /** The members for which the fixed tables are not to be trusted. */
  private readonly doubts = new Set<number>();
  private readonly timed: Expr[];
  /** The fixed parts of the tables that depend on time. */
  private readonly kept = new Map<Expr, Float64Array>();

  /** Call it within `guarded`. */
  constructor(
    private readonly lease: Lease,
    private readonly lowered: Lowered,
    private readonly order: TableOrder,
    private readonly domain: Domain,
    private readonly watch: Watch,
  ) {
    const all = [...lowered.tables];
    this.timed = all.filter((e) => e.depends & TIME);
    const entries = this.timed.reduce((sum, e) => sum + entriesOf(e.depends, domain.extent), 1);
    this.window = Math.max(1, Math.min(MOST_STEPS, Math.floor(WINDOW_ENTRIES / entries)));
    const layouts = all.map((e) => {
      const size = extentOf(e.depends, domain.extent)[order.axis];
      const lines = entriesOf(e.depends, domain.extent) / size;
      return { size, lines, width: e.depends & axisBit(order.axis) ? widthFor(lines, order.width) : 1 };
    });
    const regions = allocate(
      lease,
      layouts.map((layout, k) => lengthOf(layout) * (all[k].depends & TIME ? this.window : 1)),
    );
    for (const [k, e] of all.entries()) this.placed.set(e, { ...layouts[k], ...regions[k] });
  }

  /** Uploads the tables that do not depend on time. With `examined`, the host looks at that operation's pivots too. */
  fillFixed(examined?: Operation): void {
    const known = new Map<Expr, Float64Array>();
    const matrix = examined && fixedMatrix(examined);
    const fixed = [...this.placed.keys()].filter((e) => !(e.depends & TIME));
    const isFixedPart = (e: Expr) => !(e.depends & TIME);
    const parts = nodesOf(this.timed, isFixedPart).filter((e) => isFixedPart(e) && e.op !== 'const');
    if (matrix) {
      const entries = matrix.entries.map((e) => spread(e, matrix.pivots.depends));
      const shared = this.lowered.rows?.coefficients.filter((e) => e.op !== 'const') ?? [];
      known.set(
        matrix.pivots,
        this.pivotsOf(tabulate([...entries, ...shared], this.domain, known), matrix.pivots.depends),
      );
    }
    tabulate([...fixed, ...parts], this.domain, known);
    for (const e of fixed) this.upload(e, known.get(e) as Float64Array, this.doubts);
    for (const e of parts) this.kept.set(e, known.get(e) as Float64Array);
    for (const e of nodesOf([...fixed, ...parts, ...(matrix?.entries ?? [])]))
      if (e.op === 'field') this.inputs.add(e.name);
  }

  /** Uploads the tables for the steps of one submission. */
  fillWindow(firstStep: number, steps: number): void {
    const doubts = new Set<number>();
    const [nx, ny, members] = this.domain.extent;
    const domain = { ...this.domain, firstStep, extent: [nx, ny, members, steps] satisfies Extent };
    for (const [k, values] of tabulate(this.timed, domain, new Map(this.kept)).entries()) {
      this.upload(this.timed[k], values, doubts, steps);
    }
    this.watch.doubt(this.doubts);
    this.watch.doubt(doubts);
  }

  private everyMember(doubts: Set<number>): void {
    for (let member = 0; member < this.watch.members; member++) doubts.add(member);
  }

  private pivotsOf([l, r, s]: Float64Array[], depends: number): Float64Array {
    const sizes = extentOf(depends, this.domain.extent);
    const { axis } = this.order;
    const [size, across, stride] = [sizes[axis], sizes[1 - axis], axis === 0 ? 1 : sizes[0]];
    const pivots = new Float64Array(entriesOf(depends, this.domain.extent));
    for (let line = 0; line < pivots.length / size; line++) {
      const start = (line - (line % stride)) * size + (line % stride);
      if (examine({ l, r, s, start, stride, size }, pivots) !== 'doubtful') continue;
      if (depends & MEMBER) this.doubts.add(Math.floor(line / across));
      else this.everyMember(this.doubts);
    }
    return pivots;
  }

  private upload(e: Expr, all: Float64Array, doubts: Set<number>, steps = 1): void {
    const table = this.placed.get(e) as Table;
    const { extent } = this.domain;
    const [entries, length] = [entriesOf(e.depends, extent), lengthOf(table)];
    const values = all.subarray(0, steps * entries);
    const largest = this.watch.inspect(values, e.depends & MEMBER ? entriesOf(e.depends & SPACE, extent) : undefined);
    for (let member = 0; member < largest.length && !this.lowered.optional.has(e); member++) {
      if (largest[member] < HUGE) continue;
      if (e.depends & MEMBER) doubts.add(member);
      else this.everyMember(doubts);
    }
    const naturalWidth = this.order.axis === 1 && table.size > 1 ? extentOf(e.depends, extent)[0] : 1;
    const rounded = new Float32Array(steps * length);
    for (let step = 0; step < steps; step++) {
      const from = values.subarray(step * entries, (step + 1) * entries);
      interleave(from, naturalWidth, rounded.subarray(step * length), table);
    }
    this.lease.gpu.device.queue.writeBuffer(table.buffer, 4 * table.offset, rounded);
  }
}
