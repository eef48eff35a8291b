/**
 * Rewrites an entry of a row as a sum of `coefficient * factors`, where the coefficient is all that stays fixed during
 * a run. The host then gathers like terms and scales the row in float64, before anything is rounded: the two terms of
 * size 1/eps that cancel in a manufactured source never meet in float32, and the device does one product for each term.
 */

import { add, div, mul, neg, select } from '../../expression/build.js';
import { type Expr, ONE, SPACE, STATE, ZERO } from '../../expression/node.js';
import { memoise } from '../../expression/walk.js';
import { isFixed } from '../hoist.js';

export interface Term {
  readonly coefficient: Expr;
  /** In a fixed order, so that like terms have equal lists. */
  readonly factors: readonly Expr[];
}

/** A product of sums is not multiplied out beyond this. */
const MOST_TERMS = 24;

const hasState = (term: Term): boolean => term.factors.some((e) => e.depends & STATE);
const atom = (e: Expr): Term[] => [{ coefficient: ONE, factors: [e] }];
const mapCoefficients = (terms: Term[], f: (e: Expr) => Expr): Term[] =>
  terms.map(({ coefficient, factors }) => ({ coefficient: f(coefficient), factors }));

/** Factors that vary alike are multiplied first, so that they become one table. */
export function productOf(factors: readonly Expr[]): Expr {
  const kinds = [...new Set(factors.map((e) => e.depends))];
  return mul(...kinds.map((kind) => mul(...factors.filter((e) => e.depends === kind))));
}

const sumOf = (terms: Term[]): Expr => add(...terms.map((term) => mul(term.coefficient, productOf(term.factors))));

const keyOf = (term: Term): string => term.factors.map((e) => e.id).join();

/** Pairs like terms. A missing one has the coefficient 0. */
function merge(a: Term[], b: Term[], combine: (a: Expr, b: Expr) => Expr): Term[] {
  const [left, right] = [a, b].map((terms) => new Map(terms.map((term) => [keyOf(term), term.coefficient])));
  const all = new Map([...a, ...b].map((term) => [keyOf(term), term.factors]));
  return [...all]
    .map(([key, factors]) => ({ coefficient: combine(left.get(key) ?? ZERO, right.get(key) ?? ZERO), factors }))
    .filter((term) => term.coefficient !== ZERO);
}

function multiply(a: Term[], b: Term[]): Term[] {
  const bothSums = a.length > 1 && b.length > 1;
  // Multiplied out, (u - 1)^2 would lose the digits of a small u - 1.
  if (bothSums && (a.length * b.length > MOST_TERMS || (a.some(hasState) && b.some(hasState)))) {
    return multiply(atom(sumOf(a)), atom(sumOf(b)));
  }
  const times = (p: Term, q: Term): Term => ({
    coefficient: mul(p.coefficient, q.coefficient),
    factors: [...p.factors, ...q.factors].sort((e, f) => e.depends - f.depends || e.id - f.id),
  });
  return a.reduce<Term[]>(
    (sum, p) =>
      merge(
        sum,
        b.map((q) => times(p, q)),
        add,
      ),
    [],
  );
}

/** Whether these terms hold states with no weight that varies, like the two sides of the difference u[i] - u[i-1]. */
const isBare = (terms: Term[]): boolean =>
  terms.some(hasState) && terms.every((term) => !hasState(term) || term.coefficient.op === 'const');

/** Whether a factor is finite at every node of a healthy run, so that a zero coefficient is enough to switch it off. */
const isTame = memoiseWeakly((e: Expr): boolean => {
  if (e.op === 'field' || !(e.depends & (SPACE | STATE))) return true;
  return ['add', 'sub', 'mul', 'neg'].includes(e.op) && e.args.every((arg) => isTame(arg));
});

function memoiseWeakly(test: (e: Expr) => boolean): (e: Expr) => boolean {
  const known = new WeakMap<Expr, boolean>();
  return (e) => known.get(e) ?? (known.set(e, test(e)).get(e) as boolean);
}

function branch(terms: Term[], where: (e: Expr) => Expr): Term[] {
  return terms.map((term) =>
    term.factors.every(isTame) ? term : { ...term, factors: [where(productOf(term.factors))] },
  );
}

export function termsOf(root: Expr): Term[] {
  return memoise<Term[]>((e, recur) => {
    if (isFixed(e)) return e === ZERO ? [] : [{ coefficient: e, factors: [] }];
    const [a, b, c] = e.args;
    if (e.op === 'neg') return mapCoefficients(recur(a), neg);
    if (e.op === 'mul') return multiply(recur(a), recur(b));
    if (e.op === 'div') {
      return isFixed(b) ? mapCoefficients(recur(a), (top) => div(top, b)) : multiply(recur(a), atom(div(ONE, b)));
    }
    if (!(e.depends & (SPACE | STATE))) return atom(e);
    if (e.op === 'add' || e.op === 'sub') {
      if (isBare(recur(a)) && isBare(recur(b))) return atom(e);
      return merge(recur(a), e.op === 'add' ? recur(b) : mapCoefficients(recur(b), neg), add);
    }
    if (e.op !== 'select' || !isFixed(a)) return atom(e);
    const taken = branch(recur(b), (value) => select(a, value, ZERO));
    const otherwise = branch(recur(c), (value) => select(a, ZERO, value));
    return merge(taken, otherwise, (p, q) => select(a, p, q));
  })(root);
}
