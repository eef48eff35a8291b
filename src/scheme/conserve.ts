/**
 * Convection whose speed is a polynomial in the unknown, rewritten as fluxes: `a(x) u^n u_x = a(x) dx(u^(n+1)/(n+1))`.
 * Rows that conserve a flux put a shock in its place however few nodes it has. Others miss that place by about N^-2,
 * which may be many times the shock's width.
 */

import { add, div, mul, neg, pow } from '../expression/build.js';
import { derivative } from '../expression/derivative.js';
import { type Expr, ONE, STATE, ZERO } from '../expression/node.js';
import { memoise, substitute } from '../expression/walk.js';
import type { Model, Transport } from '../problem/model.js';
import { SLOPE, unknown } from '../problem/symbols.js';

const HIGHEST_DEGREE = 6;

/** From the constant term up, or nothing for an expression that is no polynomial. */
type Coefficients = readonly Expr[] | undefined;

const sum = (a: Coefficients, b: Coefficients): Coefficients =>
  a && b && Array.from({ length: Math.max(a.length, b.length) }, (_, n) => add(a[n] ?? ZERO, b[n] ?? ZERO));

function product(a: Coefficients, b: Coefficients): Coefficients {
  if (!a || !b || a.length + b.length - 2 > HIGHEST_DEGREE) return undefined;
  return a.map((factor, n): Coefficients => [...Array(n).fill(ZERO), ...b.map((e) => mul(factor, e))]).reduce(sum);
}

/** The coefficients of a polynomial in `u`, if they are free of all unknowns. */
const polynomialIn = (u: Expr) =>
  memoise<Coefficients>((e, recur) => {
    if (!(e.depends & STATE)) return [e];
    if (e === u) return [ZERO, ONE];
    const [a, b] = e.args;
    if (e.op === 'add') return sum(recur(a), recur(b));
    if (e.op === 'sub') return sum(recur(a), recur(b)?.map(neg));
    if (e.op === 'neg') return recur(a)?.map(neg);
    if (e.op === 'mul') return product(recur(a), recur(b));
    if (e.op === 'div' && !(b.depends & STATE)) return recur(a)?.map((term) => div(term, b));
    if (e.op === 'pow' && b.op === 'const' && Number.isInteger(b.value) && b.value > 0 && b.value <= HIGHEST_DEGREE)
      return Array<Coefficients>(b.value).fill(recur(a)).reduce(product);
    return undefined;
  });

function conservedTransport(transport: Transport, k: number, axis: number): Transport {
  const [u, slope] = [unknown(k), unknown(k, SLOPE[axis])];
  // A derivative by the slope that holds no slope may still hide one under abs, min or a test.
  const isLinear = polynomialIn(slope)(substitute(transport.convection, [[u, ONE]])) !== undefined;
  const [steady, ...rest] = (isLinear && polynomialIn(u)(derivative(transport.convection, slope))) || [];
  if (rest.length === 0) return transport;
  const fluxes = rest.flatMap((factor, n) => (factor === ZERO ? [] : [{ factor, flux: div(pow(u, n + 2), n + 2) }]));
  const convection = add(substitute(transport.convection, [[slope, ZERO]]), mul(steady, slope));
  return { ...transport, convection, fluxes: [...transport.fluxes, ...fluxes] };
}

/** The same problem, with as much of its nonlinear convection in conservation form as can be. */
export const conserved = (model: Model): Model => ({
  ...model,
  equations: model.equations.map((equation, k) => ({
    ...equation,
    transport: equation.transport.map((transport, axis) => conservedTransport(transport, k, axis)),
  })),
});
