import { add, call } from '../../expression/build.js';
import { axisBit, type Field, field, MEMBER, variable, X } from '../../expression/node.js';
import type { Operation, Reduce } from '../program.js';
import { eliminate } from './elimination.js';
import { type Layout, laneBit, type Slot } from './layout.js';
import { type Pass, type Stage, type Sweep, VARYING } from './pass.js';
import { tabulate } from './tables.js';

/** A routine as stages. `setup` fills the tables, and has to run again only after the host has written an input. */
export interface Plan {
  readonly setup: Sweep[];
  readonly stages: Stage[];
  /** The tables and the work space. */
  readonly slots: Map<string, Slot>;
}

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

  function declare(slot: Omit<Slot, 'levels'>): Field {
    plan.slots.set(slot.name, { ...slot, levels: 1 });
    return field(slot.name, slot.depends);
  }

  function withTables(sweep: Sweep, narrow: boolean): Sweep {
    const { grid, axis } = sweep;
    const newTable = (alike: boolean) => {
      const table = {
        name: `@table${plan.slots.size}`,
        grid,
        depends: axisBit(axis) | MEMBER,
        owner: 'block' as const,
      };
      if (!narrow) return declare({ ...table, depends: table.depends | laneBit(layout, axis), walk: axis, alike });
      return declare(layout.planar ? table : { ...table, depends: X, owner: 'batch' });
    };
    const { rest, filling } = tabulate(sweep, layout, narrow, newTable);
    if (filling) plan.setup.push(narrow ? filling : withTables(filling, true));
    return rest;
  }

  for (const operation of operations) {
    if (operation.kind === 'copy') {
      plan.stages.push(operation);
      continue;
    }
    const { grid } = operation;
    const axis = operation.kind === 'solve' ? operation.axis : 0;
    const work = (k: number) =>
      declare({ name: `@work${grid},${axis},${k}`, depends: VARYING, grid, owner: 'thread', walk: axis });
    const passes =
      operation.kind === 'solve'
        ? eliminate(operation, work, repeated)
        : [operation.kind === 'reduce' ? reduction(operation) : { carries: [], stores: operation.stores }];
    const sweep: Sweep = { kind: 'sweep', grid, axis, passes };
    plan.stages.push(withTables(repeated ? withTables(sweep, false) : sweep, true));
  }
  return plan;
}
