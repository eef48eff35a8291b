import { erf, erfc, erfcx, lambertw } from './special.js';

/** The primitive functions. The parser writes the others (sech, log10, hypot, ...) in terms of these. */
export const FUNCTIONS = {
  exp: Math.exp,
  expm1: Math.expm1,
  log: Math.log,
  log1p: Math.log1p,
  sqrt: Math.sqrt,
  cbrt: Math.cbrt,
  sin: Math.sin,
  cos: Math.cos,
  tan: Math.tan,
  asin: Math.asin,
  acos: Math.acos,
  atan: Math.atan,
  sinh: Math.sinh,
  cosh: Math.cosh,
  tanh: Math.tanh,
  asinh: Math.asinh,
  erf,
  erfc,
  erfcx,
  lambertw,
  abs: Math.abs,
  sign: Math.sign,
  floor: Math.floor,
  min: (a: number, b: number) => Math.min(a, b),
  max: (a: number, b: number) => Math.max(a, b),
} satisfies Record<string, (a: number, b: number) => number>;

export type FunctionName = keyof typeof FUNCTIONS;

/** Every operator on numbers. */
export const OPERATORS = {
  ...FUNCTIONS,
  add: (a: number, b: number) => a + b,
  sub: (a: number, b: number) => a - b,
  mul: (a: number, b: number) => a * b,
  div: (a: number, b: number) => a / b,
  neg: (a: number) => -a,
  pow: (a: number, b: number) => (b === 2 ? a * a : a ** b),
  lt: (a: number, b: number) => (a < b ? 1 : 0),
  le: (a: number, b: number) => (a <= b ? 1 : 0),
  eq: (a: number, b: number) => (a === b ? 1 : 0),
  select: (condition: number, a: number, b: number) => (condition !== 0 ? a : b),
};
