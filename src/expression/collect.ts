import { add, div, mul, neg, rebuild } from './build.js';
import { type Expr, ONE, SPACE, STATE, TIME, ZERO } from './node.js';
import { memoise } from './walk.js';

/** `varying * clock * fixed`: what changes in space and time, what changes in time alone, and what does not change. */
interface Term {
  readonly varying: Expr;
  readonly clock: Expr;
  readonly fixed: Expr;
}

/** A longer sum is left as it was written, since tables for all its terms would cost more than they save. */
const MOST_TERMS = 32;

function atom(e: Expr): Term[] {
  if (e === ZERO) return [];
  if (!(e.depends & (STATE | TIME))) return [{ varying: ONE, clock: ONE, fixed: e }];
  const isClock = !(e.depends & (STATE | SPACE));
  return [{ varying: isClock ? ONE : e, clock: isClock ? e : ONE, fixed: ONE }];
}

function merge(terms: readonly Term[]): Term[] {
  const merged = new Map<string, Term>();
  for (const term of terms) {
    const key = `${term.varying.id} ${term.clock.id}`;
    merged.set(key, { ...term, fixed: add(merged.get(key)?.fixed ?? ZERO, term.fixed) });
  }
  return [...merged.values()].filter(({ fixed }) => fixed !== ZERO);
}

function sum(terms: readonly Term[]): Expr {
  const factors = new Map<Expr, Expr>();
  for (const { varying, clock, fixed } of terms) {
    factors.set(varying, add(factors.get(varying) ?? ZERO, mul(clock, fixed)));
  }
  return add(...[...factors].map(([varying, factor]) => mul(varying, factor)));
}

const negated = (terms: readonly Term[]) => terms.map((term) => ({ ...term, fixed: neg(term.fixed) }));

const combined = (a: Term, b: Term, by: (a: Expr, b: Expr) => Expr): Term => ({
  varying: by(a.varying, b.varying),
  clock: by(a.clock, b.clock),
  fixed: by(a.fixed, b.fixed),
});

/** Neighbouring values subtract without rounding, which their products with a large coefficient would not. */
const isDifference = (e: Expr) => e.op === 'sub' && e.args.every((arg) => arg.op === 'field' && arg.depends & STATE);

function expand(e: Expr, [a, b]: Term[][]): Term[] | undefined {
  if (e.op === 'neg') return negated(a);
  if (e.op === 'mul' && Math.min(a.length, b.length) <= 1) {
    return merge(a.flatMap((left) => b.map((right) => combined(left, right, mul))));
  }
  if (e.op === 'div' && b.length === 1) return merge(a.map((term) => combined(term, b[0], div)));
  // A sum in time alone is evaluated once a step, however long it is.
  if (!(e.depends & (STATE | SPACE))) return undefined;
  if (e.op === 'add') return merge([...a, ...b]);
  return e.op === 'sub' ? merge([...a, ...negated(b)]) : undefined;
}

/**
 * Rewrites sums as `varying * (clock * fixed + ...) + ...`. A backend can then tabulate each `fixed` once and in
 * float64, and a source such as `t * sin(x) / eps` costs one multiplication at a node.
 */
export function collector(): (e: Expr) => Expr {
  const termsOf = memoise<Term[]>((e, recur) => {
    if (!(e.depends & (STATE | TIME)) || e.args.length === 0 || isDifference(e)) return atom(e);
    const parts = e.args.map(recur);
    const terms = expand(e, parts);
    return terms && terms.length <= MOST_TERMS ? terms : atom(rebuild(e, parts.map(sum)));
  });
  return (e) => sum(termsOf(e));
}
