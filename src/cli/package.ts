import { fileURLToPath } from 'node:url';

/** The package's folder: two up from the source, and from the bundle too. */
export const PACKAGE = fileURLToPath(new URL('../..', import.meta.url));
