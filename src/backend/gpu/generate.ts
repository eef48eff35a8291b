/** Generates the functions that the kernels in shaders/ call: `enter`, `row`, `store` and those of a reduction. */

import { type Axis, axisBit, type Expr, type Field, STATE, ZERO } from '../../expression/node.js';
import { memoise, nodesOf } from '../../expression/walk.js';
import { type Copy, type Lattice, type Operation, type Program, type Reduce, solved } from '../program.js';
import { Addresses } from './addresses.js';
import { type Lowered, levelOf, type Rows, targetsOf } from './lower.js';
import { literal, operation as operationText } from './operators.js';
import type { State } from './states.js';
import type { Table } from './tables.js';

export interface Setting {
  readonly levels: Program['levels'];
  readonly states: ReadonlyMap<string, State>;
  readonly tables: ReadonlyMap<Expr, Table>;
  /** Whether the kernel asks for the rows of a line in order, from the first. */
  readonly inOrder: boolean;
  readonly factored: boolean;
}

export interface Generated {
  readonly code: string;
  readonly numbers: readonly number[];
  readonly pages: readonly GPUBuffer[];
  /** For each node of a line: the loads and stores that the code makes, and the arrays that it touches. */
  readonly accesses: number;
  readonly arrays: number;
}

export const wgslFunction = (signature: string, statements: readonly string[]): string =>
  `fn ${signature} {\n${statements.map((statement) => `  ${statement}\n`).join('')}}`;

const isState = (e: Expr): e is Field => e.op === 'field' && (e.depends & STATE) !== 0;

class Generator {
  readonly addresses: Addresses;
  readonly arrays = new Set<unknown>();
  accesses = 0;

  constructor(
    private readonly axis: Axis,
    private readonly components: number,
    private readonly setting: Setting,
  ) {
    this.addresses = new Addresses(axis, setting.states);
  }

  row({ l, r, s, d, sources }: Rows): string {
    const K = this.components;
    const statements: string[] = [];
    const windows = this.setting.inOrder ? this.slide([...l, ...r, ...s, ...d], statements) : undefined;
    const name = this.namer(statements, windows);
    // WGSL lists a matrix column after column.
    const block = (entries: readonly Expr[]) =>
      `Block(${entries.map((_, k) => name(entries[(k % K) * K + Math.floor(k / K)])).join(', ')})`;
    const upper = this.setting.factored ? [ZERO] : r;
    const result = `Row(${[l, upper, s].map(block).join(', ')}, Vector(${d.map(name).join(', ')}))`;
    const watches = sources.map((term) => `watch_source(${name(term)});`);
    return wgslFunction('row(i: u32) -> Row', [...statements, ...watches, `return ${result};`]);
  }

  upper({ r }: Rows): string {
    const statements: string[] = [];
    const result = this.namer(statements)(r[0]);
    return wgslFunction('upper(i: u32) -> f32', [...statements, `return ${result};`]);
  }

  store(targets: readonly Field[], values: readonly Expr[]): string {
    const statements: string[] = [];
    const names = values.map(this.namer(statements));
    this.accesses += targets.length;
    for (const target of targets) this.arrays.add(`store ${target.name}`);
    const writes = targets.map((target, k) => `${this.state(target, 'i')} = watched(${names[k]});`);
    return wgslFunction('store(i: u32, v: Vector)', [...statements, ...writes]);
  }

  copy({ from, to }: Copy): string {
    const [source, target] = [from, to].map((lattice) => this.state(lattice.field, 'i', lattice));
    return wgslFunction('store(i: u32, v: Vector)', [`${target} = ${source};`]);
  }

  reduction({ totals }: Reduce): string[] {
    const statements: string[] = [];
    const name = this.namer(statements);
    const names = totals.map(([, , value]) => name(value));
    const combined = totals.map(([, how], k) => (how === 'sum' ? `a[${k}] + b[${k}]` : `f_${how}(a[${k}], b[${k}])`));
    const writes = totals.map(([target], k) => `${this.state(target, '')} = result[${k}];`);
    return [
      wgslFunction('measure(i: u32) -> Totals', [...statements, `return Totals(${names.join(', ')});`]),
      wgslFunction('combine(a: Totals, b: Totals) -> Totals', [`return Totals(${combined.join(', ')});`]),
      wgslFunction('store_totals(result: Totals)', writes),
    ];
  }

  /** Names each value once: in `enter` if it is constant along the line, and otherwise in `statements`. */
  private namer(statements: string[], known?: Map<Expr, string>): (e: Expr) => string {
    return memoise<string>((e, name) => {
      if (e.op === 'const' && !this.setting.tables.has(e)) return literal(e.value);
      if (!(e.depends & axisBit(this.axis)))
        return this.addresses.perLine(`value ${e.id}`, 'f32', () => this.text(e, name));
      const text = known?.get(e) ?? this.text(e, name);
      statements.push(`let v${statements.length} = ${text};`);
      return `v${statements.length - 1}`;
    });
  }

  private text(e: Expr, name: (e: Expr) => string): string {
    const table = this.setting.tables.get(e);
    if ((table || isState(e)) && e.depends & axisBit(this.axis)) {
      this.accesses++;
      this.arrays.add(isState(e) ? e.name : e);
    }
    if (table) return this.addresses.table(e, table);
    if (isState(e)) return this.state(e, e.shift[this.axis] ? `shifted(i, ${e.shift[this.axis]}, job.size)` : 'i');
    if (e.op === 'index' || e.op === 'edge') {
      const [at, size] = e.axis === this.axis ? ['i', 'job.size'] : ['across', 'job.across'];
      return e.op === 'index' ? `f32(${at})` : `f32(${at} == ${e.end === 0 ? '0u' : `${size} - 1u`})`;
    }
    if (e.op !== 'variable') return operationText(e, e.args.map(name));
    const component = Array.from({ length: this.components }, (_, k) => solved(k)).indexOf(e);
    if (component < 0) throw new Error(`a program holds the unbound ${e.name}`);
    return this.components === 1 ? 'v' : `v[${component}]`;
  }

  private state(e: Field, at: string, lattice?: Lattice): string {
    const level = levelOf(e, this.setting.levels);
    return this.addresses.state(e, level === ZERO ? undefined : this.namer([])(level), at, lattice);
  }

  /** Where rows read a state at neighbouring nodes, passes its values on from row to row, and loads only the newest. */
  private slide(roots: readonly Expr[], statements: string[]): Map<Expr, string> {
    const groups = new Map<string, Field[]>();
    for (const e of nodesOf(roots, (node) => !(node.depends & STATE)).filter(isState)) {
      const key = `${e.shift[1 - this.axis]} ${e.lag} ${e.name}`;
      if (Math.abs(e.shift[this.axis]) <= 1) groups.set(key, [...(groups.get(key) ?? []), e]);
    }
    const names = new Map<Expr, string>();
    for (const [key, reads] of groups) {
      if (reads.length < 2) continue;
      const at = (node: string, by: number) => this.state(reads[0], `shifted(${node}, ${by}, job.size)`);
      const window = [-1, 0, 1].map((by) =>
        this.addresses.perLine(`window ${by} ${key}`, 'f32', () => at('0u', by - 1)),
      );
      statements.push(`${window[0]} = ${window[1]};`, `${window[1]} = ${window[2]};`, `${window[2]} = ${at('i', 1)};`);
      for (const e of reads) names.set(e, window[e.shift[this.axis] + 1]);
      this.accesses++;
      this.arrays.add(reads[0].name);
    }
    return names;
  }
}

export function generate(operation: Operation, { rows, values }: Lowered, setting: Setting): Generated {
  const generator = new Generator(operation.kind === 'solve' ? operation.axis : 0, rows?.d.length ?? 1, setting);
  const functions: string[] = [];
  if (rows) functions.push(generator.row(rows), ...(setting.factored ? [generator.upper(rows)] : []));
  if (operation.kind === 'copy') functions.push(generator.copy(operation));
  else if (operation.kind === 'reduce') functions.push(...generator.reduction(operation));
  else functions.push(generator.store(targetsOf(operation), values));
  const { declarations, prologue, numbers, pages } = generator.addresses;
  const enter = wgslFunction('enter(line: u32, slot: u32)', ['select_line(line);', ...prologue]);
  const code = [declarations.join('\n'), enter, ...functions].join('\n\n');
  return { code, numbers, pages, accesses: generator.accesses, arrays: generator.arrays.size };
}
