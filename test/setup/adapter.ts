import { softwareGpuEnvironment } from '../../scripts/software-gpu.mjs';

/** The test processes start after this, and inherit the environment. */
export function setup() {
  Object.assign(process.env, softwareGpuEnvironment());
}
