import { solve } from 'thinlayer';
import { expect, test } from 'vitest';

// Each step takes 2.5e-8 from u, which is less than half the spacing of floats below 1: a plain sum would never move.
const STEPS = 401;
const END = 2.5e-8 * STEPS;
const EXACT = { u: Math.exp(-END), 'u^2': 1 / (1 + END) };

const decay = (directions, reaction) => ({
  domain: { ...Object.fromEntries(directions.map((x) => [x, [0, 1]])), t: [0, END] },
  equations: `u_t - 0.01*(${directions.map((x) => `u_${x}${x}`).join(' + ')}) + ${reaction} = 0`,
  boundary: { all: 'u_n = 0' },
  initial: { u: 1 },
});

export function testFaintDecay(cases) {
  test.each(cases)(
    'increments below the last digit add up: along %s, reaction %s, %s on %s',
    async (directions, reaction, time, kernel) => {
      const method = { mesh: 'uniform', scheme: 'central', time };
      const options = { backend: 'gpu', kernel, intervals: 4, steps: STEPS, method };
      const { values, backend } = await solve(decay([...directions], reaction), options);
      expect(backend).toBe('gpu');
      for (const value of values.u) expect(Math.abs(value - EXACT[reaction])).toBeLessThan(2e-7);
    },
  );
}
