import { type Expr, type Field, field, SPACE, STATE, TIME } from '../expression/node.js';
import { rewriter } from '../expression/walk.js';
import type { Operation, Stores } from './program.js';

export function mapExpressions<O extends Operation>(operation: O, f: (e: Expr) => Expr): O {
  const stores = (list: Stores): Stores => list.map(([target, value]) => [target, f(value)]);
  switch (operation.kind) {
    case 'assign':
      return { ...operation, stores: stores(operation.stores) };
    case 'solve': {
      const [l, r, s, d] = [operation.l, operation.r, operation.s, operation.d].map((list) => list.map(f));
      return { ...operation, l, r, s, d, stores: stores(operation.stores) };
    }
    case 'reduce':
      return { ...operation, totals: operation.totals.map(([target, how, value]) => [target, how, f(value)]) };
    default:
      return operation;
  }
}

/** Whether a value stays the same until the host writes an input. */
export const isFixed = (e: Expr): boolean => !(e.depends & (STATE | TIME));

/** Whether a value changes from step to step but not from node to node. */
export const isClock = (e: Expr): boolean => (e.depends & (STATE | SPACE | TIME)) === TIME;

/**
 * Takes work out of the loops: `replace` swaps each largest subexpression that passes `test` for a field with the same
 * dependence, and lists in `tables` what those fields must hold.
 */
export function hoister(test: (e: Expr) => boolean, prefix = '@') {
  const tables = new Map<Field, Expr>();
  const replace = rewriter((e) => {
    if (e.args.length === 0) return e;
    if (!test(e)) return undefined;
    const table = field(`${prefix}${tables.size}`, e.depends);
    tables.set(table, e);
    return table;
  });
  return { tables, replace };
}
