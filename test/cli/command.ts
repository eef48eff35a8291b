/** Runs the built command as a user would, in a scratch folder. */

import { execFileSync, spawn, spawnSync } from 'node:child_process';
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('../..', import.meta.url));

let built: string | undefined;

/** A copy of the package for this test run, so that a build in the checkout cannot disturb it. */
function builtPackage(): string {
  if (built) return built;
  const run = process.env.THINLAYER_TEST_FOLDER;
  const link = join(run, 'package');
  if (!existsSync(link)) {
    const folder = mkdtempSync(join(run, 'build-'));
    copyFileSync(join(root, 'package.json'), join(folder, 'package.json'));
    for (const name of ['examples', 'node_modules']) symlinkSync(join(root, name), join(folder, name), 'junction');
    execFileSync(process.execPath, [join(root, 'scripts/build.mjs'), folder]);
    mkdirSync(join(folder, 'bin'));
    symlinkSync(join(folder, 'dist/node/cli.js'), join(folder, 'bin/thinlayer'));
    try {
      symlinkSync(folder, link, 'junction');
    } catch (error) {
      // Another test file built it at the same time.
      if (!existsSync(link)) throw error;
    }
  }
  built = link;
  return built;
}

/** A new folder with `examples/` in it, where `thinlayer` is a command and can be imported. */
export function workspace(files: Record<string, string | Uint8Array> = {}) {
  const home = builtPackage();
  const folder = mkdtempSync(join(home, 'work-'));
  symlinkSync(join(root, 'examples'), join(folder, 'examples'), 'junction');
  const write = (name, content) => writeFileSync(join(folder, name), content);
  for (const [name, content] of Object.entries(files)) write(name, content);
  const options = { cwd: folder, env: { ...process.env, PATH: join(home, 'bin') + delimiter + process.env.PATH } };
  const shell = (line: string) => spawnSync(line, { ...options, shell: true, encoding: 'utf8', maxBuffer: 2 ** 28 });
  return {
    folder,
    write,
    shell,
    thinlayer: (line: string) => shell(`thinlayer ${line}`),
    start: (line: string) => spawn(process.execPath, [join(home, 'dist/node/cli.js'), ...line.split(' ')], options),
    read: (name: string) => readFileSync(join(folder, name), 'utf8'),
    files: () =>
      readdirSync(folder)
        .filter((name) => name !== 'examples' && !(name in files))
        .sort(),
  };
}
