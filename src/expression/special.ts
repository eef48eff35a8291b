const TWO_OVER_ROOT_PI = 2 / Math.sqrt(Math.PI);

/** Below this the series for erf is used, and above it the continued fraction for erfc. */
const SERIES_LIMIT = 1.5;

/** erf x = 2/sqrt(pi) exp(-x^2) (x + 2x^3/3 + 4x^5/15 + ...), whose terms all have one sign. */
function erfSeries(x: number): number {
  let sum = x;
  for (let term = x, k = 3; Math.abs(term) > 1e-17 * Math.abs(sum); k += 2) {
    term *= (2 * x * x) / k;
    sum += term;
  }
  return TWO_OVER_ROOT_PI * Math.exp(-x * x) * sum;
}

/** The even part of Laplace's continued fraction for exp(x^2) erfc x, summed from its tail. */
function erfcxFraction(x: number): number {
  if (x > 1e8) return TWO_OVER_ROOT_PI / (2 * x);
  const z = 2 * x * x;
  let tail = 0;
  for (let k = Math.ceil(6 + 220 / z); k > 0; k--) tail = (2 * k * (2 * k - 1)) / (z + 4 * k + 1 - tail);
  return (TWO_OVER_ROOT_PI * x) / (z + 1 - tail);
}

export function erfc(x: number): number {
  if (x > 27.3) return 0;
  if (x < -SERIES_LIMIT) return 2 - erfc(-x);
  return x > SERIES_LIMIT ? Math.exp(-x * x) * erfcxFraction(x) : 1 - erfSeries(x);
}

export function erf(x: number): number {
  if (Math.abs(x) > 6) return Math.sign(x);
  return Math.abs(x) > SERIES_LIMIT ? Math.sign(x) * (1 - erfc(Math.abs(x))) : erfSeries(x);
}

/** exp(x^2) erfc x, which stays finite where its factors overflow and underflow. */
export const erfcx = (x: number): number => (x > SERIES_LIMIT ? erfcxFraction(x) : Math.exp(x * x) * erfc(x));

/** The root w >= -1 of w exp(w) = x, by Newton's method from above it. */
export function lambertw(x: number): number {
  if (!(x >= -1 / Math.E)) return Number.NaN;
  let w = Math.log1p(x);
  for (let i = 0; i < 100; i++) {
    const step = (w - x * Math.exp(-w)) / (w + 1);
    if (!(step > 1e-16 * Math.abs(w))) break;
    w -= step;
  }
  return w;
}
