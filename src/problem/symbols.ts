/** The leaves of which a model's expressions are made. No user's name can collide with them. */

import { type Expr, type Field, field, MEMBER, SPACE, STATE, TIME, variable, X, Y } from '../expression/node.js';

/** x and y, by axis. */
export const COORDINATES = [variable('x', X), variable('y', Y)] as const;
export const T = variable('t', TIME);

export type Derivative = '' | 't' | 'x' | 'xx' | 'y' | 'yy';
/** The first and second derivative along each axis. */
export const SLOPE = ['x', 'y'] as const;
export const CURVATURE = ['xx', 'yy'] as const;

const SOLUTION = SPACE | TIME | MEMBER | STATE;

/** Unknown number `k`, or a derivative of it. */
export const unknown = (k: number, derivative: Derivative = ''): Expr => variable(`u${k}${derivative}`, SOLUTION);

/** The value that `Model.delays[k]` describes. */
export const delayed = (k: number): Expr => variable(`delayed${k}`, SOLUTION);

/** A parameter is data, one value for each member, so that a new value compiles nothing. */
export const parameter = (name: string): Field => field(`$${name}`, MEMBER);

/** The name behind a leaf made by `parameter`. */
export const parameterName = (e: Expr): string | undefined =>
  e.op === 'field' && e.name.startsWith('$') ? e.name.slice(1) : undefined;
