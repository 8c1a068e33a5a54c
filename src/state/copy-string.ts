/** V8 copies a shorter substring by itself. */
const SHORTEST_SLICE = 13;

/**
 * A copy of text that is to be kept. A substring would keep all the lines that it was read with alive, which comes to
 * 15 MiB after a burst of 100,000 users.
 */
export const copyString = (text: string): string =>
  text.length < SHORTEST_SLICE ? text : [text.charAt(0), text.slice(1)].join('');
