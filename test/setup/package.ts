import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** A folder that lasts for one test run. The first test that needs the built package builds it there. */
export function setup() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'thinlayer-test-')));
  process.env.THINLAYER_TEST_FOLDER = folder;
  return () => rmSync(folder, { recursive: true, force: true });
}
