/** Generates the WGSL that finds states and tables in their buffers. Sizes and offsets go into `job.numbers`. */

import { type Axis, axisBit, type Expr, type Field, MEMBER, TIME } from '../../expression/node.js';
import type { Lattice } from '../program.js';
import { lengthOf } from './layout.js';
import { Binding } from './pipelines.js';
import type { State } from './states.js';
import type { Table } from './tables.js';

export class Addresses {
  readonly numbers: number[] = [];
  /** The buffers to bind, from `Binding.pages` on. */
  readonly pages: GPUBuffer[] = [];
  readonly declarations: string[] = [];
  /** The statements of `enter`. */
  readonly prologue: string[] = [];
  private readonly bundled: boolean[] = [];
  private readonly privates = new Map<string, string>();

  constructor(
    private readonly axis: Axis,
    private readonly states: ReadonlyMap<string, State>,
  ) {}

  /** A variable that `enter` sets to `value()`, one for each `key`. */
  perLine(key: string, type: 'u32' | 'f32' | 'vec4f', value: () => string): string {
    const known = this.privates.get(key);
    if (known) return known;
    const text = value();
    const name = `${type === 'u32' ? 'place' : 'held'}${this.privates.size}`;
    this.privates.set(key, name);
    this.declarations.push(`var<private> ${name}: ${type};`);
    this.prologue.push(`${name} = ${text};`);
    return name;
  }

  /** With `bundled`, here and in `state`, the entries of four interleaved lines as one vector. */
  table(e: Expr, table: Table, bundled = false): string {
    const start = this.perLine(`table ${e.id}`, 'u32', () => {
      const [byMember, byAcross] = [e.depends & MEMBER, e.depends & axisBit(this.axis === 0 ? 1 : 0)];
      const line = byMember ? (byAcross ? 'line' : 'member') : byAcross ? 'across' : '0u';
      const slot = e.depends & TIME ? ` + slot * ${this.number(lengthOf(table))}` : '';
      return `${this.number(table.offset)} + line_start(${line}, ${this.number(table.size)}, ${table.width}u)${slot}`;
    });
    return this.entry(
      table.buffer,
      false,
      bundled,
      `${start}${e.depends & axisBit(this.axis) ? ` + i * ${table.width}u` : ''}`,
    );
  }

  /** A state at the node `at` of the line, or a total. `level` names the value of its ring's level. */
  state(e: Field, level: string | undefined, at: string, lattice?: Lattice, bundled = false): string {
    const state = this.states.get(e.name) as State;
    if (state.isTotal) return this.entry(state.buffer, true, false, `${this.number(state.offset)} + member`);
    const { start = [0, 0], stride = [1, 1] } = lattice ?? {};
    const steps = [stride[0] * state.width, stride[1] * state.nx * state.width];
    const by = e.shift[1 - this.axis];
    const key = `${lattice ? this.privates.size : ''} ${by} ${e.lag} ${e.name}`;
    const first = this.perLine(`state ${key}`, 'u32', () => {
      const terms = [
        this.number(state.offset + (start[0] + start[1] * state.nx) * state.width),
        `line_start(member, ${this.number(state.size)}, ${state.width}u)`,
        `${by ? `shifted(across, ${by}, job.across)` : 'across'} * ${this.number(steps[1 - this.axis])}`,
      ];
      if (level) terms.push(`u32(${level}) * ${this.number(lengthOf(state))}`);
      return terms.join(' + ');
    });
    const isLiteral = this.axis === 0 && !lattice;
    const step = isLiteral
      ? `${state.width}u`
      : this.perLine(`step ${lattice ? key : ''}`, 'u32', () => this.number(steps[this.axis]));
    return this.entry(state.buffer, true, bundled, `${first} + ${at} * ${step}`);
  }

  /** The distance from one line of a plane to the next. */
  acrossStep({ name }: Field): string {
    return this.number(this.axis === 0 ? (this.states.get(name) as State).nx : 1);
  }

  private number(value: number): string {
    const k = this.numbers.push(value) - 1;
    return `job.numbers[${k >> 2}].${'xyzw'[k & 3]}`;
  }

  private entry(buffer: GPUBuffer, writable: boolean, bundled: boolean, index: string): string {
    let k = this.pages.findIndex((page, j) => page === buffer && this.bundled[j] === bundled);
    if (k < 0) {
      k = this.pages.push(buffer) - 1;
      this.bundled.push(bundled);
      const space = writable ? 'storage, read_write' : 'storage';
      this.declarations.push(
        `@group(0) @binding(${Binding.pages + k}) var<${space}> page${k}: array<${bundled ? 'vec4f' : 'f32'}>;`,
      );
    }
    return bundled ? `page${k}[(${index}) / 4u]` : `page${k}[${index}]`;
  }
}
