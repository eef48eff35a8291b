/** Gives meaning to parsed text: turns a `Syntax` tree into an `Expr` among a problem's names. */

import { add, div, eq, le, lt, mul, neg, pow, call as primitive, select, sub } from '../expression/build.js';
import { sameName } from '../expression/greek.js';
import { FUNCTION_NAMES, isFunctionName, libraryFunction } from '../expression/library.js';
import { constant, type Expr, ONE, ZERO } from '../expression/node.js';
import { type FactorTest, parseExpression } from '../expression/parse.js';
import type { BinaryOperator, Syntax } from '../expression/syntax.js';
import { LAPLACE } from '../expression/tokens.js';
import type { Divergence } from './calculus.js';
import { checkDepth, spend } from './expansion.js';
import { type Coordinates, differentiatesBy, fail, type Path, splitDerivative } from './names.js';
import { applyUnknown, differentiate, divergence } from './operators.js';
import { suggest } from './suggest.js';
import { unknown } from './symbols.js';

/** A name whose value is worked out when it is first used, so that definitions may come in any order. */
export interface Definition {
  readonly path: Path;
  /** A parameter multiplies a bracket that follows it. */
  readonly isParameter?: boolean;
  /** The arguments of a definition such as `a(x)`. */
  readonly formals?: readonly string[];
  readonly value: Expr | ((context: Context) => Expr);
}

export interface Scope {
  readonly coordinates: Coordinates;
  readonly definitions: ReadonlyMap<string, Definition>;
  readonly unknowns: string[];
  /** What reading has met so far. */
  readonly delays: { unknown: number; lag: Expr }[];
  readonly shifts: { size: Expr; axis: number; path: Path; at: number }[];
  readonly divergences: Map<Expr, Divergence>;
  readonly values: Map<string, Expr>;
  readonly pending: string[];
  readonly work: { operations: number; nesting: number };
}

export interface Context {
  readonly scope: Scope;
  readonly path: Path;
  /** Names that hide those of the scope. */
  readonly locals?: ReadonlyMap<string, Expr>;
  /** In a boundary condition: notes that a coordinate is held at a value, as in u(0). */
  readonly pin?: (coordinate: Expr, value: Expr, at: number) => void;
}

export const createScope = (coordinates: Coordinates, definitions: ReadonlyMap<string, Definition>): Scope => ({
  coordinates,
  definitions,
  unknowns: [],
  delays: [],
  shifts: [],
  divergences: new Map(),
  values: new Map(),
  pending: [],
  work: { operations: 0, nesting: 0 },
});

const EULER = constant(Math.E);
const PI = constant(Math.PI);
const CONSTANTS = new Map([
  ['pi', PI],
  ['π', PI],
  ['Pi', PI],
  ['PI', PI],
  ['e', EULER],
]);

const not = (a: Expr) => eq(a, 0);
const truth = (a: Expr) => select(a, 1, 0);
const BINARY: Record<BinaryOperator, (a: Expr, b: Expr) => Expr> = {
  '+': add,
  '-': sub,
  '*': mul,
  '/': div,
  '^': (a, b) => (a === EULER ? primitive('exp', b) : pow(a, b)),
  '<': lt,
  '<=': le,
  '>': (a, b) => lt(b, a),
  '>=': (a, b) => le(b, a),
  '==': eq,
  '!=': (a, b) => not(eq(a, b)),
  '&&': (a, b) => select(a, truth(b), ZERO),
  '||': (a, b) => select(a, ONE, truth(b)),
};

export function factorTest({ scope, locals }: Context): FactorTest {
  return (name) => {
    if (locals?.has(name) || scope.coordinates.leaves.has(name)) return true;
    const defined = sameName(name, scope.definitions);
    if (defined === undefined) return CONSTANTS.has(name);
    return scope.definitions.get(defined)?.isParameter === true && !isFunctionName(name);
  };
}

function define(name: string, at: number, { scope, path }: Context, args?: readonly Expr[]): Expr {
  const definition = scope.definitions.get(name) as Definition;
  if (typeof definition.value !== 'function') return definition.value;
  const key = args ? `${name} ${args.map((arg) => arg.id)}` : name;
  const known = scope.values.get(key);
  if (known) return known;
  if (scope.pending.includes(name)) {
    const circle = [...scope.pending.slice(scope.pending.indexOf(name)), name].join(' -> ');
    fail(`"${name}" is defined in terms of itself: ${circle}.`, path, at);
  }
  const locals = args && new Map(definition.formals?.map((formal, k) => [formal, args[k]]));
  scope.pending.push(name);
  try {
    const value = definition.value({ scope, path: definition.path, locals });
    scope.values.set(key, value);
    return value;
  } finally {
    scope.pending.pop();
  }
}

/** The value of a name, or nothing if the problem has no such name. */
export function lookUp(name: string, at: number, context: Context): Expr | undefined {
  const { scope, locals } = context;
  const near = locals?.get(name) ?? scope.coordinates.leaves.get(name);
  if (near) return near;
  if (scope.unknowns.includes(name)) return unknown(scope.unknowns.indexOf(name));
  const defined = sameName(name, scope.definitions);
  if (defined !== undefined) return define(defined, at, context);
  const derivative = splitDerivative(name, scope.coordinates);
  const base = derivative && lookUp(derivative.base, at, context);
  if (!derivative || !base) return CONSTANTS.get(name);
  if (factorTest(context)(derivative.base)) {
    fail(
      `"${name}" is a derivative of "${derivative.base}", which is not an unknown. Rename one of them.`,
      context.path,
      at,
    );
  }
  if (name.endsWith("'") && scope.coordinates.space.length > 1) {
    fail(`${name} is ambiguous in 2D. Write ${derivative.base}_x or ${derivative.base}_y.`, context.path, at);
  }
  return [...derivative.by].reduce((e, letter) => differentiate(e, letter, at, context), base);
}

const SECTIONS = new Map([
  ['equations', ' in the equation'],
  ['boundary', ' in the boundary condition'],
]);

/** Reports a name that the problem does not have. */
export function refuseName(name: string, at: number, { scope, locals, path }: Context, called = false): never {
  if (isFunctionName(name)) fail(`${name} needs brackets around its argument, as in ${name}(x).`, path, at);
  const { leaves, space } = scope.coordinates;
  const suffixes = ['', ...[...leaves.keys(), ...space.map((letter) => letter + letter)].map((by) => `_${by}`)];
  const values = [...(locals?.keys() ?? []), ...scope.definitions.keys(), ...leaves.keys(), 'pi'];
  values.push(...scope.unknowns.flatMap((base) => suffixes.map((suffix) => base + suffix)));
  const head = values.find((value) => name.startsWith(value) && values.includes(name.slice(value.length)));
  const nearest = head
    ? `${head}*${name.slice(head.length)}`
    : suggest(name, called ? [...FUNCTION_NAMES, ...values] : values);
  let remedy = space.length ? 'Define it under "parameters" or "let".' : 'A number is expected here.';
  if (space.length && /^[xyt]$/.test(name)) remedy = `The domain has no ${name}: add it there, or define it.`;
  else if (nearest) remedy = `Did you mean "${nearest}"?`;
  const where = SECTIONS.get(path[0] as string) ?? '';
  return fail(`unknown ${called ? 'function' : 'name'} "${name}"${where}. ${remedy}`, path, at);
}

function applyName(name: string, args: Expr[], at: number, context: Context): Expr {
  const { scope, path } = context;
  const checkCount = (least: number, most: number) => {
    if (args.length >= least && args.length <= most) return;
    const expected = `${least}${most > least ? ` to ${most}` : ''} argument${most > 1 ? 's' : ''}`;
    fail(`${name} takes ${expected}, but has ${args.length}.`, path, at);
  };
  const defined = sameName(name, scope.definitions);
  const formals = scope.definitions.get(defined ?? '')?.formals;
  if (defined !== undefined && formals) {
    checkCount(formals.length, formals.length);
    return define(defined, at, context, args);
  }
  const standard = libraryFunction(name);
  if (standard && !scope.unknowns.includes(name) && (defined === undefined || name === name.toLowerCase())) {
    checkCount(...standard.arity);
    return standard.build(...args);
  }
  if (name === LAPLACE) {
    const twice = (letter: string) => divergence(differentiate(args[0], letter, at, context), letter, at, context);
    return add(...scope.coordinates.space.map(twice));
  }
  const letter = differentiatesBy(name, scope.coordinates);
  if (letter && defined === undefined) {
    checkCount(1, 1);
    return divergence(args[0], letter, at, context);
  }
  const value = lookUp(name, at, context) ?? refuseName(name, at, context, true);
  const base = defined ?? splitDerivative(name, scope.coordinates)?.base ?? name;
  if (scope.unknowns.includes(base)) return applyUnknown(name, value, args, at, context);
  const leaves = [...scope.coordinates.leaves.values()];
  const ofCoordinates = args.every((arg) => leaves.includes(arg));
  const isFactor = factorTest(context)(name);
  if (ofCoordinates && !isFactor) return value;
  const remedy = `Write ${name}*(...) for a product; for a function, define "${name}(x)" under "let".`;
  return fail(`${name}(...) is ambiguous. ${remedy}`, path, at);
}

function build(node: Syntax, args: Expr[], context: Context): Expr {
  const [a, b, c] = args;
  switch (node.kind) {
    case 'number':
      if (!Number.isFinite(Number(node.text))) fail(`${node.text} is too large a number.`, context.path, node.at);
      return constant(Number(node.text));
    case 'name':
      return lookUp(node.name, node.at, context) ?? refuseName(node.name, node.at, context);
    case 'call':
      return applyName(node.name, args, node.at, context);
    case 'bracket':
      return a;
    case 'negate':
      return neg(a);
    case 'not':
      return not(a);
    case 'choice':
      return select(a, b, c);
    case 'prime':
      if (context.scope.coordinates.space.length > 1)
        fail("(...)' is ambiguous in 2D. Write dx(...) or dy(...).", context.path, node.at);
      return divergence(a, context.scope.coordinates.space[0] ?? 'x', node.at, context);
    default:
      return BINARY[node.kind](a, b);
  }
}

export function compile(node: Syntax, context: Context): Expr {
  const { work } = context.scope;
  work.nesting++;
  try {
    spend(work, 1, context.path, node.at);
    const args = node.args.map((arg) => compile(arg, context));
    return checkDepth(build(node, args, context), context.path, node.at);
  } finally {
    work.nesting--;
  }
}

/** The expression that a number or a text stands for. */
export function readFormula(source: string | number, context: Context): Expr {
  if (typeof source === 'number') return constant(source);
  return compile(parseExpression(source, context, factorTest(context)), context);
}
