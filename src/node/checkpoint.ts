/**
 * Checkpoints on disk. A file is a row of packets: the line `thinlayer-checkpoint VERSION BYTES SHA256`, then that many
 * bytes of a structured clone. The checkpoint is one packet, replaced whole. Snapshots that were already handed on are
 * appended to a second file, so that a resumed run can hand them on again.
 */

import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { type FileHandle, open, rm } from 'node:fs/promises';
import { deserialize, serialize } from 'node:v8';
import type { Checkpoint } from '../api/checkpoint.js';
import { InputError } from '../errors.js';
import type { Frame } from '../output/data.js';
import { causeOf, checkWritable, keep, removeAtExit, writeWhole, writing } from './files.js';

const MAGIC = 'thinlayer-checkpoint';
const VERSION = 1;
const LONGEST_HEADER = 128;

interface Saved {
  checkpoint: Checkpoint;
  /** What was asked of the snapshots. */
  request: string;
  /** How much of the file of snapshots belongs to this checkpoint. */
  snapshotBytes: number;
}

const digest = (bytes: Uint8Array) => createHash('sha256').update(bytes).digest('hex');

function packet(value: Saved | Frame): Uint8Array<ArrayBuffer>[] {
  const body = serialize(value) as Uint8Array<ArrayBuffer>;
  return [Buffer.from(`${MAGIC} ${VERSION} ${body.length} ${digest(body)}\n`), body];
}

async function readBytes(file: FileHandle, position: number, length: number): Promise<Buffer> {
  const { buffer, bytesRead } = await file.read(Buffer.alloc(length), 0, length, position);
  return buffer.subarray(0, bytesRead);
}

async function readHeader(file: FileHandle, position: number) {
  const [line] = (await readBytes(file, position, LONGEST_HEADER)).toString('latin1').split('\n');
  const [magic, version, bytes, hash] = line.split(' ');
  return { ours: magic === MAGIC, version, bytes: Number(bytes), hash, start: position + line.length + 1 };
}

async function readPacket<T>(file: FileHandle, position: number): Promise<{ value: T; end: number }> {
  const { ours, version, bytes, hash, start } = await readHeader(file, position);
  if (ours && version !== String(VERSION)) {
    throw new Error(`it has version ${version}, and this thinlayer reads version ${VERSION}`);
  }
  const whole = ours && start + bytes <= (await file.stat()).size;
  const body = whole ? await readBytes(file, start, bytes) : undefined;
  if (!body || digest(body) !== hash) throw new Error('it is damaged');
  return { value: deserialize(body), end: start + bytes };
}

async function reading<T>(path: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw new InputError(`cannot resume from ${path}: ${causeOf(error)}. Leave out --resume to start again.`);
  }
}

async function readSaved(path: string, resume: boolean): Promise<Saved | undefined> {
  if (!existsSync(path)) return undefined;
  const file = await reading(path, () => open(path));
  try {
    // An empty file is what mktemp leaves.
    if ((await file.stat()).size === 0) return undefined;
    if (!(await readHeader(file, 0)).ours) {
      throw new InputError(`${path} is not a checkpoint, and would be overwritten. Give --checkpoint another name.`);
    }
    return resume ? (await reading(path, () => readPacket<Saved>(file, 0))).value : undefined;
  } finally {
    await file.close();
  }
}

export interface CheckpointStore {
  readonly resume?: Checkpoint;
  save(checkpoint: Checkpoint): Promise<void>;
  /** The snapshots that were taken before `resume` was saved. */
  earlierSnapshots(): AsyncIterable<Frame>;
  addSnapshot(frame: Frame): Promise<void>;
  /** Removes the files, once the results are safe. */
  discard(): Promise<void>;
}

export async function openCheckpoint(path: string, resume: boolean, request: string): Promise<CheckpointStore> {
  checkWritable(path);
  const saved = await readSaved(path, resume);
  if (saved && saved.request !== request) {
    throw new InputError(
      `${path} is the checkpoint of a run with another command, or other --times, --at, --flux or --out. ` +
        'Repeat that run exactly, or leave out --resume to start again.',
    );
  }
  const snapshotsPath = `${path}.snapshots`;
  let snapshotBytes = saved?.snapshotBytes ?? 0;
  let snapshots: FileHandle | undefined;

  async function openSnapshots(): Promise<FileHandle> {
    if (!saved) {
      // An older checkpoint is of no use without its snapshots, and these are of none until there is a new one.
      await rm(path, { force: true });
      removeAtExit(snapshotsPath);
    }
    const file = await open(snapshotsPath, 'a');
    await file.truncate(snapshotBytes);
    return file;
  }

  return {
    resume: saved?.checkpoint,
    async save(checkpoint) {
      await writing(snapshotsPath, async () => snapshots?.sync());
      await keep(snapshotsPath);
      await writeWhole(path, packet({ checkpoint, request, snapshotBytes }));
    },
    async *earlierSnapshots() {
      if (!saved?.snapshotBytes) return;
      const file = await reading(snapshotsPath, () => open(snapshotsPath));
      try {
        for (let position = 0; position < saved.snapshotBytes; ) {
          const { value, end } = await reading(snapshotsPath, () => readPacket<Frame>(file, position));
          yield value;
          position = end;
        }
      } finally {
        await file.close();
      }
    },
    addSnapshot: (frame) =>
      writing(snapshotsPath, async () => {
        snapshots ??= await openSnapshots();
        for (const part of packet(frame)) {
          await snapshots.appendFile(part);
          snapshotBytes += part.length;
        }
      }),
    async discard() {
      await snapshots?.close();
      await Promise.all([path, snapshotsPath].map((name) => rm(name, { force: true })));
    },
  };
}
