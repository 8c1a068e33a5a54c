import { type Ban, formatBan, type Irc, parseBan } from 'trestle-irc';
import { conditionText, termsOf } from './extbans.ts';

const MASK_LISTS: ReadonlySet<string> = new Set(['ban', 'banexception', 'invex', 'quiet']);
/** The entries of these lists are not masks, and are relayed unchanged. */
const TEXT_LISTS: ReadonlySet<string> = new Set(['autoop', 'exemptchanops', 'filter']);

/** A list entry as one network's IRCd writes it. */
export interface LocalEntry {
  readonly letter: string;
  readonly mask: string;
}

/** A ban or other list entry, in a form that does not depend on the IRCd. A quiet is a ban that acts as `quiet`. */
export interface ListEntry {
  readonly list: string;
  /** The entry's text, or for a mask its condition as text. A timer or a forward is no part of it. */
  readonly argument: string;
  /** The name of the acting extban, if the entry does something other than keep users out. */
  readonly acting?: string;
  /** This is missing for an entry of a text list. */
  readonly ban?: Ban;
  /** The network on which it was read, and how it is written there. */
  readonly network: string;
  readonly original: LocalEntry;
  /** Whether it has its meaning on that network alone. It is then listed nowhere else, and Relay enforces it. */
  readonly isBound?: boolean;
}

/** A shared list entry, and the form in which one network stores it. */
export interface StoredEntry {
  readonly entry: ListEntry;
  readonly stored: ListEntry;
}

export const isSharedList = (name: string): boolean => MASK_LISTS.has(name) || TEXT_LISTS.has(name);

/** Reads an autoop entry such as `o:*!*@host`. */
export function parseAutoop(irc: Irc, entry: string): { status: string; ban: Ban } | undefined {
  const [, status, mask] = /^([^:]+):(.+)$/.exec(entry) ?? [];
  const ban = mask ? parseBan(irc, mask) : undefined;
  return status && ban ? { status, ban } : undefined;
}

/** Whether an autoop entry could give a stranger on another network a status, for creating or registering a name. */
function autoopStaysLocal(irc: Irc, entry: string): boolean {
  const condition = parseAutoop(irc, entry)?.ban.condition;
  return !condition || termsOf(condition).some(({ localName }) => localName);
}

/** Returns undefined for an entry that stays on its network: an unknown one, or an exception for a local name. */
export function parseEntry(irc: Irc, original: LocalEntry): ListEntry | undefined {
  const { letter, mask } = original;
  const mode = irc.channelModes.get(letter);
  if (mode?.kind !== 'list' || !isSharedList(mode.name)) return undefined;
  const source = { network: irc.name, original };
  if (mode.name === 'autoop' && autoopStaysLocal(irc, mask)) return undefined;
  if (TEXT_LISTS.has(mode.name)) return { list: mode.name, argument: mask, ...source };

  const parsed = parseBan(irc, mask);
  if (!parsed || (mode.name === 'quiet' && parsed.action)) return undefined;
  const [list, ban] = mode.name === 'quiet' ? ['ban', { ...parsed, action: 'quiet' }] : [mode.name, parsed];
  const terms = termsOf(ban.condition);
  if (list !== 'ban' && terms.some(({ localName }) => localName)) return undefined;
  // A ban on all who are not in #staff lets in those who are, just as an exception does.
  const isBound = terms.some(({ localName, negated, neverCopied }) => neverCopied || (localName && negated));
  return { list, argument: conditionText(ban.condition), acting: ban.action, ban, isBound, ...source };
}

function translated(irc: Irc, { list, argument, ban }: ListEntry): Partial<LocalEntry> {
  const asQuiet = list === 'ban' && ban?.action === 'quiet' && irc.channelModes.get('quiet')?.kind === 'list';
  return {
    letter: irc.channelModes.get(asQuiet ? 'quiet' : list)?.letter,
    mask: ban ? formatBan(irc, asQuiet ? { condition: ban.condition } : ban) : argument,
  };
}

/**
 * Returns undefined if this network has no equivalent of the entry. A timer or a forward stays on the network where it
 * was set: the copies go when the original does.
 */
export function formatEntry(irc: Irc, entry: ListEntry): LocalEntry | undefined {
  const { letter, mask } = entry.network === irc.name ? entry.original : translated(irc, entry);
  if (!letter || !mask || mask.startsWith(':')) return undefined;
  if (irc.byteLength(irc.channelModes.storedArgument(letter, mask)) > irc.limits.modeArgumentLength) return undefined;
  const readBack = parseEntry(irc, { letter, mask });
  return readBack && entryKey(readBack) === entryKey(entry) ? { letter, mask } : undefined;
}

/** Lowercases by RFC 1459, the widest case mapping, so names that are equal on any network give the same result. */
export const foldRfc1459 = (name: string): string =>
  name.replace(/[A-^]/g, (char) => String.fromCharCode(char.charCodeAt(0) + 32));

/** A key that is equal for any two entries that some network would treat as the same. */
export const entryKey = ({ list, acting = '', isBound, network, argument }: ListEntry): string =>
  `${list} ${acting} ${isBound ? network : ''} ${foldRfc1459(argument)}`;

/** Whether two entries with the same key are also equal under this network's case mapping. */
export const isSameEntryOn = (irc: Irc, a: ListEntry, b: ListEntry): boolean =>
  irc.toLower(a.argument) === irc.toLower(b.argument);
