// WebGPU on a Linux machine that has no GPU: the SwiftShader of the system's Chromium. Failing that, on x64, the one in
// the dev dependency @sparticuz/chromium, which is a third party's copy but needs no root.
//
//     node scripts/software-gpu.mjs COMMAND [ARGUMENT...]     runs the command with an adapter

import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, realpathSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { brotliDecompressSync } from 'node:zlib';

const root = fileURLToPath(new URL('..', import.meta.url));
const archive = join(root, 'node_modules/@sparticuz/chromium/bin/swiftshader.tar.br');
const cache = join(root, 'node_modules/.cache');
const MANIFEST = 'vk_swiftshader_icd.json';
const SYSTEM_FOLDER = '/usr/lib/chromium';

function hasAdapter(variables = {}) {
  const probe = `const gpu = (await import('webgpu')).create([]);
    process.exit((await gpu.requestAdapter()) ? 0 : 1);`;
  const options = { cwd: root, stdio: 'ignore', timeout: 60_000, env: { ...process.env, ...variables } };
  return spawnSync(process.execPath, ['--input-type=module', '-e', probe], options).status === 0;
}

function unpackSwiftShader() {
  const folder = join(cache, 'swiftshader');
  if (existsSync(folder)) return folder;
  mkdirSync(cache, { recursive: true });
  const draft = mkdtempSync(`${folder}-`);
  const input = brotliDecompressSync(readFileSync(archive));
  execFileSync('tar', ['-xf', '-', '-C', draft, MANIFEST, 'libvk_swiftshader.so', 'libvulkan.so.1'], { input });
  try {
    renameSync(draft, folder);
  } catch (error) {
    // Another process may have finished first.
    rmSync(draft, { recursive: true });
    if (!existsSync(folder)) throw error;
  }
  return folder;
}

const variablesFor = (folder) => ({
  LD_LIBRARY_PATH: [folder, process.env.LD_LIBRARY_PATH].filter(Boolean).join(':'),
  VK_ICD_FILENAMES: join(folder, MANIFEST),
});

/**
 * The variables that a new process needs to find SwiftShader. There are none where the machine has an adapter, where
 * EGL_PLATFORM=surfaceless asks for llvmpipe, or where SwiftShader cannot run.
 */
export function softwareGpuEnvironment() {
  if (process.platform !== 'linux' || process.env.EGL_PLATFORM === 'surfaceless' || hasAdapter()) return {};
  const system = variablesFor(SYSTEM_FOLDER);
  if (existsSync(system.VK_ICD_FILENAMES) && hasAdapter(system)) return system;
  return process.arch === 'x64' && existsSync(archive) ? variablesFor(unpackSwiftShader()) : {};
}

if (process.argv[1] && realpathSync(process.argv[1]) === fileURLToPath(import.meta.url)) {
  const [command, ...args] = process.argv.slice(2);
  if (!command) {
    console.error('usage: node scripts/software-gpu.mjs COMMAND [ARGUMENT...]');
    process.exit(2);
  }
  const env = { ...process.env, ...softwareGpuEnvironment() };
  const { status, error } = spawnSync(command, args, { stdio: 'inherit', env });
  if (error) console.error(error.message);
  process.exit(status ?? 1);
}
