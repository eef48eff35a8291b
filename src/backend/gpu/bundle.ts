/** Generates the functions of shaders/thomas-bundled.wgsl, for a factored solve that only adds and multiplies. */

import { axisBit, type Expr, type Field, MEMBER, SPACE, STATE } from '../../expression/node.js';
import { memoise, nodesOf } from '../../expression/walk.js';
import { type Solve, solved } from '../program.js';
import { Addresses } from './addresses.js';
import { type Generated, type Setting, wgslFunction } from './generate.js';
import type { Lowered, Rows } from './lower.js';
import { literal, operation as operationText } from './operators.js';
import type { Job } from './passes.js';

const ARITHMETIC = new Set(['const', 'add', 'sub', 'mul', 'neg']);
const LANES = [...'xyzw'];

/** Gives nothing for a solve of another kind, or where neighbouring lines belong to different planes. */
export function generateBundled(
  solve: Solve,
  { rows, values }: Lowered,
  { tables, states, levels }: Setting,
  job: Job,
): Generated | undefined {
  const { axis } = solve;
  const { l, r, d, sources } = rows as Rows;
  const targets = solve.stores.map(([target]) => target);
  const isLine = job.across === 1;
  const laneBit = isLine ? MEMBER : axisBit(axis === 0 ? 1 : 0);
  const suits = (e: Expr) => {
    if (tables.has(e)) return !(e.depends & laneBit) || (e.depends & axisBit(axis)) !== 0;
    if (e.op !== 'field') return ARITHMETIC.has(e.op) || e === solved(0);
    return (e.depends & SPACE) !== 0 && e.shift[1 - axis] === 0 && Math.abs(e.shift[axis]) <= 1 && !levels?.[e.name];
  };
  const nodes = nodesOf([...l, ...r, ...d, ...values, ...targets], (e) => tables.has(e));
  if (job.width < 8 || sources.length > 0 || !(isLine || job.across === job.count) || !nodes.every(suits))
    return undefined;

  const addresses = new Addresses(axis, states);
  const arrays = new Set<unknown>();
  let accesses = 0;
  const count = (array: unknown) => {
    arrays.add(array);
    accesses++;
  };
  /** In a plane, the lanes are a row or a column apart. */
  const places = (e: Field, at: string) => {
    const step = addresses.perLine('lanes', 'u32', () => addresses.acrossStep(e));
    return LANES.map((lane) => addresses.state(e, undefined, at).replace(/\]$/, ` + lanes.${lane} * ${step}]`));
  };
  const load = (e: Field, at: string) =>
    isLine ? addresses.state(e, undefined, at, undefined, true) : `vec4f(${places(e, at)})`;

  /** With `slides`, a state's values pass on from row to row, and only the newest is loaded. */
  function namer(statements: string[], slides = false) {
    const windows = memoise<string[]>((e) => {
      const at = (node: string, by: number) => load(e as Field, `shifted(${node}, ${by}, job.size)`);
      const window = [-1, 0, 1].map((by) => addresses.perLine(`window ${by} ${e.id}`, 'vec4f', () => at('0u', by - 1)));
      statements.push(`${window[0]} = ${window[1]};`, `${window[1]} = ${window[2]};`, `${window[2]} = ${at('i', 1)};`);
      count((e as Field).name);
      return window;
    });
    const unshifted = (e: Field) => nodes.find((other) => other.op === 'field' && other.name === e.name) as Field;
    return memoise<string>((e, name) => {
      const table = tables.get(e);
      let text: string;
      if (table && !(e.depends & axisBit(axis)))
        return addresses.perLine(`value ${e.id}`, 'vec4f', () => `vec4f(${addresses.table(e, table)})`);
      if (table) {
        count(e);
        text = `vec4f(${addresses.table(e, table, (e.depends & laneBit) !== 0)})`;
      } else if (e.op === 'field' && e.depends & STATE) {
        if (!slides) count(e.name);
        text = slides ? windows(unshifted(e))[e.shift[axis] + 1] : load(e, 'i');
      } else if (e.op === 'const') text = `vec4f(${literal(e.value)})`;
      else text = e === solved(0) ? 'v' : operationText(e, e.args.map(name));
      statements.push(`let v${statements.length} = ${text};`);
      return `v${statements.length - 1}`;
    });
  }

  const [row, upper, store]: string[][] = [[], [], []];
  const entries = [l[0], d[0]].map(namer(row, true));
  row.push(`return Bundle(${entries});`);
  const ratio = namer(upper)(r[0]);
  upper.push(`return ${ratio};`);
  const results = values.map(namer(store));
  targets.forEach((target, k) => {
    count(`store ${target.name}`);
    store.push(`let out${k} = all_watched(${results[k]});`);
    // A repeated lane holds no result, so the first lane is written last.
    const writes = isLine
      ? [`${load(target, 'i')} = out${k};`]
      : places(target, 'i').map((place, lane) => `${place} = out${k}.${LANES[lane]};`);
    store.push(...writes.toReversed());
  });
  const code = [
    addresses.declarations.join('\n'),
    wgslFunction('enter(line: u32, slot: u32)', ['select_line(line);', ...addresses.prologue]),
    wgslFunction('row(i: u32) -> Bundle', row),
    wgslFunction('upper(i: u32) -> vec4f', upper),
    wgslFunction('store(i: u32, v: vec4f)', store),
  ].join('\n\n');
  return { code, numbers: addresses.numbers, pages: addresses.pages, accesses, arrays: arrays.size };
}
