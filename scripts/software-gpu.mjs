// WebGPU on a Linux x64 machine that has no GPU, without root: SwiftShader, from the dev dependency @sparticuz/chromium.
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

function hasAdapter() {
  const probe = `const gpu = (await import('webgpu')).create([]);
    process.exit((await gpu.requestAdapter()) ? 0 : 1);`;
  const options = { cwd: root, stdio: 'ignore', timeout: 60_000 };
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

/**
 * The variables that a new process needs to find SwiftShader. There are none where the machine has an adapter, where
 * EGL_PLATFORM=surfaceless asks for llvmpipe, or where SwiftShader cannot run.
 */
export function softwareGpuEnvironment() {
  const available = process.platform === 'linux' && process.arch === 'x64' && existsSync(archive);
  if (!available || process.env.EGL_PLATFORM === 'surfaceless' || hasAdapter()) return {};
  const folder = unpackSwiftShader();
  return {
    LD_LIBRARY_PATH: [folder, process.env.LD_LIBRARY_PATH].filter(Boolean).join(':'),
    VK_ICD_FILENAMES: join(folder, MANIFEST),
  };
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
