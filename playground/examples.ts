/** The build puts the files of examples/ here, by name. */
declare const BUILT_EXAMPLES: Record<string, string>;

export const EXAMPLES = BUILT_EXAMPLES;
