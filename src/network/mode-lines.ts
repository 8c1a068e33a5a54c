import { formatModes, type Mode, type ModeChange, type ModeKind } from '../state/modes.ts';
import type { Word } from '../wire/line.ts';
import type { Link } from './protocol.ts';

/**
 * Splits mode changes over as many lines as they need, and returns the mode words of each line. `fixed` are the other
 * words that every line has.
 */
export function modeLines(link: Link, fixed: readonly Word[], changes: readonly ModeChange[]): string[][] {
  const words = ([mode, argument]: ModeChange) => mode + (argument ?? '');
  // Solanum drops a whole line over one mode that it does not know, so each that an IRCd may lack has a line of its own.
  const isOptional = ([mode]: ModeChange) => link.channelModes.get(mode.slice(1))?.optional === true;
  const certain = changes.filter((change) => !isOptional(change));
  const optional = changes.filter(isOptional).map((change) => [change]);
  return [...link.batch(fixed, certain, words, link.limits.modesPerLine), ...optional].map(formatModes);
}

/**
 * Makes modes of one kind from a map of letters to names, as in `modesOfKind('list', { b: 'ban', e: 'banexception' })`.
 */
export function modesOfKind(kind: Exclude<ModeKind, 'status'>, names: Readonly<Record<string, string>>): Mode[] {
  return Object.entries(names).map(([letter, name]) => ({ name, letter, kind }));
}
