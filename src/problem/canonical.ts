/** From a validated problem to its model. */

import { mul, sub } from '../expression/build.js';
import { type Expr, ZERO } from '../expression/node.js';
import { substitute } from '../expression/walk.js';
import { readBoundary, SIDES, withNormal } from './boundary.js';
import { findBreaks } from './breaks.js';
import { expandDivergences, isLinear, stateLeaves, unknownOf } from './calculus.js';
import { sideConditions } from './conditions.js';
import { readFixed } from './constant.js';
import { declare } from './declare.js';
import { canonicalEquations, partsOf, type Residual, withShifts } from './equations.js';
import { deriveData, manufacturedIn } from './manufacture.js';
import type { Condition, Direction, Equation, Interval, Model } from './model.js';
import { fail } from './names.js';
import { fixedValue, signTest } from './probe.js';
import type { Method } from './schema/method.js';
import type { Problem } from './schema/problem.js';
import { compile, readFormula, type Scope } from './scope.js';
import { readStates } from './states.js';
import { COORDINATES, T, unknown } from './symbols.js';

type NumberOf = (e: Expr) => number;

function readIntervals(problem: Problem, scope: Scope, numberOf: NumberOf): Map<Expr, Interval> {
  const intervals = new Map<Expr, Interval>();
  for (const [name, coordinate] of scope.coordinates.leaves) {
    const [from, to] = (problem.domain[name] ?? []).map((end, k) =>
      readFixed(end, { scope, path: ['domain', name, k] }),
    );
    const [low, high] = [from, to].map(numberOf);
    if (!(low < high && Number.isFinite(high - low))) {
      fail(`${name} runs from ${low} to ${high}. The ends must be finite, with the lower one first.`, ['domain', name]);
    }
    intervals.set(coordinate, { from, to });
  }
  return intervals;
}

/** The largest shift, as a part of the interval, that is still expanded. */
const LARGEST_SHIFT = 0.1;

function checkArguments(scope: Scope, intervals: readonly Interval[], numberOf: NumberOf): void {
  for (const { size, axis, path, at } of scope.shifts) {
    const shift = Math.abs(numberOf(size));
    if (shift <= LARGEST_SHIFT * numberOf(sub(intervals[axis].to, intervals[axis].from))) continue;
    fail(
      `a shift of ${shift} is too large. Only small shifts are supported, by Taylor expansion: at most a tenth of the interval.`,
      path,
      at,
    );
  }
  for (const { lag } of scope.delays) {
    if (!(numberOf(lag) >= 0))
      fail(`the delay is ${numberOf(lag)}, which reaches into the future. Write u(x, t - tau) with tau > 0.`, [
        'equations',
      ]);
  }
}

function isLinearProblem(equations: readonly Equation[], directions: readonly Direction[]): boolean {
  const fluxes = equations.flatMap(({ transport }) => transport.flatMap((part) => part.fluxes));
  const conditions = directions.flatMap((direction) => direction.conditions.flat());
  return [
    ...equations.flatMap(partsOf),
    ...fluxes.map(({ factor, flux }) => mul(factor, flux)),
    ...conditions.map((c) => (c.kind === 'general' ? c.residual : c.kind === 'robin' ? c.slope : ZERO)),
  ].every((e) => isLinear(e, stateLeaves(e).filter(unknownOf)));
}

const SHIFT_NOTE =
  "Shifted terms were replaced by Taylor's series up to the second derivative, as in u_x(x - delta) = u_x - delta*u_xx. The result solves that expanded equation.";

export function buildModel(problem: Problem): Omit<Model, 'error'> {
  const { scope, parameters, equations: relations } = declare(problem);
  const { space, timed } = scope.coordinates;
  const { unknowns } = scope;
  const numberOf: NumberOf = (e) => fixedValue(e, parameters);
  const intervals = readIntervals(problem, scope, numberOf);
  const spans = space.map((_, axis) => intervals.get(COORDINATES[axis]) as Interval);

  const written = relations.map(({ relation: [left, right, third], path }): Residual => {
    if (!right) fail('the equation has no equals sign. End it with "= 0" if that is meant.', path);
    if (third) fail('the equation has more than one equals sign. To compare, write ==.', path, third.at);
    return { value: sub(compile(left, { scope, path }), compile(right, { scope, path })), path };
  });
  checkArguments(scope, spans, numberOf);
  const boundary = readBoundary(problem.boundary, scope, spans, numberOf);

  const exact = readStates(problem, 'exact', scope);
  if (exact?.some((e) => manufacturedIn(e).length > 0))
    fail('"exact" cannot hold a name that is derived from it.', ['exact']);
  if (!exact && problem.manufactured?.length)
    fail('"manufactured" needs the solution to derive from. Add "exact".', ['manufactured']);
  const derived = deriveData(written, exact ?? [], scope);
  /** A name that the equations do not settle is derived anew for each condition that holds it. */
  const completed = ({ value, path }: Residual): Residual => {
    const rest = { value: substitute(value, derived), path };
    return { value: substitute(rest.value, deriveData([rest], exact ?? [], scope)), path };
  };

  const equations = canonicalEquations(written.map(completed), scope, signTest(intervals, parameters));
  const directions = spans.map((span, axis): Direction => {
    const [low, high] = SIDES[axis].map((name, end): Condition[] => {
      const under = (key: string) =>
        (boundary.get(key) ?? []).map(({ value, path }) =>
          completed({ value: withNormal(value, unknowns.length, axis, end), path }),
        );
      const vanishes = (e: Expr) => numberOf(substitute(e, [[COORDINATES[axis], end ? span.to : span.from]])) === 0;
      return sideConditions(under(name), () => under('all'), { name, axis, unknowns, space, vanishes });
    });
    return {
      ...span,
      conditions: [low, high],
      breaks: findBreaks(equations.flatMap(partsOf), COORDINATES[axis], span),
    };
  });

  const states = (section: 'initial' | 'guess', fallback?: Expr) =>
    readStates(problem, section, scope, fallback)?.map((state, k) => {
      const known = substitute(state, derived);
      return substitute(known, deriveData([{ value: sub(unknown(k), known), path: [section] }], exact ?? [], scope));
    });
  const initial = states('initial');
  if (timed && !initial)
    fail(`a problem with t needs its starting values. Add initial: { ${unknowns[0]}: ... }.`, ['domain', 't']);
  if (initial && !timed)
    fail('"initial" needs t in the domain. For the start of Newton\'s method, use "guess".', ['initial']);

  const shifted = scope.shifts.length > 0;
  return {
    definition: problem,
    unknowns,
    parameters,
    directions,
    time: intervals.get(T),
    equations,
    delays: [...scope.delays],
    initial,
    exact,
    guess: states('guess', ZERO),
    linear: isLinearProblem(equations, directions),
    shifted,
    method: (problem.method ?? {}) as Method,
    notes: shifted ? [SHIFT_NOTE] : [],
    expression(source, { path }, names = {}) {
      scope.work.operations = 0;
      const value = readFormula(source, { scope, path, locals: new Map(Object.entries(names)) });
      return withShifts(substitute(expandDivergences(value, scope.divergences), derived));
    },
  };
}
