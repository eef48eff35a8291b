import { shishkinType } from './zone.js';

/** phi(s) = -ln(1 - (1 - exp(-L)) s). With L = ln N, exp(-L) is 1/N. */
export const bakhvalovShishkin = shishkinType((i, n, log) =>
  Math.log1p(-Math.expm1(-log) / (n - i - 1 + (i + 1) * Math.exp(-log))),
);

/** phi(s) = s/(p - s), with p = 1 + 1/L. */
export const modifiedBakhvalovShishkin = shishkinType((i, n, log) => {
  const pole = n + n / log;
  return pole / ((pole - i) * (pole - i - 1));
});
