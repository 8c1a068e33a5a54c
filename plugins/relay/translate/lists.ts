import type { Irc } from 'trestle-irc';

const MASK_LISTS: ReadonlySet<string> = new Set(['ban', 'banexception', 'invex', 'quiet']);
/** Their entries are not masks, and cross as they are. */
const TEXT_LISTS: ReadonlySet<string> = new Set(['autoop', 'exemptchanops', 'filter']);
/** A `$` or `#` after the host forwards to another channel. */
const HOSTMASK = /^[^!]+![^@]+@[^$#]+$/;

/** A list entry by its meaning. A quiet is a ban that acts as `quiet`, whichever way an IRCd writes it. */
export interface Entry {
  readonly list: string;
  /** What it does in place of keeping users out. */
  readonly acting?: string;
  /** What it tests in place of the hostmask. */
  readonly matching?: string;
  readonly argument: string | null;
}

/** An entry as one network writes it. */
export interface Spelling {
  readonly letter: string;
  readonly mask: string;
}

export const isSharedList = (name: string): boolean => MASK_LISTS.has(name) || TEXT_LISTS.has(name);

/** Undefined for an entry that has no meaning on other networks. */
export function readEntry(irc: Irc, { letter, mask }: Spelling): Entry | undefined {
  const mode = irc.channelModes.get(letter);
  if (mode?.kind !== 'list' || !isSharedList(mode.name)) return undefined;
  if (TEXT_LISTS.has(mode.name)) return { list: mode.name, argument: mask };
  let [list, acting] = mode.name === 'quiet' ? ['ban', 'quiet'] : [mode.name, undefined];
  let rest = mask;
  let extban = irc.extbans.parse(rest);
  if (extban?.type?.acting && !acting) {
    acting = extban.type.name;
    rest = extban.argument ?? '';
    extban = irc.extbans.parse(rest);
  }
  if (!extban) return HOSTMASK.test(rest) ? { list, acting, argument: rest } : undefined;
  const { type, argument } = extban;
  if (!type || type.acting || argument === '' || argument?.includes('$#')) return undefined;
  return { list, acting, matching: type.name, argument };
}

/** Undefined where the network cannot say the same. */
export function spellEntry(irc: Irc, entry: Entry): Spelling | undefined {
  const { list, acting, matching, argument } = entry;
  const asQuiet = list === 'ban' && acting === 'quiet' && irc.channelModes.get('quiet')?.kind === 'list';
  const letter = irc.channelModes.get(asQuiet ? 'quiet' : list)?.letter;
  let mask = matching ? irc.extbans.format(matching, argument) : argument;
  if (mask && acting && !asQuiet) mask = irc.extbans.format(acting, mask);
  if (!letter || !mask || mask.startsWith(':') || irc.byteLength(mask) > irc.limits.modeArgumentLength)
    return undefined;
  // What is a plain mask on one network may read as an extended ban on another.
  const readBack = readEntry(irc, { letter, mask });
  return readBack && entryKey(readBack) === entryKey(entry) ? { letter, mask } : undefined;
}

/** Folds by the widest case mapping, so that names which are the same on any network get the same result. */
export const foldWidely = (name: string): string =>
  name.replace(/[A-^]/g, (char) => String.fromCharCode(char.charCodeAt(0) + 32));

/** The same for all entries that some network would take for one. */
export const entryKey = ({ list, acting = '', matching = '', argument }: Entry): string =>
  `${list} ${acting} ${matching} ${foldWidely(argument ?? '')}`;

/** Whether this network takes two entries with the same key for one. */
export const sameOn = (irc: Irc, a: Entry, b: Entry): boolean =>
  irc.toLower(a.argument ?? '') === irc.toLower(b.argument ?? '');
