import { add, call } from '../../expression/build.js';
import {
  type Axis,
  axisBit,
  type Expr,
  type Field,
  field,
  MEMBER,
  SPACE,
  STATE,
  variable,
} from '../../expression/node.js';
import { rewriter } from '../../expression/walk.js';
import { isFixed } from '../hoist.js';
import type { Operation, Reduce } from '../program.js';
import { eliminate } from './elimination.js';
import { type Layout, laneBit, type Slot } from './layout.js';
import { carriesFor, interior, mapValues, type Pass, type Stage, type Sweep, valuesOf } from './pass.js';
import { worthTabulating } from './tables.js';

/** A routine as stages. `setup` fills the tables, and has to run again only after the host has written an input. */
export interface Plan {
  readonly setup: Sweep[];
  readonly stages: Stage[];
  /** The tables and the work space. */
  readonly slots: Map<string, Slot>;
}

const VARYING = STATE | SPACE | MEMBER;
const STARTS = { min: Number.POSITIVE_INFINITY, max: Number.NEGATIVE_INFINITY, sum: 0 };

function reduction({ totals }: Reduce): Pass {
  const carries = totals.map(([, how, value], k) => {
    const soFar = variable(`total${k}`, VARYING);
    return { variable: soFar, start: STARTS[how], next: how === 'sum' ? add(soFar, value) : call(how, soFar, value) };
  });
  return { carries, stores: [], totals: totals.map(([target, how], k) => [target, how, carries[k].variable]) };
}

/**
 * Plans a routine. Fixed values that are the same on every line always go into tables. The others, the factors of a
 * solve among them, do so only if the routine is `repeated`, since their tables are as large as a state.
 */
export function planRoutine(operations: readonly Operation[], layout: Layout, repeated: boolean): Plan {
  const plan: Plan = { setup: [], stages: [], slots: new Map() };

  function declare(name: string, depends: number, grid: number, owner: Slot['owner'], walk?: Axis): Field {
    plan.slots.set(name, { name, depends, grid, levels: 1, owner, walk });
    return field(name, depends);
  }

  /** Moves the fixed values of a sweep into tables: those that differ between lines, or with `narrow` the others. */
  function tabulate(sweep: Sweep, narrow: boolean): Sweep {
    const { grid, axis } = sweep;
    const across = laneBit(layout, axis);
    const isNarrow = (e: Expr) => layout.lanes > 1 && !(e.depends & across);
    const suits = (e: Expr) => isFixed(e) && (e.depends & axisBit(axis)) !== 0 && isNarrow(e) === narrow;
    const cheap = layout.planar && !narrow ? 2 : 0;
    const values = worthTabulating(sweep.passes.flatMap(valuesOf), suits, interior(layout.planar), isNarrow, cheap);
    if (values.length === 0) return sweep;

    const table = (name: string): Field =>
      narrow
        ? declare(name, axisBit(axis) | (layout.planar ? MEMBER : 0), grid, layout.planar ? 'block' : 'batch')
        : declare(name, axisBit(axis) | across | MEMBER, grid, 'block', axis);
    const tables = new Map(values.map((e) => [e, table(`@table${plan.slots.size}`)]));
    const stores = [...tables].map(([value, target]) => [target, value] as const);
    const filling = { ...sweep, narrow, passes: [{ stores, carries: carriesFor(values, sweep.passes[0].carries) }] };
    plan.setup.push(narrow ? filling : tabulate(filling, true));

    const replace = rewriter((e) => tables.get(e));
    const passes = sweep.passes.map((original) => {
      const pass = mapValues(original, replace);
      const results = pass.carries.filter(({ variable }) => !isFixed(variable)).map(({ variable }) => variable);
      return { ...pass, carries: carriesFor([...results, ...pass.stores.flat()], pass.carries) };
    });
    return { ...sweep, passes };
  }

  for (const operation of operations) {
    if (operation.kind === 'copy') {
      plan.stages.push(operation);
      continue;
    }
    const { grid } = operation;
    const axis = operation.kind === 'solve' ? operation.axis : 0;
    const work = (k: number) => declare(`@work${grid},${axis},${k}`, VARYING, grid, 'thread', axis);
    const passes =
      operation.kind === 'solve'
        ? eliminate(operation, work, repeated)
        : [operation.kind === 'reduce' ? reduction(operation) : { carries: [], stores: operation.stores }];
    const sweep: Sweep = { kind: 'sweep', grid, axis, passes };
    plan.stages.push(tabulate(repeated ? tabulate(sweep, false) : sweep, true));
  }
  return plan;
}
