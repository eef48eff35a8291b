import { type Expr, SPACE } from '../../expression/node.js';
import { contains, nodesOf } from '../../expression/walk.js';

const ONE_INSTRUCTION = new Set(['add', 'sub', 'mul', 'neg', 'abs']);

/**
 * The largest subexpressions of `roots` that `suit` a table and repay it: those that hold a recurrence, and those that
 * take more than `cheap` instructions at a node inside the grid. What is the same on every line (`isNarrow`) or at
 * every node is free, and what only the edges need is left to be computed there.
 */
export function worthTabulating(
  roots: readonly Expr[],
  suits: (e: Expr) => boolean,
  inside: (e: Expr) => Expr,
  isNarrow: (e: Expr) => boolean,
  cheap: number,
): Expr[] {
  const isFree = (e: Expr) =>
    !(e.depends & SPACE) || (cheap > 0 && (isNarrow(e) || e.depends === (e.depends & ~SPACE)));
  const cost = (e: Expr) => (isFree(e) || e.args.length === 0 ? 0 : ONE_INSTRUCTION.has(e.op) ? 1 : cheap + 1);
  const repays = (e: Expr) =>
    contains(e, ({ op }) => op === 'variable') ||
    nodesOf([inside(e)], isFree).reduce((sum, node) => sum + cost(node), 0) > cheap;

  const found: Expr[] = [];
  const seen = new Set<Expr>();
  function visit(e: Expr): void {
    if (seen.has(e)) return;
    seen.add(e);
    if (e.args.length > 0 && suits(e) && repays(e)) found.push(e);
    else e.args.forEach(visit);
  }
  roots.forEach(visit);
  return found;
}
