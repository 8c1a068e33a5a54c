import { formatModes, type Mode, type ModeChange, type ModeKind } from '../state/modes.ts';
import type { Word } from '../wire/line.ts';
import type { Link } from './protocol.ts';

/** The mode words for as many lines as the changes need, given the other words on each line. */
export function modeLines(link: Link, fixed: readonly Word[], changes: readonly ModeChange[]): string[][] {
  const words = ([mode, argument]: ModeChange) => mode + (argument ?? '');
  // Solanum drops a whole line over one mode that it does not know, so each that an IRCd may lack has a line of its own.
  const isOptional = ([mode]: ModeChange) => link.channelModes.get(mode.slice(1))?.optional === true;
  const certain = changes.filter((change) => !isOptional(change));
  const optional = changes.filter(isOptional).map((change) => [change]);
  return [...link.batch(fixed, certain, words, link.limits.modesPerLine), ...optional].map(formatModes);
}

/** Modes of one kind, from their names by letter: `modesOfKind('list', { b: 'ban', e: 'banexception' })`. */
export function modesOfKind(kind: Exclude<ModeKind, 'status'>, names: Readonly<Record<string, string>>): Mode[] {
  return Object.entries(names).map(([letter, name]) => ({ name, letter, kind }));
}
