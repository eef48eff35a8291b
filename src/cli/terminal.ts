/** Results go to standard output; warnings and progress to standard error. */

import { SolveError } from '../errors.js';
import { blocks, causeOf, codeOf } from '../node/files.js';
import type { Chunks } from '../output/data.js';

let pipeClosed = false;

/** Waits for a slow reader, so that output never piles up. Gives false once the reader has gone, as `head` does. */
export async function print(chunks: Chunks): Promise<boolean> {
  for (const block of blocks(chunks)) {
    if (pipeClosed) break;
    const error = await new Promise<Error | null | undefined>((resolve) => process.stdout.write(block, resolve));
    pipeClosed = Boolean(error);
    if (error && codeOf(error) !== 'EPIPE') throw new SolveError(`cannot write the output: ${causeOf(error)}.`);
  }
  return !pipeClosed;
}

export function warn(...messages: readonly string[]): void {
  for (const message of messages) process.stderr.write(`warning: ${message}\n`);
}

/** The results stand, but the command ends with status 1. */
export function fail(message: string): void {
  process.stderr.write(`error: ${message}\n`);
  process.exitCode = 1;
}

export function duration(seconds: number): string {
  if (seconds < 0.9995) return `${Number((seconds * 1000).toPrecision(seconds < 0.01 ? 2 : 3))} ms`;
  if (seconds < 60) return `${Number(seconds.toPrecision(3))} s`;
  const [whole, minutes] = [Math.round(seconds), Math.round(seconds / 60)];
  if (whole < 3600) return `${Math.floor(whole / 60)} min ${whole % 60} s`;
  return `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}
