import type { Channel, Irc, ModeChange } from 'trestle-irc';
import type { LiveChannel } from '../state/channels.ts';
import type { SharedModeChange } from '../state/shared-state.ts';
import {
  entryKey,
  isSameEntryOn,
  isSharedList,
  type ListEntry,
  type LocalEntry,
  parseEntry,
} from '../translate/lists.ts';
import { isSharedValue, settingMode } from '../translate/settings.ts';
import { statusNamed } from '../translate/statuses.ts';

export function recordLocalEntry(linked: LiveChannel, key: string, localEntry: LocalEntry): void {
  const others = linked.localEntries
    .get(key)
    ?.filter(({ letter, mask }) => letter !== localEntry.letter || mask !== localEntry.mask);
  // A spread would leave room for 16 more in each array, which then takes 184 bytes and not 56.
  linked.localEntries.set(key, (others ?? []).concat(localEntry));
}

/** Records how this channel writes the list entries in `modes`, so that Relay can later remove them by that mask. */
export function recordLocalEntries(linked: LiveChannel, modes: readonly ModeChange[]): void {
  for (const [signed, mask] of modes) {
    if (mask === null) continue;
    const localEntry = { letter: signed.slice(1), mask };
    const entry = parseEntry(linked.network.irc, localEntry);
    if (entry) recordLocalEntry(linked, entryKey(entry), localEntry);
  }
}

/** The same entry in another form that is still listed, such as a ban that was set both with a timer and without. */
function otherForm(
  { network: { irc }, localEntries, channel }: LiveChannel,
  removed: ListEntry,
): ListEntry | undefined {
  const { letter, mask } = removed.original;
  return localEntries
    .get(entryKey(removed))
    ?.filter((other) => other.letter !== letter || irc.toLower(other.mask) !== irc.toLower(mask))
    .filter((other) => channel?.isListed(other.letter, other.mask))
    .map((other) => parseEntry(irc, other))
    .find((other) => other && isSameEntryOn(irc, other, removed));
}

/** Translates a mode change in this channel to its shared form. Returns undefined for one that is not relayed. */
export function toSharedChange(linked: LiveChannel, [signed, argument]: ModeChange): SharedModeChange | undefined {
  const { network } = linked;
  const adding = signed.startsWith('+');
  const letter = signed.slice(1);
  const name = settingMode(network.irc, letter)?.name;
  // A value that other networks cannot use counts as unsetting the mode.
  if (name) return { kind: 'setting', name, argument, adding: adding && isSharedValue(name, argument) };
  if (argument === null) return undefined;
  const status = statusNamed(network.irc, letter);
  if (status) {
    const user = network.realUser(argument);
    return user && { kind: 'status', user, status, adding };
  }
  const entry = parseEntry(network.irc, { letter, mask: argument });
  const remaining = entry && !adding ? otherForm(linked, entry) : undefined;
  return entry && { kind: 'entry', key: entryKey(entry), entry: remaining ?? entry, adding: adding || !!remaining };
}

/** A channel's modes and relayed list entries, as the mode changes that would set them. */
export function currentModes(irc: Irc, channel: Channel): ModeChange[] {
  const lists = [...irc.channelModes].filter(({ kind, name }) => kind === 'list' && isSharedList(name));
  return [
    ...Array.from(channel.modes, ([letter, argument]): ModeChange => [`+${letter}`, argument]),
    ...lists.flatMap(({ letter }) => channel.list(letter).map((mask): ModeChange => [`+${letter}`, mask])),
  ];
}
