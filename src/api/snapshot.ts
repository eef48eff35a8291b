/** A solution in the form that a caller gets. */

import { InputError, SolveError } from '../errors.js';
import { Interpolator, resample, type Stencil } from '../mesh/interpolate.js';
import { nodesOfMesh, refineMesh } from '../mesh/mesh.js';
import type { Members } from '../problem/members.js';
import type { Model } from '../problem/model.js';
import { exactValues, largestDifference } from '../solver/compose.js';
import type { Solution } from '../solver/run.js';
import type { Points } from '../solver/sample.js';
import { byName } from './members.js';
import type { Side, Snapshot } from './types.js';

const SIDES: readonly Side[] = ['left', 'right', 'bottom', 'top'];

/** The values of a solution at any points, given along each axis. A 1D spline is the parabola in each cell. */
export function valuesAt(
  { meshes, values, midpoints, degree }: Solution,
  stencilsOf: (interpolator: Interpolator, axis: number) => Stencil[],
  least = 1,
) {
  if (!midpoints) {
    const stencils = meshes.map((mesh, axis) => stencilsOf(new Interpolator(mesh, Math.max(least, degree ?? 1)), axis));
    return values.map((own) => resample(own, meshes[0].intervals + 1, stencils));
  }
  const fine = refineMesh(meshes[0], 2);
  const jumps = Array.from({ length: meshes[0].intervals - 1 }, (_, i) => 2 * i + 2);
  const stencils = [stencilsOf(new Interpolator({ ...fine, jumps }, 2), 0)];
  const merged = (k: number) =>
    Float64Array.from({ length: fine.intervals + 1 }, (_, i) => (i % 2 ? midpoints[k][i >> 1] : values[k][i / 2]));
  return values.map((_, k) => resample(merged(k), fine.intervals + 1, stencils));
}

/** The derivative across a side, at each of its nodes. */
export function derivativesAt(solution: Solution, side: Side): Float64Array[] {
  const index = SIDES.indexOf(side);
  if (index < 0 || index >= 2 * solution.meshes.length) {
    throw new InputError(
      `unknown side "${side}". Expected one of ${SIDES.slice(0, 2 * solution.meshes.length).join(', ')}.`,
    );
  }
  const itself = (_: number, first: number) => ({ first, weights: [1] });
  return valuesAt(
    solution,
    (along, axis) =>
      axis === index >> 1 ? [along.slopeAtEnd((index % 2) as 0 | 1)] : Array.from(along.nodes.anchor, itself),
    2,
  );
}

function positions({ anchor, offset }: Points): Float64Array {
  const sums = anchor.slice();
  for (let i = 0; i < sums.length; i++) sums[i] += offset[i];
  return sums;
}

export function snapshotOf(model: Model, members: Members, member: number, solution: Solution): Snapshot {
  const { meshes, time, failure } = solution;
  const named = <T>(list: readonly T[]) => byName(model.unknowns, (_, k) => list[k]);
  const [x = { anchor: new Float64Array(0), offset: new Float64Array(0) }, y] = meshes.map(nodesOfMesh);
  // A view would keep its whole batch alive, and surprise a caller who uses its buffer.
  const values = solution.values.map((own) => (own.byteLength === own.buffer.byteLength ? own : own.slice()));
  const own = { ...solution, values };
  const exact = exactValues(model, members, member, solution);
  const interpolators = meshes.map((mesh) => {
    let made: Interpolator | undefined;
    return () => {
      made ??= new Interpolator(mesh, solution.degree);
      return made;
    };
  });
  const checkSolved = () => {
    if (meshes.length === 0) throw new SolveError(`there is no solution to evaluate: ${failure?.reason}`);
  };

  return {
    x: positions(x),
    ...(y && { y: positions(y) }),
    ...(time !== undefined && { t: time }),
    anchor: { x: x.anchor.slice(), ...(y && { y: y.anchor.slice() }) },
    offset: { x: x.offset.slice(), ...(y && { y: y.offset.slice() }) },
    values: named(values),
    ...(exact && { exact: named(exact), error: Math.max(...values.map((u, k) => largestDifference(u, exact[k]))) }),
    evaluate(...point) {
      checkSolved();
      const places = [x, y].slice(0, meshes.length).map(({ anchor: ends }, axis) => {
        const coordinate = point[axis] ?? Number.NaN;
        const [anchor, offset] = typeof coordinate === 'number' ? [coordinate, 0] : coordinate;
        const [from, to] = [ends[0], ends[ends.length - 1]];
        const slack = 4e-16 * Math.max(Math.abs(from), Math.abs(to));
        if (anchor - from + offset < 0 && anchor - from + offset >= -slack) return [from, 0] as const;
        if (anchor - to + offset > 0 && anchor - to + offset <= slack) return [to, 0] as const;
        if (anchor - from + offset >= 0 && anchor - to + offset <= 0) return [anchor, offset] as const;
        throw new InputError(`${'xy'[axis]} must be a number from ${from} to ${to}, but is ${point[axis]}.`);
      });
      if (solution.midpoints) return named(valuesAt(own, (along) => [along.at(...places[0])]).map(([value]) => value));
      const stencils = places.map((place, axis) => interpolators[axis]().at(...place));
      const [{ first, weights }, across = { first: 0, weights: [1] }] = stencils;
      const rows = (u: Float64Array) =>
        u.subarray(across.first * x.anchor.length, (across.first + across.weights.length) * x.anchor.length);
      return named(
        values.map((u) => resample(rows(u), x.anchor.length, [[{ first, weights }], [{ ...across, first: 0 }]])[0]),
      );
    },
    derivative(side) {
      checkSolved();
      return named(derivativesAt(own, side));
    },
  };
}
