/**
 * What a solver asks of a backend: routines of a few operations on fields, with every value given as an expression.
 *
 * A field is declared by being used. Its `depends` bits give its axes; stored, it runs x fastest, then y, then member.
 * - Without `STATE` it is an input, which only the host writes: parameters, mesh tables, the step size.
 * - With `STATE` and `SPACE` it is a state, which operations write. States start as zero.
 * - With `STATE` alone it is a total, one number for each member, which `reduce` writes.
 * States and totals always have `MEMBER`. A state has the size of the grid of the operations that use it.
 *
 * Sizes and values are no part of a program, so a backend may compile once for each `Program` object.
 */

import { type Axis, type Expr, type Field, field, MEMBER, SPACE, STATE, variable } from '../expression/node.js';

export const state = (name: string, lag = 0): Field => field(name, STATE | SPACE | MEMBER, [0, 0], lag);
export const total = (name: string): Field => field(name, STATE | MEMBER);

/** In the stores of a `solve`, component `k` of its solution at the node. */
export const solved = (k: number): Expr => variable(`solved${k}`, STATE | SPACE | MEMBER);

/** All stores of an operation are evaluated before any is written. They read its targets at their own node only. */
export type Stores = readonly (readonly [target: Field, value: Expr])[];

export interface Assign {
  readonly kind: 'assign';
  readonly grid: number;
  readonly stores: Stores;
}

/**
 * Solves, on every line along `axis`, `l (v[i] - v[i-1]) + r (v[i] - v[i+1]) + s v[i] = d` for K components. `l`, `r`
 * and `s` are K x K, row after row. `l` at the first node and `r` at the last are ignored, whatever they hold. These
 * four may read the operation's targets anywhere on their own line, and see the old values.
 */
export interface Solve {
  readonly kind: 'solve';
  readonly grid: number;
  readonly axis: Axis;
  readonly l: readonly Expr[];
  readonly r: readonly Expr[];
  readonly s: readonly Expr[];
  readonly d: readonly Expr[];
  readonly stores: Stores;
}

/** Overwrites each total with the extreme or the sum of its value over the member's nodes. A NaN gives NaN. */
export interface Reduce {
  readonly kind: 'reduce';
  readonly grid: number;
  readonly totals: readonly (readonly [target: Field, how: 'min' | 'max' | 'sum', value: Expr])[];
}

/** The nodes `start + k * stride` of a state, along each axis. */
export interface Lattice {
  readonly field: Field;
  readonly grid: number;
  readonly start: readonly [number, number];
  readonly stride: readonly [number, number];
}

/** Copies between states, of the same grid or not, for every k that lies within both. */
export interface Copy {
  readonly kind: 'copy';
  readonly from: Lattice;
  readonly to: Lattice;
}

export type Operation = Assign | Solve | Reduce | Copy;

export interface Program {
  readonly routines: Readonly<Record<string, readonly Operation[]>>;
  /**
   * States that keep this many past levels. In step n, a read or a store with lag k goes to level (n - k) modulo that
   * count. Any other state has one level and lag 0.
   */
  readonly levels?: Readonly<Record<string, number>>;
  /** States that are written before they are read in each pass of a routine, and that the host never reads. */
  readonly scratch?: readonly string[];
}

/** The sizes with which a program runs. */
export interface Shape {
  readonly members: number;
  /** The numbers of nodes along x and y, for each grid; 1 along y in 1D. Inputs have the size of grid 0. */
  readonly grids: readonly (readonly [number, number])[];
}

export function expressionsOf(operation: Operation): Expr[] {
  switch (operation.kind) {
    case 'assign':
      return operation.stores.flat();
    case 'solve':
      return [...operation.l, ...operation.r, ...operation.s, ...operation.d, ...operation.stores.flat()];
    case 'reduce':
      return operation.totals.flatMap(([target, , value]) => [target, value]);
    case 'copy':
      return [operation.from.field, operation.to.field];
  }
}
