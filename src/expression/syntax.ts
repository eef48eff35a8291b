export type BinaryOperator = '+' | '-' | '*' | '/' | '^' | '<' | '<=' | '>' | '>=' | '==' | '!=' | '&&' | '||';

/** An expression as it was written. `at` is its place in the text. */
export type Syntax = { readonly at: number; readonly args: readonly Syntax[] } & (
  | { readonly kind: 'number'; readonly text: string }
  | { readonly kind: 'name' | 'call'; readonly name: string }
  /** A `prime` is the derivative of a bracket, as in (k u')'. A `choice` is `c ? a : b`. */
  | { readonly kind: BinaryOperator | 'negate' | 'not' | 'choice' | 'bracket' | 'prime' }
);

/** The expressions that are joined by equals signs. */
export type Relation = readonly Syntax[];
