/** From a caller's parameter values to the members of a batch, and back. */

import { InputError } from '../errors.js';
import { LIMITS } from '../problem/limits.js';
import { checkParameterName } from '../problem/load.js';
import type { Members } from '../problem/members.js';
import type { Model } from '../problem/model.js';

export interface NamedMembers extends Members {
  /** The parameters that the caller set. */
  readonly varied: readonly string[];
}

function checked(name: string, value: unknown): number {
  if (typeof value === 'number' && Number.isFinite(value)) return value;
  throw new InputError(
    `the parameter "${name}" must be a finite number, but is ${typeof value === 'string' ? `the text "${value}"` : value}.`,
  );
}

/** Each of `rows` with every combination of `lists`, the last varying fastest. The rest keep the problem's values. */
export function combineParameters(
  model: Model,
  lists: Readonly<Record<string, number | ArrayLike<number>>> = {},
  rows: readonly Readonly<Record<string, number>>[] = [{}],
): NamedMembers {
  const given = Object.entries(lists).map(([key, values]) => {
    const list = typeof values === 'object' && values !== null && 'length' in values ? values : [values];
    if (list.length === 0) throw new InputError(`the parameter "${key}" has no values.`);
    return { name: checkParameterName(model, key), list };
  });
  if (!Array.isArray(rows) || rows.length === 0) throw new InputError('"rows" must be a list of at least one member.');
  const combinations = given.reduce((product, { list }) => product * list.length, 1);
  const count = combinations * rows.length;
  if (count > LIMITS.members)
    throw new InputError(`a sweep of ${count} members is over the limit of ${LIMITS.members}.`);

  const parameters = new Map([...model.parameters].map(([name, value]) => [name, new Float64Array(count).fill(value)]));
  const column = (name: string) => parameters.get(name) as Float64Array;
  const spellings = new Map<string, string>();
  rows.forEach((row, k) => {
    for (const [key, value] of Object.entries(row)) {
      const name = spellings.get(key) ?? checkParameterName(model, key);
      spellings.set(key, name);
      column(name).fill(checked(key, value), k * combinations, (k + 1) * combinations);
    }
  });
  const varied = [...new Set(spellings.values())];
  let period = combinations;
  for (const { name, list } of given) {
    if (varied.includes(name)) throw new InputError(`the parameter "${name}" is set twice.`);
    varied.push(name);
    period /= list.length;
    const values = column(name);
    for (let member = 0; member < count; member++)
      values[member] = checked(name, list[Math.floor(member / period) % list.length]);
  }
  return { count, parameters, varied };
}

/** The parameter values of one member, by name. */
export const parametersOf = ({ parameters }: Members, member: number, names: Iterable<string> = parameters.keys()) =>
  byName([...names], (name) => (parameters.get(name) as Float64Array)[member]);

/** A record in which even `__proto__` is an ordinary name. */
export function byName<T>(names: readonly string[], value: (name: string, k: number) => T): Record<string, T> {
  if (names.includes('__proto__')) return Object.fromEntries(names.map((name, k) => [name, value(name, k)]));
  const record: Record<string, T> = {};
  for (let k = 0; k < names.length; k++) record[names[k]] = value(names[k], k);
  return record;
}
