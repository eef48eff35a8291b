/** Problems that several tests share. */

import { readFileSync } from 'node:fs';

export const example = (name) => readFileSync(new URL(`../examples/${name}.yaml`, import.meta.url), 'utf8');

export const LINE = { x: [0, 1] };
export const STRIP = { x: [0, 1], t: [0, 1] };
export const SQUARE = { x: [0, 1], y: [0, 1] };
export const BOX = { x: [0, 1], y: [0, 1], t: [0, 1] };
export const EPSILONS = [1, 1e-4, 1e-8, 1e-12];

/** A problem whose source f, boundary data g and initial state all follow from the solution `u`. */
export const manufactured = (domain, equations, u, more = {}) => ({
  parameters: { eps: 1 },
  domain,
  equations,
  boundary: { all: 'u = g' },
  ...(domain.t && { initial: { u } }),
  exact: { u },
  manufactured: ['f', 'g'],
  ...more,
});

/** A steady problem with Dirichlet ends. */
export const twoPoint = (equations, x, [left, right], u = undefined, more = {}) => ({
  parameters: { eps: 0.01 },
  domain: { x },
  equations,
  boundary: { left: `u = ${left}`, right: `u = ${right}` },
  ...(u && { exact: { u } }),
  ...more,
});

export const largest = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
export const gap = (a, b) => largest(Array.from(a, (value, i) => value - b[i]));

/** The largest |error|/(1 + |u|) at the nodes and at three points within each cell. `exact` takes anchor and offset. */
export function errorEverywhere(result, exact) {
  const [anchor, offset] = [result.anchor.x, result.offset.x];
  let worst = 0;
  for (let i = 0; i + 1 < anchor.length; i++) {
    const width = anchor[i + 1] - anchor[i] + (offset[i + 1] - offset[i]);
    for (const share of [0, 0.2, 0.5, 0.85]) {
      const point = [anchor[i], offset[i] + share * width];
      const u = exact(...point);
      worst = Math.max(worst, Math.abs(result.evaluate(point).u - u) / (1 + Math.abs(u)));
    }
  }
  return worst;
}
