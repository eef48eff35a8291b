import type { InputError, Place } from '../errors.js';
import type { Expr } from '../expression/node.js';
import type { Method } from './schema/method.js';
import type { Problem } from './schema/problem.js';

/** `factor * dx(flux)`, to be differenced in conservation form. `flux` may hold the unknowns and their slopes. */
export interface Flux {
  readonly factor: Expr;
  readonly flux: Expr;
}

/** The terms of an equation that hold derivatives along one axis. A part that is absent is `ZERO`. */
export interface Transport {
  /** The terms with a second derivative, such as `-eps*u_xx`: linear in those derivatives. */
  readonly diffusion: Expr;
  /** The other terms with a first derivative, such as `a*u_x` or `u_x^2`. */
  readonly convection: Expr;
  readonly fluxes: readonly Flux[];
}

/**
 * `mass + (transport along each axis) + reaction + delay = source`, with the sign chosen so that the equation's own
 * unknown diffuses: `m u_t - d u_xx + a u_x + c(u) = f` with d > 0.
 */
export interface Equation {
  /** The terms with a time derivative: linear in those derivatives. */
  readonly mass: Expr;
  readonly transport: readonly Transport[];
  /** The terms with unknowns but no derivative. One that is linear in the unknowns is zero where they are. */
  readonly reaction: Expr;
  /** The terms with a delayed value and no present one. */
  readonly delay: Expr;
  /** Free of unknowns. */
  readonly source: Expr;
  /** -1 if the equation as the user wrote it (left minus right) had to be negated, else 1. */
  readonly sign: 1 | -1;
}

/** What holds for one unknown on one side. The coordinate across the side is still a variable in these expressions. */
export type Condition =
  /** unknown = `value`, which is free of unknowns. */
  | { readonly kind: 'dirichlet'; readonly value: Expr }
  /** The unknown's derivative along the axis = `slope`, which may hold unknowns but no derivative. */
  | { readonly kind: 'robin'; readonly slope: Expr }
  /** `residual` = 0, in the unknowns and their slopes: any other condition, in 1D only. */
  | { readonly kind: 'general'; readonly residual: Expr };

/** The ends depend on parameters at most. */
export interface Interval {
  readonly from: Expr;
  readonly to: Expr;
}

export interface Direction extends Interval {
  /** For the low and the high side, a condition for each unknown. */
  readonly conditions: readonly [readonly Condition[], readonly Condition[]];
  /** Points at which the equations' data may jump or kink, from tests such as `x < 0.5`. Parameters at most. */
  readonly breaks: readonly Expr[];
  /** The same of the initial state. */
  readonly initialBreaks: readonly Expr[];
}

/** A problem in canonical form. Its expressions are made of the leaves in `symbols.ts`, with `let` names expanded. */
export interface Model {
  /** The validated problem that this came from. */
  readonly definition: Problem;
  readonly unknowns: readonly string[];
  /** Each parameter's value in the file. One that is defined by others is not here: it is expanded like a `let`. */
  readonly parameters: ReadonlyMap<string, number>;
  /** x, and y in 2D. */
  readonly directions: readonly Direction[];
  readonly time?: Interval;
  /** Equation k belongs to unknown k. */
  readonly equations: readonly Equation[];
  /** The unknowns of which a reaction takes a power, and which must not be negative if `isFractional` is 1. */
  readonly roots: readonly { readonly unknown: number; readonly isFractional: Expr }[];
  /** `delayed(k)` is this unknown at time t - lag; the lag depends on parameters at most. */
  readonly delays: readonly { readonly unknown: number; readonly lag: Expr }[];
  /** By unknown, in a problem with time; with a delay it is the history too. */
  readonly initial?: readonly Expr[];
  /** By unknown. */
  readonly exact?: readonly Expr[];
  /** By unknown: where Newton's method starts. */
  readonly guess?: readonly Expr[];
  /** Whether equations and conditions are all linear in the present unknowns. */
  readonly linear: boolean;
  /** Whether a small shift such as `u_x(x - delta)` was expanded. */
  readonly shifted: boolean;
  readonly method: Method;
  /** What the user should be told of how the problem was read. */
  readonly notes: readonly string[];
  /** An error whose message starts with the file, line and column of `place`. */
  error(message: string, place: Place): InputError;
  /**
   * Parses an option's expression among the problem's names (parameters, `let`, coordinates, unknowns and their
   * derivatives) and the further `names`. Throws an `InputError` at `place`. Results are cached.
   */
  expression(source: string | number, place: Place, names?: Readonly<Record<string, Expr>>): Expr;
}
