const NAMES =
  'alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigma sigma tau upsilon phi chi psi omega';

/** The lower-case Greek letters by name. */
export const GREEK: ReadonlyMap<string, string> = new Map(
  NAMES.split(' ').map((name, k) => [name, String.fromCharCode('α'.charCodeAt(0) + k)]),
);

const SHORT_NAMES = new Map([
  ['eps', 'ε'],
  ['lam', 'λ'],
]);

/** `name` as a paper would print it: `eps1`, `epsilon_1` and `ε1` all give `ε1`. Other names give nothing. */
export function greekForm(name: string): string | undefined {
  const [, stem, digits] = /^(\p{L}+)_?(\d*)$/u.exec(name) ?? [];
  const letter = /^[α-ω]$/.test(stem) ? stem : (GREEK.get(stem) ?? SHORT_NAMES.get(stem));
  return letter && letter + digits;
}

/** The one of `known` that is `name`, or is the same Greek letter with one of the two spelt out. */
export function sameName(name: string, known: { has(name: string): boolean; keys(): Iterable<string> }) {
  if (known.has(name)) return name;
  const form = greekForm(name);
  if (!form) return undefined;
  const matches = [...known.keys()].filter((other) => /[α-ω]/.test(name + other) && greekForm(other) === form);
  return matches.length === 1 ? matches[0] : undefined;
}
