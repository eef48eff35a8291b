/** The other programs that the benchmark runs. One that this machine lacks gives nothing. */

import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import solveOne from 'solve-tridiagonal';
import { largest, lineBatch, timed } from './workloads.js';

export interface PeerResult {
  readonly seconds: number;
  readonly check: number;
}

function jsonOf<T>(command: string, ...args: string[]): T | undefined {
  const { status, stdout } = spawnSync(command, args, { encoding: 'utf8' });
  return status === 0 ? JSON.parse(stdout) : undefined;
}

/** `folder` holds peer.py and loop.c. */
export function peersIn(folder: string) {
  const hasScipy = (command?: string) => command && spawnSync(command, ['-c', 'import scipy']).status === 0;
  const python = [process.env.PYTHON, 'python3', 'python', '/usr/bin/python3'].find(hasScipy);
  return {
    hasScipy: python !== undefined,
    scipy: <T = PeerResult>(name: string) => (python ? jsonOf<T>(python, join(folder, 'peer.py'), name) : undefined),

    c(name: string): PeerResult | undefined {
      if (name !== 'lines' && name !== 'parabolic') return undefined;
      const scratch = mkdtempSync(join(tmpdir(), 'thinlayer-bench-'));
      const program = join(scratch, 'loop');
      const { status } = spawnSync(process.env.CC ?? 'cc', [
        '-O3',
        '-march=native',
        '-o',
        program,
        join(folder, 'loop.c'),
        '-lm',
      ]);
      const result = status === 0 ? jsonOf<PeerResult>(program, name) : undefined;
      rmSync(scratch, { recursive: true });
      return result;
    },

    async npm(name: string): Promise<PeerResult | undefined> {
      if (name !== 'lines') return undefined;
      const { size, ...bands } = lineBatch(4096);
      const { seconds, value } = await timed(() => {
        const all = [bands.lower, bands.diagonal.slice(), bands.upper, bands.rhs.slice()] as Float64Array[];
        for (let at = 0; at < all[0].length; at += size) {
          const [lower, diagonal, upper, rhs] = all.map((band) => band.subarray(at, at + size));
          solveOne(size, lower, diagonal, upper, rhs);
        }
        return all[3];
      }, 0.5);
      return { seconds, check: largest(value) };
    },
  };
}

export type Peers = ReturnType<typeof peersIn>;
