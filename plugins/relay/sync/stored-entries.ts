import type { Irc } from 'trestle-irc';
import type { LiveChannel } from '../state/channels.ts';
import type { SharedModeChange } from '../state/shared-state.ts';
import {
  entryKey,
  formatEntry,
  isSameEntryOn,
  type ListEntry,
  parseEntry,
  type StoredEntry,
} from '../translate/lists.ts';

// Some IRCds shorten a mask before they store it. The shared state keeps the entry as it was set, and each network's list
// is compared in that network's own spelling, so the two spellings are one entry.

/** The entry as this network's IRCd stores it. That is mostly the entry itself. */
export function asStoredOn(irc: Irc, entry: ListEntry): ListEntry {
  const local = formatEntry(irc, entry);
  if (!local) return entry;
  const mask = irc.channelModes.storedArgument(local.letter, local.mask);
  return mask === local.mask ? entry : (parseEntry(irc, { letter: local.letter, mask }) ?? entry);
}

/** The key under which an entry appears on this network's lists. */
export const localKey = (irc: Irc, entry: ListEntry): string => entryKey(asStoredOn(irc, entry));

/** The shared entries by their `localKey` in this channel. This is worked out again only when the lists have changed. */
export function storedEntries(linked: LiveChannel): ReadonlyMap<string, readonly StoredEntry[]> {
  const { state } = linked.shared;
  const known = linked.storedEntries;
  if (known?.state === state && known.listVersion === state.listVersion) return known.byKey;
  const { irc, storedForms } = linked.network;
  const byKey = new Map<string, StoredEntry[]>();
  for (const [sharedKey, listed] of state.entries) {
    for (const { entry } of listed) {
      const form = storedForms.get(entry) ?? { entry, stored: asStoredOn(irc, entry) };
      storedForms.set(entry, form);
      const key = form.stored === entry ? sharedKey : entryKey(form.stored);
      byKey.set(key, (byKey.get(key) ?? []).concat(form));
    }
  }
  linked.storedEntries = { state, listVersion: state.listVersion, byKey };
  return byKey;
}

/**
 * What a change in this channel means for the shared state, given that its mask may be the shortened form of shared
 * entries. Removing it removes them too, and adding it adds nothing.
 */
export function withLongForms(linked: LiveChannel, change: SharedModeChange): SharedModeChange[] {
  if (change.kind !== 'entry') return [change];
  const longForms = (storedEntries(linked).get(change.key) ?? []).filter(
    ({ entry, stored }) => entryKey(entry) !== change.key && isSameEntryOn(linked.network.irc, stored, change.entry),
  );
  if (change.adding) return longForms.length > 0 ? [] : [change];
  return [change, ...longForms.map(({ entry }) => ({ ...change, key: entryKey(entry), entry }))];
}
