import { axisBit, type Expr, type Field, ZERO } from '../../expression/node.js';
import { contains, nodesOf, rewriter } from '../../expression/walk.js';
import { isFixed } from '../hoist.js';
import { type Layout, laneBit } from './layout.js';
import { carriesFor, interior, mapValues, type Sweep, valuesOf } from './pass.js';

const ONE_INSTRUCTION = new Set(['add', 'sub', 'mul', 'neg', 'abs']);
/** A plane's tables do not fit in the cache, so a value of so few instructions is cheaper to compute than to read. */
const CHEAP_IN_A_PLANE = 2;

/** The largest fixed subexpressions of a sweep that repay a table. */
function worthTabulating(sweep: Sweep, layout: Layout, narrow: boolean): Expr[] {
  const inside = interior(layout.planar);
  const isNarrow = (e: Expr) => layout.lanes[sweep.axis] > 1 && !(e.depends & laneBit(layout, sweep.axis));
  const suits = (e: Expr) => (e.depends & axisBit(sweep.axis)) !== 0 && isNarrow(e) === narrow;
  const cheap = layout.planar && !narrow ? CHEAP_IN_A_PLANE : 0;
  const cost = (e: Expr) => (e.args.length === 0 || !suits(e) ? 0 : ONE_INSTRUCTION.has(e.op) ? 1 : cheap + 1);
  const repays = (e: Expr) =>
    contains(e, ({ op }) => op === 'variable') || nodesOf([inside(e)]).reduce((sum, n) => sum + cost(n), 0) > cheap;

  const found: Expr[] = [];
  const seen = new Set<Expr>();
  function visit(e: Expr): void {
    if (seen.has(e) || e.args.length === 0) return;
    seen.add(e);
    if (isFixed(e) && suits(e) && repays(e)) found.push(e);
    // What only the edges need is left to be computed there.
    else if (!narrow && e.op === 'select' && inside(e.args[0]) === ZERO) visit(e.args[2]);
    else e.args.forEach(visit);
  }
  sweep.passes.flatMap(valuesOf).forEach(visit);
  return found;
}

/**
 * Moves fixed values out of a sweep: with `narrow` those that are the same on every line, and otherwise those that are
 * not. Gives what is left, and the sweep that fills the tables, which takes over a recurrence if that is fixed.
 * A table is `alike` if only the lines on the edges differ from the others, as with constant coefficients in a plane.
 */
export function tabulate(sweep: Sweep, layout: Layout, narrow: boolean, newTable: (alike: boolean) => Field) {
  const values = worthTabulating(sweep, layout, narrow);
  const recurrences = sweep.passes[0].carries;
  const inside = interior(layout.planar);
  const isAlike = (e: Expr) => {
    const nodes = nodesOf([e, ...carriesFor([e], recurrences).map(({ next }) => next)].map(inside));
    return !nodes.some((n) => n.args.length === 0 && n.op !== 'variable' && n.depends & laneBit(layout, sweep.axis));
  };
  const tables = new Map(values.map((e) => [e, newTable(layout.planar && !narrow && isAlike(e))]));
  const stores = [...tables].map(([value, table]) => [table, value] as const);
  const carries = carriesFor(values, recurrences);

  const replace = rewriter((e) => tables.get(e));
  const passes = sweep.passes.map((original) => {
    const pass = mapValues(original, replace);
    const results = pass.carries.map(({ variable }) => variable).filter((variable) => !isFixed(variable));
    return { ...pass, carries: carriesFor([...results, ...pass.stores.flat()], pass.carries) };
  });
  const filling = values.length > 0 ? { ...sweep, narrow, passes: [{ stores, carries }] } : undefined;
  return { rest: { ...sweep, passes }, filling };
}
