/** Files that appear whole or not at all, and errors that say what is wrong with a path. */

import { accessSync, constants, readdirSync, realpathSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { type FileHandle, open, rename } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { InputError, SolveError } from '../errors.js';
import type { Chunks } from '../output/data.js';

const CAUSES: Record<string, string> = {
  ENOENT: 'there is no such file or folder',
  ENOTDIR: 'a part of the path is not a folder',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
  EROFS: 'the file system is read-only',
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  ENAMETOOLONG: 'the name is too long',
};

export const codeOf = (error: unknown): string => (error as NodeJS.ErrnoException).code ?? '';
export const causeOf = (error: unknown): string => CAUSES[codeOf(error)] ?? (error as Error).message;

/** The bytes of a file, or of standard input for "-". */
export async function readInput(path: string, mostBytes: number): Promise<Uint8Array> {
  async function* limited(source: AsyncIterable<Uint8Array>) {
    let size = 0;
    for await (const chunk of source) {
      size += chunk.length;
      if (size > mostBytes) throw new Error(`it is larger than the limit of ${mostBytes / 2 ** 20} MiB`);
      yield chunk;
    }
  }
  try {
    return await buffer(limited(path === '-' ? process.stdin : (await open(path)).createReadStream()));
  } catch (error) {
    throw new InputError(`cannot read ${path}: ${causeOf(error)}.`);
  }
}

const temporary = new Set<string>();
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

function forget(path: string): void {
  if (!temporary.delete(path) || temporary.size > 0) return;
  process.off('exit', removeTemporary);
  for (const signal of SIGNALS) process.off(signal, stop);
}

function removeTemporary(): void {
  for (const path of temporary) {
    rmSync(path, { force: true });
    forget(path);
  }
}

function stop(signal: NodeJS.Signals): void {
  removeTemporary();
  process.kill(process.pid, signal);
}

/**
 * Has a file removed when the process ends or is interrupted. Signals are caught only while there is such a file:
 * left alone, they end even a process that is busy at once.
 */
export function removeAtExit(path: string): void {
  if (temporary.size === 0) {
    process.on('exit', removeTemporary);
    for (const signal of SIGNALS) process.on(signal, stop);
  }
  temporary.add(path);
}

/** Undoes `removeAtExit`. */
export async function keep(path: string): Promise<void> {
  // Node drops a caught signal if its listener goes before the event loop has polled for it. Two turns span a poll.
  await nextTurn();
  await nextTurn();
  forget(path);
}

/** Where a path leads, so that writing through a link does not replace the link. */
export function realPath(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    return resolve(path);
  }
}

const draftPath = (target: string) => join(dirname(target), `.${basename(target)}.${process.pid}.draft`);

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) !== 'ESRCH';
  }
}

/** Removes the drafts of this file, and of the grids of a VTK series, that killed processes left behind. */
function removeOrphans(target: string): void {
  for (const name of readdirSync(dirname(target))) {
    const [, of, pid] = /^\.(.*)\.(\d+)\.draft$/s.exec(name) ?? [];
    const isOurs = [of, of?.replace(/_\d{4,}\.vtr$/, '.pvd')].includes(basename(target));
    if (isOurs && !isRunning(Number(pid))) rmSync(join(dirname(target), name), { force: true });
  }
}

/** Finds out now whether a file can be written later. */
export function checkWritable(path: string): void {
  const target = realPath(path);
  try {
    const existing = statSync(target, { throwIfNoEntry: false });
    if (existing && !existing.isFile()) throw new Error(existing.isDirectory() ? CAUSES.EISDIR : 'it is not a file');
    if (existing) accessSync(target, constants.W_OK);
    if (!statSync(dirname(target), { throwIfNoEntry: false })) throw new Error('its folder does not exist');
    writeFileSync(draftPath(target), '');
    rmSync(draftPath(target));
    removeOrphans(target);
  } catch (error) {
    throw new InputError(`cannot write ${path}: ${causeOf(error)}.`);
  }
}

const BLOCK_SIZE = 1 << 18;

/** Joins small strings, since each write has a cost. */
export function* blocks(chunks: Chunks): Chunks {
  let text = '';
  for (const chunk of chunks) {
    if (typeof chunk === 'string') text += chunk;
    if (text.length >= BLOCK_SIZE || (text && typeof chunk !== 'string')) {
      yield text;
      text = '';
    }
    if (typeof chunk !== 'string') yield chunk;
  }
  if (text) yield text;
}

/** Turns a failure of the file system into one that names the file. */
export async function writing<T>(path: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw codeOf(error) ? new SolveError(`cannot write ${path}: ${causeOf(error)}.`) : error;
  }
}

/** A file that is written under another name, beside its place. */
export interface Draft {
  write(chunks: Chunks): Promise<void>;
  /** Ends the writing, with all of it on the disk. */
  close(): Promise<void>;
  /** Gives the closed file its name. */
  publish(): Promise<void>;
}

export function draftOf(path: string): Draft {
  const target = realPath(path);
  const draft = draftPath(target);
  let opened: Promise<FileHandle> | undefined;
  const file = () => {
    removeAtExit(draft);
    opened ??= open(draft, 'w', statSync(target, { throwIfNoEntry: false })?.mode);
    return opened;
  };
  return {
    write: (chunks) =>
      writing(path, async () => {
        for (const block of blocks(chunks)) await (await file()).appendFile(block);
      }),
    close: () =>
      writing(path, async () => {
        const handle = await file();
        await handle.sync();
        await handle.close();
      }),
    publish: () =>
      writing(path, async () => {
        await rename(draft, target);
        await keep(draft);
      }),
  };
}

export async function writeWhole(path: string, chunks: Chunks): Promise<void> {
  const draft = draftOf(path);
  await draft.write(chunks);
  await draft.close();
  await draft.publish();
}
