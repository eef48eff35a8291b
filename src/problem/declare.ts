/** Builds the scope of a problem from its domain, parameters, `let` entries and equations. */

import type { Expr } from '../expression/node.js';
import { parseExpression, parseRelations } from '../expression/parse.js';
import type { Relation, Syntax } from '../expression/syntax.js';
import { syntaxNodes } from '../expression/syntax.js';
import { listed } from './boundary.js';
import { readFixed } from './constant.js';
import { functionData, tableData } from './data.js';
import { LIMITS } from './limits.js';
import { manufactured } from './manufacture.js';
import { declaredName, fail, findUnknowns, type Path, readCoordinates } from './names.js';
import type { DataFunction, DataTable, Problem } from './schema/problem.js';
import {
  type Context,
  createScope,
  type Definition,
  factorTest,
  lookUp,
  readFormula,
  refuseName,
  type Scope,
} from './scope.js';
import { parameter } from './symbols.js';

export function readData(data: string | number | DataFunction | DataTable, context: Context): Expr {
  const { scope, path } = context;
  if (typeof data === 'function') return functionData(data, scope.coordinates, path);
  return typeof data === 'object' ? tableData(data, scope.coordinates, path) : readFormula(data, context);
}

export interface Declarations {
  readonly scope: Scope;
  /** The parameters that depend on no other. */
  readonly parameters: Map<string, number>;
  readonly equations: readonly { relation: Relation; path: Path }[];
}

function settleUnknowns(scope: Scope, texts: { roots: readonly Syntax[]; path: Path }[], count: number): void {
  const found = findUnknowns(texts, new Set(scope.definitions.keys()), scope.coordinates);
  scope.unknowns.push(...found.slice(0, count).map(({ name }) => name));
  if (found.length === count) return;
  if (found.length > count) {
    const { name, path, at } = found[count];
    const written = syntaxNodes(texts.flatMap((text) => (text.path === path ? text.roots : []))).find(
      (node) => node.at === at && 'name' in node,
    );
    if (written && 'name' in written && (written.name === name || !/^\p{L}\d*$/u.test(name)))
      refuseName(written.name, at, { scope, path });
    const names = found.map((mention) => mention.name).join(', ');
    fail(
      `"${name}" makes ${found.length} unknowns (${names}) for ${count} equation${count > 1 ? 's' : ''}. Correct the name, or add an equation.`,
      path,
      at,
    );
  }
  if (found.length > 0) {
    fail(
      `there are ${count} equations, but only ${scope.unknowns.join(', ')} ${found.length > 1 ? 'are' : 'is'} differentiated. Each equation needs the second derivative of an unknown of its own.`,
      ['equations'],
    );
  }
  fail(
    'the equation has no derivative of an unknown. Write derivatives as u_x and u_xx, or u\' and u\'\', and do not define u under "parameters" or "let".',
    texts[0].path,
  );
}

export function declare(problem: Problem): Declarations {
  const coordinates = readCoordinates(Object.keys(problem.domain));
  const definitions = new Map<string, Definition>();
  const scope = createScope(coordinates, definitions);
  const parameters = new Map<string, number>();

  const introduce = (key: string, path: Path, describe: (name: string) => Omit<Definition, 'path'>) => {
    const { name, formals } = declaredName(key, path);
    const earlier = coordinates.leaves.has(name) ? 'domain' : definitions.get(name)?.path[0];
    if (earlier) fail(`"${name}" is already defined under "${earlier}". Rename or remove one of the two.`, path);
    if (formals && path[0] !== 'let') fail(`"${key}" has arguments, so it belongs under "let".`, path);
    definitions.set(name, { path, formals, ...describe(name) });
    return name;
  };
  for (const [key, source] of Object.entries(problem.parameters ?? {})) {
    introduce(key, ['parameters', key], (name) => ({
      isParameter: true,
      value(context) {
        const value = readFixed(source, context);
        if (value.op !== 'const') return value;
        parameters.set(name, value.value);
        return parameter(name);
      },
    }));
  }
  const entries = Object.entries(problem.let ?? {}).map(([key, data]) => {
    const path = ['let', key];
    return { data, path, name: introduce(key, path, () => ({ value: (context) => readData(data, context) })) };
  });
  for (const { text, path } of listed(problem.manufactured, ['manufactured'])) {
    for (const key of text.split(',')) introduce(key.trim(), path, (name) => ({ value: manufactured(name) }));
  }

  const isFactor = factorTest({ scope, path: [] });
  const equations = listed(problem.equations, ['equations']).flatMap(({ text, path }) =>
    parseRelations(text, { path }, isFactor).map((relation) => ({ relation, path })),
  );
  if (equations.length === 0) fail('the list of equations is empty.', ['equations']);
  if (equations.length > LIMITS.unknowns)
    fail(`${equations.length} equations are over the limit of ${LIMITS.unknowns}.`, ['equations']);
  if (equations.length > 1 && coordinates.space.length > 1)
    fail('systems are supported in 1D only. A 2D problem has one equation.', ['equations']);
  const named = entries.flatMap(({ data, path }) =>
    typeof data === 'string' ? [{ roots: [parseExpression(data, { path }, isFactor)], path }] : [],
  );
  settleUnknowns(
    scope,
    [...equations.map(({ relation, path }) => ({ roots: relation, path })), ...named],
    equations.length,
  );

  // In the file's order, so that a long chain of names is never deep, and a slip in an unused one is still found.
  for (const [name, { path, formals }] of definitions) if (!formals) lookUp(name, 0, { scope, path });
  const inOrder = [...definitions.keys()].filter((name) => parameters.has(name));
  return { scope, parameters: new Map(inOrder.map((name) => [name, parameters.get(name) as number])), equations };
}
