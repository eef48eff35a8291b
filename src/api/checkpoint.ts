import { InputError } from '../errors.js';
import type { Members } from '../problem/members.js';
import type { Model } from '../problem/model.js';

/** How far a solve or a sweep has come. */
export interface Checkpoint {
  /** Identifies the problem, parameters, method and precision. */
  readonly job: string;
  /** Plain JSON data. */
  readonly progress: unknown;
  readonly arrays: Readonly<Record<string, Float64Array>>;
}

/** Options that the command line adds to those of `solve` and `sweep`. */
export interface CheckpointOptions {
  checkpoint?: {
    /** Where to go on from. One of another job is refused with an `InputError`. */
    resume?: Checkpoint;
    /** The least time between two saves. */
    seconds: number;
    save(checkpoint: Checkpoint): Promise<void>;
  };
}

/** 64 bits of FNV-1a, in two halves with different starts. It tells jobs apart, and guards against no forgery. */
function digest(parts: readonly Uint8Array[]): string {
  let [a, b] = [0x811c9dc5, 0x1b873593];
  for (const bytes of parts) {
    for (let i = 0; i < bytes.length; i++) {
      a = Math.imul(a ^ bytes[i], 0x01000193);
      b = Math.imul(b ^ bytes[i], 0x5bd1e995) ^ (b >>> 15);
    }
  }
  return [a, b].map((half) => (half >>> 0).toString(16).padStart(8, '0')).join('');
}

/** The same for the same problem, members and `settings`, whatever the title and the layout of the file. */
export function jobName(model: Model, members: Members, settings: unknown): string {
  const { title: _, study: __, method: ___, parameters: ____, ...problem } = model.definition;
  const derived = Object.entries(model.definition.parameters ?? {}).filter(([name]) => !model.parameters.has(name));
  const text = new TextEncoder().encode(JSON.stringify([problem, derived, [...members.parameters.keys()], settings]));
  return digest([
    text,
    ...[...members.parameters.values()].map(
      ({ buffer, byteOffset, byteLength }) => new Uint8Array(buffer, byteOffset, byteLength),
    ),
  ]);
}

/** The checkpoint to go on from, if there is one. */
export function resumed({ checkpoint }: CheckpointOptions, job: string): Checkpoint | undefined {
  if (!checkpoint?.resume || checkpoint.resume.job === job) return checkpoint?.resume;
  throw new InputError(
    'the checkpoint belongs to another job: the problem, its parameters, the method or the precision differ. ' +
      'Run without --resume to start again.',
  );
}
