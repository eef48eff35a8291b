/** Where in a problem an error lies: the keys that lead to the value, and the character within it. */
export interface Place {
  readonly path: readonly (string | number)[];
  readonly offset?: number;
}

/** The problem, an option or a file is at fault. The command line exits with status 2. */
export class InputError extends Error {
  override readonly name = 'InputError';

  constructor(
    message: string,
    readonly place?: Place,
    /** Whether the message already starts with the place. */
    readonly isPlaced = false,
  ) {
    super(message);
  }
}

/** The input is sound, but the work could not be done. The command line exits with status 1. */
export class SolveError extends Error {
  override readonly name: string = 'SolveError';
}
