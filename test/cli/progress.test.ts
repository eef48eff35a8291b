import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { withProgress } from '../../src/cli/progress.js';

beforeEach(() => {
  vi.useFakeTimers({ toFake: ['performance', 'setInterval', 'clearInterval'] });
  vi.stubEnv('TERM', 'xterm');
});

afterEach(() => {
  vi.useRealTimers();
  vi.unstubAllEnvs();
});

/** What is written during work that reports one of `fractions` every half second. */
async function shown(isTTY, fractions) {
  const written = [];
  const work = async (onProgress) => {
    for (const fraction of fractions) {
      vi.advanceTimersByTime(500);
      onProgress({ fraction });
    }
    vi.advanceTimersByTime(250);
  };
  await withProgress(work, { isTTY, write: (text) => written.push(text) });
  return written;
}

test('a short job and a pipe show nothing', async () => {
  expect(await shown(true, [0.5])).toEqual([]);
  expect(await shown(false, [0.1, 0.2, 0.3, 0.4])).toEqual([]);
});

test('a long job shows the time left, and clears its line', async () => {
  const written = await shown(true, [0.1, 0.2, 0.3, 0.4]);
  expect(written.at(-2)).toMatch(/40% {2}3 s left$/);
  expect(written.at(-1)).toBe('\r\x1b[K');
});

test('a resumed job takes its pace from its own work', async () => {
  expect((await shown(true, [0.8, 0.81, 0.82])).at(-2)).toMatch(/82% {2}9 s left$/);
});
