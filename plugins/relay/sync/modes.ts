import type { Channel, ModeChange } from 'trestle-irc';
import type { Relay } from '../context.ts';
import { isService } from '../policy/trust.ts';
import type { Item } from '../state/agreed.ts';
import type { LiveEnd } from '../state/shared.ts';
import { readEntry, sameOn, spellEntry } from '../translate/lists.ts';
import { isSharedValue, localArgument, SETTING_NAMES, settingMode } from '../translate/settings.ts';
import { STATUSES, statusNamed } from '../translate/statuses.ts';
import { markWritten, repeatIfRemoved, wasWritten } from './crossings.ts';
import { noteSpelling, readChannel } from './reading.ts';

/** Names an item on one end. A member's UID alone stands for all their statuses. */
export function keyOf({ site }: LiveEnd, item: Item): string {
  if (item.kind === 'status') return `${site.standIn(item.user)?.uid} ${item.status}`;
  return item.kind === 'entry' ? item.key : item.name;
}

/** Whether a line about the item may have crossed one of ours, which would leave the IRCd with another value than we know. */
export function mayHaveCrossed(relay: Relay, end: LiveEnd, item: Item): boolean {
  const uid = item.kind === 'status' && end.site.standIn(item.user)?.uid;
  return wasWritten(relay, end, keyOf(end, item)) || (!!uid && wasWritten(relay, end, uid));
}

/** The argument that a setting should have on `end`: null for a flag, undefined if it should be unset. */
function wantedSetting(end: LiveEnd, name: string): string | null | undefined {
  const held = end.delta(name) ?? end.shared.agreed.settings.get(name);
  return held && isSharedValue(name, held.argument) ? localArgument(end.site.irc, name, held.argument) : undefined;
}

/** All the settings that a new channel should start with. */
export function wantedSettings(end: LiveEnd): ModeChange[] {
  return SETTING_NAMES.flatMap((name): ModeChange[] => {
    const argument = settingMode(end.site.irc, name) && wantedSetting(end, name);
    return argument === undefined ? [] : [[`+${name}`, argument]];
  });
}

function settingChanges(end: LiveEnd, channel: Channel, name: string, all: boolean): ModeChange[] {
  const letter = settingMode(end.site.irc, name)?.letter;
  if (!letter) return [];
  const [wanted, present] = [wantedSetting(end, name), channel.modes.get(letter)];
  if (wanted === present && !all) return [];
  if (wanted !== undefined) return [[`+${letter}`, wanted]];
  return present === undefined || isSharedValue(name, present) ? [[`-${letter}`, present ?? null]] : [];
}

function entryChanges(end: LiveEnd, channel: Channel, key: string, all: boolean): ModeChange[] {
  const { irc } = end.site;
  const wanted = (end.shared.agreed.entries.get(key) ?? []).map(({ entry }) => entry);
  const changes: ModeChange[] = [];
  const shown = new Set<unknown>();
  for (const spelling of end.spellings.get(key) ?? []) {
    const listed = channel.isListed(spelling.letter, spelling.mask);
    const entry = readEntry(irc, spelling);
    const meant = wanted.filter((other) => entry && sameOn(irc, entry, other));
    if (listed) for (const other of meant) shown.add(other);
    if (meant.length === 0 ? listed || all : listed && all)
      changes.push([(meant.length > 0 ? '+' : '-') + spelling.letter, spelling.mask]);
  }
  for (const entry of wanted) {
    const spelling = shown.has(entry) ? undefined : spellEntry(irc, entry);
    if (!spelling) continue;
    noteSpelling(end, key, spelling);
    changes.push([`+${spelling.letter}`, spelling.mask]);
  }
  return changes;
}

function statusChanges(
  end: LiveEnd,
  channel: Channel,
  { user, status }: Item & { kind: 'status' },
  all: boolean,
): ModeChange[] {
  const { site } = end;
  const member = site.standIn(user);
  if (!member || !channel.members.has(member.uid) || !statusNamed(site.irc, status)) return [];
  const wanted = end.shared.agreed.hasStatus(user, status);
  // A leaf's services keep what they give their own bots. It goes no further.
  if (!wanted && member === user && !end.trusted && isService(site.irc, user)) return [];
  return all || wanted !== channel.hasStatus(member.uid, status) ? [[(wanted ? '+' : '-') + status, member.uid]] : [];
}

/** The changes that make `end` show an item as agreed. With `all`, also those that seem to change nothing. */
export function changesFor(end: LiveEnd, item: Item, all = false): ModeChange[] {
  const { channel } = end;
  if (!channel) return [];
  if (item.kind === 'status') return statusChanges(end, channel, item, all);
  return item.kind === 'entry'
    ? entryChanges(end, channel, item.key, all)
    : settingChanges(end, channel, item.name, all);
}

/** Makes `end` show these items as agreed, in the name of `source`. Returns what it sent. */
export function showItems(
  relay: Relay,
  end: LiveEnd,
  items: Iterable<Item>,
  source: () => string,
  resend = false,
): ModeChange[] {
  const { site } = end;
  const byKey = new Map<string, { item: Item; changes: ModeChange[] }>();
  for (const item of items) {
    const changes = changesFor(end, item, resend);
    if (changes.length > 0) byKey.set(keyOf(end, item), { item, changes });
    if (item.kind === 'entry') tidySpellings(end, item.key, changes);
  }
  const changes = [...byKey.values()].flatMap((one) => one.changes);
  if (changes.length === 0) return changes;
  const sender = source();
  for (const [key, { item }] of byKey) {
    markWritten(relay, end, key);
    repeatIfRemoved(relay, end, sender, key, () => showItems(relay, end, [item], () => site.irc.sid, true));
  }
  const send = (some: readonly ModeChange[]) => site.irc.proto.mode(sender, end.name, some, { resend });
  try {
    send(changes);
  } catch {
    // One that the IRCd cannot take must not hold back the rest.
    for (const change of changes) relay.attempt(site, `set ${change[0]} on ${end.name}`, () => send([change]));
  }
  return changes;
}

/** Forgets the spellings of an entry that will not be listed once `changes` are made. */
function tidySpellings(end: LiveEnd, key: string, changes: readonly ModeChange[]): void {
  const kept = end.spellings.get(key)?.filter(({ letter, mask }) => {
    const change = changes.find(([mode, argument]) => mode.slice(1) === letter && argument === mask);
    return change ? change[0].startsWith('+') : end.channel?.isListed(letter, mask);
  });
  if (kept?.length) end.spellings.set(key, kept);
  else end.spellings.delete(key);
}

/** Every item on which `end` and the agreed state could differ. */
export function* allItems(end: LiveEnd, channel: Channel): Generator<Item> {
  const { agreed } = end.shared;
  readChannel(end, channel);
  for (const name of SETTING_NAMES) yield { kind: 'setting', name };
  for (const key of new Set([...end.spellings.keys(), ...agreed.entries.keys()])) yield { kind: 'entry', key };
  for (const [uid, letters] of channel.members) {
    const user = end.site.realUser(uid);
    if (user && (letters || agreed.rankOf(user) > 0))
      for (const status of STATUSES) yield { kind: 'status', user, status };
  }
}
