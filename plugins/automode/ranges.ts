import { TrestleError } from 'trestle-irc';

export const looksLikeRanges = (text: string): boolean => /^\d[\d,-]*$/.test(text);

/** Selects the items that a text such as `1,3-4` names, counting from 1. Throws if any part is invalid. */
export function selectByRanges<Item>(items: readonly Item[], ranges: string): Item[] {
  const selected = new Set<Item>();
  for (const range of ranges.split(',')) {
    const [, first, last = first] = /^(\d+)(?:-(\d+))?$/.exec(range) ?? [];
    const [from, to] = [Number(first), Number(last)];
    if (!(from >= 1 && from <= to && to <= items.length)) {
      throw new TrestleError(`"${range}" is not a number or range within 1-${items.length}, so nothing was removed.`);
    }
    for (const item of items.slice(from - 1, to)) selected.add(item);
  }
  return [...selected];
}
