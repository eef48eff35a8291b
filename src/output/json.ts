/** JSON in pieces. A number that is not finite becomes null, as JSON has no word for it. */

import { type Chunks, type SolutionWriter, type SweepData, stamp } from './data.js';

const NUMBERS_IN_A_CHUNK = 4096;

const isObject = (value: unknown): value is Record<string, unknown> => typeof value === 'object' && value !== null;

function holdsTypedArray(value: unknown): boolean {
  if (!isObject(value)) return false;
  if (value instanceof Float64Array) return true;
  for (const key in value) if (holdsTypedArray(value[key])) return true;
  return false;
}

function* items(list: readonly unknown[], separator: string): Iterable<string> {
  for (let k = 0; k < list.length; k++) {
    if (k > 0) yield separator;
    yield* inline(list[k]);
  }
}

function* fields(object: object, separator: string, format: (value: unknown) => Iterable<string>): Iterable<string> {
  const present = Object.entries(object).filter(([, value]) => value !== undefined && typeof value !== 'function');
  for (const [k, [key, value]] of present.entries()) {
    yield `${k > 0 ? separator : ''}${JSON.stringify(key)}:`;
    yield* format(value);
  }
}

function* inline(value: unknown): Iterable<string> {
  if (value instanceof Float64Array) {
    yield '[';
    for (let i = 0; i < value.length; i += NUMBERS_IN_A_CHUNK) {
      const numbers = JSON.stringify(Array.from(value.subarray(i, i + NUMBERS_IN_A_CHUNK)));
      yield (i > 0 ? ',' : '') + numbers.slice(1, -1);
    }
    yield ']';
  } else if (!holdsTypedArray(value)) {
    yield JSON.stringify(value ?? null);
  } else {
    yield Array.isArray(value) ? '[' : '{';
    yield* Array.isArray(value) ? items(value, ',') : fields(value as object, ',', inline);
    yield Array.isArray(value) ? ']' : '}';
  }
}

/** A list of objects has one on each line. */
function* topLevel(value: unknown): Iterable<string> {
  if (!Array.isArray(value) || !isObject(value[0])) return yield* inline(value);
  yield '[\n';
  yield* items(value, ',\n');
  yield '\n]';
}

/** An object, with a line for each field. */
export function* json(object: object): Iterable<string> {
  yield '{\n';
  yield* fields(object, ',\n', topLevel);
  yield '\n}\n';
}

/** JSON on one line, in characters that are harmless in XML, even in a comment. */
export const embeddedJson = (object: object): string =>
  [...inline(object)]
    .join('')
    .replace(/[^ -~]|[<>&]|(?<=-)-/g, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);

export function solutionJson(): SolutionWriter {
  let started = false;
  return {
    *snapshot(frame) {
      yield started ? ',\n' : '{\n"snapshots":[\n';
      started = true;
      yield* inline(frame);
    },
    *finish(result) {
      yield started ? '\n],\n' : '{\n';
      yield* fields({ ...stamp('solution'), ...result }, ',\n', topLevel);
      yield '\n}\n';
    },
  };
}

export const sweepJson = ({ members, ...record }: SweepData): Chunks => json({ ...stamp('sweep'), ...record, members });
