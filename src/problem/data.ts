/** Coefficients and states, which may be formulas, a caller's functions, or tables of values. */

import { InputError } from '../errors.js';
import { type Expr, external } from '../expression/node.js';
import { readFormula } from './compile.js';
import { fail } from './names.js';
import type { DataFunction, DataTable } from './schema/problem.js';
import type { Context } from './scope.js';
import { COORDINATES, T } from './symbols.js';

const MOST_ARGUMENTS = 3;

/**
 * A function takes the arguments that its key names, as in `a(x, eps)`. Otherwise it takes the coordinates in order,
 * and depends only on as many as it declares.
 */
function functionData(f: DataFunction, { scope, locals, path }: Context): Expr {
  const given = locals?.size ? locals : scope.coordinates.leaves;
  const count = locals?.size || f.length || given.size;
  if (f.length > given.size) {
    fail(`the function takes ${f.length} arguments, but is given only (${[...given.keys()].join(', ')}).`, path);
  }
  if (count > MOST_ARGUMENTS) fail(`a function can take at most ${MOST_ARGUMENTS} arguments.`, path);
  const apply = (...args: number[]) => {
    const point = args.slice(0, count);
    const value: unknown = f(...point);
    if (typeof value === 'number') return value;
    const message = `the function for ${path.join('.')} gave ${String(value)} at (${point.join(', ')}), not a number.`;
    throw new InputError(message);
  };
  return external(apply, [...given.values()].slice(0, count));
}

/** The cell of `grid` that holds `position`, and the fraction of it that lies below. */
function locate(grid: readonly number[], position: number): [number, number] {
  let [low, high] = [0, grid.length - 1];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (grid[middle] <= position) low = middle;
    else high = middle;
  }
  return [low, (position - grid[low]) / (grid[high] - grid[low])];
}

/** The part of its length by which a table is continued: enough for rounding, and for differencing at the ends. */
const OVERHANG = 1e-4;

/** Interpolates linearly along each axis of the table. Outside it the value is NaN, which the solver reports. */
function tableData(table: DataTable, { scope, path }: Context): Expr {
  const { leaves } = scope.coordinates;
  const axes = (['x', 'y', 't'] as const).flatMap((key, k) => {
    const grid = table[key];
    if (!grid) return [];
    const leaf = [...COORDINATES, T][k];
    if (![...leaves.values()].includes(leaf)) fail(`the table has ${key}, but the domain does not.`, [...path, key]);
    if (grid.length < 2) fail(`a table needs at least two values of ${key}.`, [...path, key]);
    const wrong = grid.findIndex((position, i) => i > 0 && position <= grid[i - 1]);
    if (wrong > 0) fail(`${key} must increase, but ${grid[wrong]} follows ${grid[wrong - 1]}.`, [...path, key, wrong]);
    return [{ grid, leaf }];
  });
  if (axes.length === 0) fail('the table has no coordinates. Give x, y or t beside its values.', path);
  const values = table.values.flat();
  const size = axes.reduce((product, { grid }) => product * grid.length, 1);
  if (values.length !== size) fail(`the table has ${values.length} values for ${size} points.`, [...path, 'values']);
  const ragged = table.values.findIndex((row) => Array.isArray(row) && row.length !== axes[0].grid.length);
  if (ragged >= 0)
    fail(`each row must have ${axes[0].grid.length} values, one for each point of the first coordinate.`, [
      ...path,
      'values',
      ragged,
    ]);

  const interpolate = (point: number[], axis: number, start: number, stride: number): number => {
    if (axis === axes.length) return values[start];
    const { grid } = axes[axis];
    const margin = OVERHANG * (grid[grid.length - 1] - grid[0]);
    if (point[axis] < grid[0] - margin || point[axis] > grid[grid.length - 1] + margin) return Number.NaN;
    const [cell, fraction] = locate(grid, point[axis]);
    const [low, high] = [cell, cell + 1].map((i) =>
      interpolate(point, axis + 1, start + i * stride, stride * grid.length),
    );
    return low + fraction * (high - low);
  };
  return external(
    (...point) => interpolate(point, 0, 0, 1),
    axes.map(({ leaf }) => leaf),
  );
}

export type Data = string | number | DataFunction | DataTable;

export function readData(data: Data, context: Context): Expr {
  if (typeof data === 'function') return functionData(data, context);
  return typeof data === 'object' ? tableData(data, context) : readFormula(data, context);
}
