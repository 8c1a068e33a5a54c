import type { Irc } from 'trestle-irc';

const MASK_LISTS: ReadonlySet<string> = new Set(['ban', 'banexception', 'invex', 'quiet']);
/** The entries of these lists are not masks, and are relayed unchanged. */
const TEXT_LISTS: ReadonlySet<string> = new Set(['autoop', 'exemptchanops', 'filter']);
/** This leaves out masks with a `$` or `#` after the host, since those forward to another channel. */
const HOSTMASK = /^[^!]+![^@]+@[^$#]+$/;

/** A ban or other list entry, in a form that does not depend on the IRCd. A quiet is a ban that acts as `quiet`. */
export interface ListEntry {
  readonly list: string;
  /** The name of the acting extban, if the entry does something other than keep users out. */
  readonly acting?: string;
  /** The name of the matching extban, if the entry tests something other than the hostmask. */
  readonly matching?: string;
  readonly argument: string | null;
}

/** A list entry as one network's IRCd writes it. */
export interface LocalEntry {
  readonly letter: string;
  readonly mask: string;
}

export const isSharedList = (name: string): boolean => MASK_LISTS.has(name) || TEXT_LISTS.has(name);

/** Returns undefined for an entry that would have no meaning on other networks. */
export function parseEntry(irc: Irc, { letter, mask }: LocalEntry): ListEntry | undefined {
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

/** Returns undefined if this network has no equivalent of the entry. */
export function formatEntry(irc: Irc, entry: ListEntry): LocalEntry | undefined {
  const { list, acting, matching, argument } = entry;
  const asQuiet = list === 'ban' && acting === 'quiet' && irc.channelModes.get('quiet')?.kind === 'list';
  const letter = irc.channelModes.get(asQuiet ? 'quiet' : list)?.letter;
  let mask = matching ? irc.extbans.format(matching, argument) : argument;
  if (mask && acting && !asQuiet) mask = irc.extbans.format(acting, mask);
  if (!letter || !mask || mask.startsWith(':') || irc.byteLength(mask) > irc.limits.modeArgumentLength)
    return undefined;
  // What is a plain mask on one network may read as an extended ban on another.
  const readBack = parseEntry(irc, { letter, mask });
  return readBack && entryKey(readBack) === entryKey(entry) ? { letter, mask } : undefined;
}

/** Lowercases by RFC 1459, the widest case mapping, so names that are equal on any network give the same result. */
export const foldRfc1459 = (name: string): string =>
  name.replace(/[A-^]/g, (char) => String.fromCharCode(char.charCodeAt(0) + 32));

/** A key that is equal for any two entries that some network would treat as the same. */
export const entryKey = ({ list, acting = '', matching = '', argument }: ListEntry): string =>
  `${list} ${acting} ${matching} ${foldRfc1459(argument ?? '')}`;

/** Whether two entries with the same key are also equal under this network's case mapping. */
export const isSameEntryOn = (irc: Irc, a: ListEntry, b: ListEntry): boolean =>
  irc.toLower(a.argument ?? '') === irc.toLower(b.argument ?? '');
