/** Results made from a formula, so that formats and pictures are tested apart from the solvers. */

export const TITLE = 'A <b>"layer"</b> & more --> ]]> \u0007 ε';

/** A Shishkin mesh on [0, 1] for a layer at 1. */
function line(eps, intervals) {
  const half = intervals / 2;
  const transition = Math.min(0.5, 2 * eps * Math.log(intervals));
  const anchor = Float64Array.from({ length: intervals + 1 }, (_, i) => Number(i >= half));
  const offset = anchor.map((end, i) => (end ? ((i - intervals) * transition) / half : (i * (1 - transition)) / half));
  const x = offset.map((value, i) => anchor[i] + value);
  const u = offset.map((value, i) => x[i] - Math.exp((anchor[i] - 1 + value) / eps));
  return { anchor, offset, x, u };
}

export function frame1d(eps = 1e-8, intervals = 64, t = undefined) {
  const { anchor, offset, x, u } = line(eps, intervals);
  const scaled = u.map((value) => value * (t ?? 1));
  return { t, x, anchor: { x: anchor }, offset: { x: offset }, values: { u: scaled }, exact: { u: scaled.slice() } };
}

export function frame2d(eps = 1e-8, intervals = [32, 16]) {
  const [a, b] = intervals.map((count) => line(eps, count));
  return {
    x: a.x,
    y: b.x,
    anchor: { x: a.anchor, y: b.anchor },
    offset: { x: a.offset, y: b.offset },
    values: { u: Float64Array.from([...b.u].flatMap((factor) => [...a.u].map((value) => value * factor))) },
  };
}

export const record = {
  backend: 'cpu',
  precision: 'double',
  seconds: 0.5,
  warnings: [],
  problem: { title: TITLE, domain: { x: [0, 1] }, equations: '-eps*u_xx + u_x = 1', boundary: { all: 'u = 0' } },
  method: { mesh: 'shishkin', scheme: 'upwind', intervals: 64 },
};

export const solution = (frame) => ({ ...record, converged: true, parameters: { eps: 1e-8 }, ...frame });

export const member = (eps) => ({
  parameters: { eps },
  status: 'ok',
  min: { u: 0 },
  max: { u: 1 - eps * (1 - Math.log(eps)) },
  flux: { left: { u: 1 }, right: { u: 1 - 1 / eps } },
});

export const failed = (eps, status) => ({
  parameters: { eps },
  status,
  min: { u: Number.NaN },
  max: { u: Number.NaN },
});

export const bytesOf = (chunks) => Buffer.concat([...chunks].map((chunk) => Buffer.from(chunk)));
export const textOf = (chunks) => bytesOf(chunks).toString();
