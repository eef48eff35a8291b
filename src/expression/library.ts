/** The functions that a user may call, written in terms of the primitive ones. */

import { abs, add, call, div, lt, mul, neg, pow, select, sub } from './build.js';
import { FUNCTIONS, type FunctionName } from './functions.js';
import type { Expr } from './node.js';

export interface LibraryFunction {
  /** The least and the most arguments. */
  readonly arity: readonly [number, number];
  build(...args: Expr[]): Expr;
}

const reciprocal = (name: FunctionName) => (a: Expr) => div(1, call(name, a));
const logarithm = (base: number) => (a: Expr) => div(call('log', a), Math.log(base));
const sech = (a: Expr) => div(mul(2, call('exp', neg(abs(a)))), add(1, call('exp', mul(-2, abs(a)))));

const RELATIVES: Record<string, (...args: Expr[]) => Expr> = {
  sec: reciprocal('cos'),
  csc: reciprocal('sin'),
  cot: (a) => div(call('cos', a), call('sin', a)),
  sech,
  csch: reciprocal('sinh'),
  coth: reciprocal('tanh'),
  acosh: (a) => call('log', add(a, call('sqrt', mul(sub(a, 1), add(a, 1))))),
  atanh: (a) => mul(0.5, sub(call('log1p', a), call('log1p', neg(a)))),
  atan2: (y, x) => add(call('atan', div(y, x)), select(lt(x, 0), select(lt(y, 0), -Math.PI, Math.PI), 0)),
  log10: logarithm(10),
  log2: logarithm(2),
  exp2: (a) => pow(2, a),
  pow: (a, b) => pow(a, b),
  hypot: (a, b) => call('sqrt', add(pow(a, 2), pow(b, 2))),
  ceil: (a) => neg(call('floor', neg(a))),
  round: (a) => mul(call('sign', a), call('floor', add(abs(a), 0.5))),
  mod: (a, b) => sub(a, mul(b, call('floor', div(a, b)))),
  heaviside: (a) => mul(0.5, add(1, call('sign', a))),
};

const SYNONYMS = {
  ln: 'log',
  sgn: 'sign',
  power: 'pow',
  arcsin: 'asin',
  arccos: 'acos',
  arctan: 'atan',
  arcsinh: 'asinh',
  arccosh: 'acosh',
  arctanh: 'atanh',
};

const library = new Map<string, LibraryFunction>();
for (const name of Object.keys(FUNCTIONS) as FunctionName[]) {
  const many = (...args: Expr[]) => args.reduce((a, b) => call(name, a, b));
  const single = (a: Expr) => call(name, a);
  library.set(
    name,
    name === 'min' || name === 'max' ? { arity: [2, 100], build: many } : { arity: [1, 1], build: single },
  );
}
for (const [name, build] of Object.entries(RELATIVES))
  library.set(name, { arity: [build.length, build.length], build });
for (const [synonym, name] of Object.entries(SYNONYMS)) library.set(synonym, library.get(name) as LibraryFunction);

export const FUNCTION_NAMES = [...library.keys()];

/** The function of this name, in any letter case. */
export const libraryFunction = (name: string): LibraryFunction | undefined => library.get(name.toLowerCase());
export const isFunctionName = (name: string): boolean => library.has(name.toLowerCase());
