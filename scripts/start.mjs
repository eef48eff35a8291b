// A first run: a 2D simulation and a sweep of 4096 problems, each on the GPU and checked against the CPU.

import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { softwareGpuEnvironment } from './software-gpu.mjs';

const options = {
  cwd: fileURLToPath(new URL('..', import.meta.url)),
  env: { ...process.env, ...softwareGpuEnvironment() },
  encoding: 'utf8',
};

function thinlayer(line, stdout) {
  const args = ['dist/node/cli.js', ...line.split(' ')];
  const result = spawnSync(process.execPath, args, { ...options, stdio: ['ignore', stdout, 'inherit'] });
  if (result.status !== 0) process.exit(result.status ?? 1);
  return result.stdout;
}

function show(line) {
  console.log(`\n$ npx thinlayer ${line}`);
  thinlayer(line, 'inherit');
}

const { gpu } = JSON.parse(thinlayer('devices --json', 'pipe'));
if (!gpu) console.log('There is no WebGPU adapter, so everything runs on the CPU.');
else if (gpu.software) {
  console.log(`There is no hardware GPU, so the shaders run on ${gpu.description}, far slower than --backend cpu.`);
  console.log('To use that adapter yourself, put "node scripts/software-gpu.mjs" before a command.');
}

const JOBS = [
  ['solve', 'examples/corner.yaml', ''],
  [
    'sweep',
    'examples/convection.yaml --set eps=log:1e-10:1e-2:4096 --mesh bakhvalov --scheme hybrid -N 256',
    ' --format summary',
  ],
];

for (const [command, job, output] of JOBS) {
  show(`${command} ${job} --backend ${gpu ? 'gpu' : 'cpu'}${output}`);
  if (gpu) show(`verify ${job}`);
}
