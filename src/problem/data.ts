/** Coefficients that are not formulas: a caller's functions, and tables of values. */

import { type Expr, external } from '../expression/node.js';
import { type Coordinates, fail, type Path } from './names.js';
import type { DataFunction, DataTable } from './schema/problem.js';
import { COORDINATES, T } from './symbols.js';

/** A function takes the coordinates in order, and depends only on as many as it names. */
export function functionData(f: DataFunction, { leaves }: Coordinates, path: Path): Expr {
  const names = [...leaves.keys()];
  const count = f.length || names.length;
  if (count > names.length)
    fail(`the function takes ${count} arguments, but is given only (${names.join(', ')}).`, path);
  const apply = (...point: number[]) => {
    const value: unknown = f(...point.slice(0, count));
    if (typeof value === 'number') return value;
    return fail(
      `the function for ${path.join('.')} gave ${String(value)} at (${point.slice(0, count).join(', ')}). It must return a number.`,
      path,
    );
  };
  return external(apply, [...leaves.values()].slice(0, count));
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

/** How far past its end cells a table is continued: enough for rounding, and for differencing at the ends. */
const OVERHANG = 1e-4;

/** Interpolates linearly along each axis of the table. Outside it the value is NaN, which the solver reports. */
export function tableData(table: DataTable, { leaves }: Coordinates, path: Path): Expr {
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
    const margin = OVERHANG * (1 + Math.abs(point[axis]));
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
