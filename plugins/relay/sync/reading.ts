import type { Channel, ModeChange } from 'trestle-irc';
import type { Change } from '../state/agreed.ts';
import type { LiveEnd } from '../state/shared.ts';
import { entryKey, isSharedList, readEntry, type Spelling } from '../translate/lists.ts';
import { isSharedValue, settingMode } from '../translate/settings.ts';
import { statusNamed } from '../translate/statuses.ts';

export function noteSpelling(end: LiveEnd, key: string, spelling: Spelling): void {
  const others = end.spellings
    .get(key)
    ?.filter(({ letter, mask }) => letter !== spelling.letter || mask !== spelling.mask);
  end.spellings.set(key, [...(others ?? []), spelling]);
}

/** The meaning of a mode change on `end`. Undefined for one that stays on its network. */
export function readChange(end: LiveEnd, [signed, argument]: ModeChange): Change | undefined {
  const { site } = end;
  const adding = signed.startsWith('+');
  const letter = signed.slice(1);
  const name = settingMode(site.irc, letter)?.name;
  // To the other networks, a value that they cannot have leaves the mode unset.
  if (name) return { kind: 'setting', name, argument, adding: adding && isSharedValue(name, argument) };
  if (argument === null) return undefined;
  const status = statusNamed(site.irc, letter);
  if (status) {
    const user = site.realUser(argument);
    return user && { kind: 'status', user, status, adding };
  }
  const spelling = { letter, mask: argument };
  const entry = readEntry(site.irc, spelling);
  if (!entry) return undefined;
  const key = entryKey(entry);
  noteSpelling(end, key, spelling);
  return { kind: 'entry', key, entry, adding };
}

/** The settings and list entries that a channel has, as the changes that would make them. */
export function readChannel(end: LiveEnd, channel: Channel): Change[] {
  const lists = [...end.site.irc.channelModes].filter(({ kind, name }) => kind === 'list' && isSharedList(name));
  const modes = [
    ...Array.from(channel.modes, ([letter, argument]): ModeChange => [`+${letter}`, argument]),
    ...lists.flatMap(({ letter }) => channel.list(letter).map((mask): ModeChange => [`+${letter}`, mask])),
  ];
  return modes.flatMap((mode) => readChange(end, mode) ?? []).filter(({ adding }) => adding);
}
