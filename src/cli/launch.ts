#!/usr/bin/env node
/**
 * Starts the bundled command from the V8 code cache that the build made during a small solve. Compiling would take
 * longer than such a solve does. V8 ignores a cache from another version of Node.
 */

import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { Script } from 'node:vm';

const [filename, cache] = ['command.cjs', 'command.cache'].map((name) => fileURLToPath(new URL(name, import.meta.url)));
const cachedData = existsSync(cache) ? readFileSync(cache) : undefined;
const script = new Script(readFileSync(filename, 'utf8'), { filename, cachedData });

if (process.env.THINLAYER_WRITE_CACHE) process.on('exit', () => writeFileSync(cache, script.createCachedData()));

script.runInThisContext()(createRequire(import.meta.url), (name: string) => import(name), import.meta.url);
