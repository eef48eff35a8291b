/** Reads the sections that give a function for each unknown: `initial`, `exact` and `guess`. */

import { type Expr, STATE } from '../expression/node.js';
import { parseRelations } from '../expression/parse.js';
import { expandDivergences } from './calculus.js';
import { readData } from './declare.js';
import { fail, type Path } from './names.js';
import type { DataFunction, DataTable, Problem } from './schema/problem.js';
import { compile, factorTest, type Scope } from './scope.js';
import { advice } from './suggest.js';

type Section = 'initial' | 'exact' | 'guess';

/** `fallback` serves an unknown that the section leaves out; without one that is an error. */
export function readStates(problem: Problem, section: Section, scope: Scope, fallback?: Expr): Expr[] | undefined {
  const given = problem[section];
  if (given === undefined) return undefined;
  const { unknowns } = scope;
  const states = new Map<string, Expr>();

  const set = (key: string | undefined, value: Expr, path: Path) => {
    if (key === undefined && unknowns.length > 1)
      fail(`"${section}" must name each unknown, as in { ${unknowns[0]}: 0 }.`, path);
    const bare = key?.replace(/\(.*/s, '').trim() ?? unknowns[0];
    const name =
      unknowns.find((other) => other === bare) ??
      unknowns.find((other) => other.toLowerCase() === bare.toLowerCase()) ??
      fail(`"${bare}" is not an unknown of the equations. ${advice(bare, unknowns)}`, path);
    if (states.has(name)) fail(`"${section}" gives ${name} twice.`, path);
    const expanded = expandDivergences(value, scope.divergences);
    if (expanded.depends & STATE)
      fail(`"${section}" cannot depend on an unknown. Give ${name} in terms of the coordinates.`, path);
    states.set(name, expanded);
  };

  const read = (key: string | undefined, data: string | number | DataFunction | DataTable, path: Path) => {
    const context = { scope, path };
    if (typeof data !== 'string') return set(key, readData(data, context), path);
    for (const [first, second, third] of parseRelations(data, context, factorTest(context))) {
      if (!second) set(key, compile(first, context), path);
      else if ('name' in first && !third) set(first.name, compile(second, context), path);
      else fail(`expected an expression, or ${unknowns[0]} = an expression.`, path);
    }
  };

  if (typeof given !== 'object') read(undefined, given, [section]);
  else for (const [key, data] of Object.entries(given)) read(key, data, [section, key]);
  return unknowns.map(
    (name) =>
      states.get(name) ??
      fallback ??
      fail(`"${section}" has no entry for "${name}". Add one, as in ${name}: 0.`, [section]),
  );
}
