/** The entry in Node: the public interface, with Dawn and worker threads behind it. */

import { platform } from '../backend/platform.js';
import { enableThreads } from './threads.js';
import { requestAdapter } from './webgpu.js';

platform.requestAdapter = requestAdapter;
enableThreads();

export * from '../index.js';
