import type { Column } from '../expression/evaluate.js';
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
