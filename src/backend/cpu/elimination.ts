/**
 * Thomas elimination in row-sum form, written out as expressions. With K x K blocks, and from c = 0 and y = 0:
 *
 *     t = s + l c     q = (t + r)^-1     c = q t     y = q d + (q l) y     w = q r     back: v[i] = y[i] + w[i] v[i+1]
 *
 * A pivot that vanishes is replaced by NaN, which the recurrences take to the first node, where it is looked for. That
 * covers a line whose `s` is all zero in a component: its last pivot is exactly zero.
 */

import { abs, add, div, le, mul, select, sub } from '../../expression/build.js';
import { axisBit, type Expr, edge, type Field, ONE, STATE, variable, ZERO } from '../../expression/node.js';
import { rewriter } from '../../expression/walk.js';
import { isFixed } from '../hoist.js';
import { type Solve, solved } from '../program.js';
import { type Carry, type Pass, VARYING } from './pass.js';

type Matrix = Expr[][];

/** A pivot below this share of the terms that it was summed from calls for row exchanges. */
const SMALL_PIVOT = 1e-4;

/**
 * A march leaves tails that decay through the subnormal numbers, which some processors take a hundred times longer
 * over. Adding and subtracting this makes zero of what is below 1e-266, and changes nothing above 1e-234.
 */
const FLOOR = 1e-250;

const entrywise = (a: Matrix, f: (e: Expr, i: number, j: number) => Expr): Matrix =>
  a.map((row, i) => row.map((e, j) => f(e, i, j)));
const sum = (a: Matrix, b: Matrix): Matrix => entrywise(a, (e, i, j) => add(e, b[i][j]));
const product = (a: Matrix, b: Matrix): Matrix =>
  a.map((row) => b[0].map((_, j) => add(...row.map((e, k) => mul(e, b[k][j])))));

/** Gauss-Jordan elimination in place, with no exchanges. Pivot k is measured against `scales[k]`. */
function inverse(p: Matrix, scales: readonly Expr[]): Matrix {
  return scales.reduce((a, scale, k) => {
    const reciprocal = select(le(abs(a[k][k]), mul(SMALL_PIVOT, scale)), Number.NaN, div(1, a[k][k]));
    const row = a[k].map((e, j) => mul(j === k ? ONE : e, reciprocal));
    return entrywise(a, (e, i, j) => (i === k ? row[j] : sub(j === k ? ZERO : e, mul(a[i][k], row[j]))));
  }, p);
}

const carried = (variables: Matrix, next: Matrix): Carry[] =>
  variables.flatMap((row, i) => row.map((variable, j) => ({ variable, start: 0, next: next[i][j] })));

/**
 * The forward and the backward pass of a solve. `work(k)` is a field that holds a value between them. With `factorOnce`
 * a fixed `w` is left as an expression in the backward pass, and must be tabulated with the forward pass's carries.
 */
export function eliminate(solve: Solve, work: (k: number) => Field, factorOnce: boolean): Pass[] {
  const { axis } = solve;
  const K = solve.d.length;
  const square = (entries: readonly Expr[]): Matrix => solve.d.map((_, i) => entries.slice(i * K, (i + 1) * K));
  const l = square(solve.l.map((e) => select(edge(axis, 0), 0, e)));
  const r = square(solve.r.map((e) => select(edge(axis, 1), 0, e)));
  const s = square(solve.s);
  const d = solve.d.map((e) => [e]);

  const depends = [l, r, s].flat(2).reduce((bits, e) => bits | e.depends, axisBit(axis));
  const c = entrywise(s, (_, i, j) => variable(`c${i},${j}`, depends));
  const y = entrywise(d, (_, i) => variable(`y${i}`, VARYING));
  const v = entrywise(d, (_, i) => variable(`v${i}`, VARYING));

  const lc = product(l, c);
  const t = sum(s, lc);
  // A scalar pivot can be small beside l c only if it is so beside s or r too.
  const scales = s.map((_, k) => add(abs(s[k][k]), abs(r[k][k]), K > 1 ? abs(lc[k][k]) : 0));
  const q = inverse(sum(t, r), scales);
  const floor = solve.d.some((e) => e.depends & STATE) ? FLOOR : 0;
  const lowered = (a: Matrix) => entrywise(a, (e) => sub(e, floor));
  const raisedY = sum(
    entrywise(product(q, d), (e) => add(e, floor)),
    product(product(q, l), y),
  );

  const saved: [Field, Expr][] = [];
  const save = (e: Expr): Expr => {
    if (e === ZERO || (factorOnce && isFixed(e))) return e;
    saved.push([work(saved.length), e]);
    return saved[saved.length - 1][0];
  };
  const w = entrywise(product(q, r), save);
  const nextV = lowered(sum(entrywise(raisedY, save), product(w, v)));

  const solution = new Map(nextV.map(([e], k) => [solved(k), e]));
  const withSolution = rewriter((e) => solution.get(e));
  const stores = solve.stores.map(([target, value]) => [target, withSolution(value)] as const);
  // Only an unbroken scalar recurrence is sure to take a NaN all the way; otherwise the values are summed.
  const check = K === 1 && w[0][0] !== ZERO ? v[0][0] : variable('check', VARYING);
  const checks = check === v[0][0] ? [] : carried([[check]], [[add(check, add(...nextV.flat()))]]);
  return [
    { carries: [...carried(c, product(q, t)), ...carried(y, lowered(raisedY))], stores: saved },
    { backward: true, carries: [...carried(v, nextV), ...checks], stores, check },
  ];
}
