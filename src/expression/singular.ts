import type { Expr } from './node.js';
import { contains } from './walk.js';

/** Whether `e` divides by, or takes the logarithm of, something that varies with `coordinate`, and so may have a pole. */
export function mayBeSingular(e: Expr, coordinate: Expr): boolean {
  const varies = (part: Expr) => contains(part, (node) => node === coordinate);
  return contains(e, ({ op, args: [a, b] }) => {
    if (op === 'div') return varies(b);
    if (op === 'pow') return !(b.op === 'const' && b.value >= 0) && varies(a);
    return op === 'log' && varies(a);
  });
}
