/** For a config and all that it includes, together. Includes and aliases let a small file describe a huge tree. */
export const CONFIG_LIMITS = { bytes: 4 * 2 ** 20, files: 1000, tokens: 500_000, values: 500_000 };
export const MAX_CONFIG_DEPTH = 64;

/** What is left of the limits while a config is read. */
export type Budget = typeof CONFIG_LIMITS;
