import { formatModes, type ModeChange } from '../state/modes.ts';
import type { Word } from '../wire/line.ts';
import type { Link } from './protocol.ts';

/** The mode words for as many lines as the changes need, given the other words on each line. */
export function modeLines(link: Link, fixed: readonly Word[], changes: readonly ModeChange[]): string[][] {
  const words = ([mode, argument]: ModeChange) => mode + (argument ?? '');
  return link.batch(fixed, changes, words, link.limits.modesPerLine).map(formatModes);
}
