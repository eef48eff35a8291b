import { type Column, evaluate } from '../expression/evaluate.js';
import type { Expr } from '../expression/node.js';
import { parameterName } from './symbols.js';

/** The problems of one batch: for every parameter of the model, a value for each of `count` members. */
export interface Members {
  readonly count: number;
  readonly parameters: ReadonlyMap<string, Float64Array>;
}

export function pickMembers(members: Members, picked: ArrayLike<number>): Members {
  const pick = (values: Float64Array) => Float64Array.from(picked, (k) => values[k]);
  return {
    count: picked.length,
    parameters: new Map([...members.parameters].map(([name, values]) => [name, pick(values)])),
  };
}

/** Leaves for an evaluator: the parameters of one `member` (or, without one, of all side by side), and `others`. */
export function memberLeaves(
  members: Members,
  member?: number,
  others?: ReadonlyMap<Expr, Column>,
): (e: Expr) => Column {
  return (e) => {
    const other = others?.get(e);
    if (other !== undefined) return other;
    const values = members.parameters.get(parameterName(e) ?? '');
    if (!values) throw new Error(`no value for ${'name' in e ? e.name : e.op}`);
    return member === undefined ? values : values[member];
  };
}

/** The value, for each member, of an expression that holds parameters at most. */
export const valuesOf = (e: Expr, members: Members): Float64Array => evaluate(e, memberLeaves(members), members.count);

/** The members from `first` up to but not including `end`. */
export function sliceMembers({ parameters }: Members, first: number, end: number): Members {
  return {
    count: end - first,
    parameters: new Map([...parameters].map(([name, values]) => [name, values.subarray(first, end)])),
  };
}
