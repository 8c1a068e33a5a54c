import type { Channel, ModeChange } from 'trestle-irc';
import { isNetworkService } from 'trestle-irc';
import type { Relay } from '../context.ts';
import type { LiveChannel } from '../state/channels.ts';
import type { ModeItem, SharedModeChange } from '../state/shared-state.ts';
import { formatEntry, isSameEntryOn, parseEntry } from '../translate/lists.ts';
import { isSharedValue, localArgument, SETTING_NAMES, settingMode } from '../translate/settings.ts';
import { STATUSES, statusNamed } from '../translate/statuses.ts';
import { recordLocalEntry } from './local-modes.ts';
import { localKey, storedEntries } from './stored-entries.ts';

/** An item's key on one network. */
export function itemKey({ network }: LiveChannel, item: ModeItem): string {
  if (item.kind === 'status') return `${network.userOrClone(item.user)?.uid} ${item.status}`;
  return item.kind === 'entry' ? item.key : item.name;
}

/** The argument that a setting should have here: null for a set flag, or undefined if it should be unset. */
function wantedSetting(linked: LiveChannel, name: string): string | null | undefined {
  const find = (one: string) => linked.deltaFor(one) ?? linked.shared.state.settings.get(one);
  // Of modes that exclude each other here, such as secret and private, the strongest is shown.
  if ((linked.network.irc.channelModes.exclusiveGroup(name).find(find) ?? name) !== name) return undefined;
  const setting = find(name);
  return setting && isSharedValue(name, setting.argument)
    ? localArgument(linked.network.irc, name, setting.argument)
    : undefined;
}

/** All the settings that a new channel should start with. */
export function wantedSettings(linked: LiveChannel): ModeChange[] {
  return SETTING_NAMES.flatMap((name): ModeChange[] => {
    const letter = settingMode(linked.network.irc, name)?.letter;
    const argument = letter && wantedSetting(linked, name);
    return argument === undefined ? [] : [[`+${letter}`, argument]];
  });
}

function settingChanges(linked: LiveChannel, channel: Channel, name: string): ModeChange[] {
  const letter = settingMode(linked.network.irc, name)?.letter;
  if (!letter) return [];
  const [wanted, present] = [wantedSetting(linked, name), channel.modes.get(letter)];
  if (wanted === present) return [];
  if (wanted !== undefined) return [[`+${letter}`, wanted]];
  return present === undefined || isSharedValue(name, present) ? [[`-${letter}`, present ?? null]] : [];
}

/** The key under which an item appears on this channel's lists. A change has the shared one, which may differ. */
const listKey = ({ network }: LiveChannel, item: (ModeItem | SharedModeChange) & { kind: 'entry' }) =>
  'entry' in item ? localKey(network.irc, item.entry) : item.key;

function entryChanges(linked: LiveChannel, channel: Channel, key: string): ModeChange[] {
  const { irc } = linked.network;
  const wanted = (storedEntries(linked).get(key) ?? []).map(({ stored }) => stored);
  const changes: ModeChange[] = [];
  const alreadyListed = new Set<unknown>();
  for (const localEntry of linked.localEntries.get(key) ?? []) {
    if (!channel.isListed(localEntry.letter, localEntry.mask)) continue;
    const entry = parseEntry(irc, localEntry);
    const matching = wanted.filter((other) => entry && isSameEntryOn(irc, entry, other));
    for (const other of matching) alreadyListed.add(other);
    if (matching.length === 0) changes.push([`-${localEntry.letter}`, localEntry.mask]);
  }
  for (const entry of wanted) {
    const localEntry = alreadyListed.has(entry) ? undefined : formatEntry(irc, entry);
    if (!localEntry) continue;
    recordLocalEntry(linked, key, localEntry);
    changes.push([`+${localEntry.letter}`, localEntry.mask]);
  }
  return changes;
}

function statusChanges(
  linked: LiveChannel,
  channel: Channel,
  { user, status }: ModeItem & { kind: 'status' },
): ModeChange[] {
  const { network } = linked;
  const member = network.userOrClone(user);
  if (!member || !channel.members.has(member.uid) || !statusNamed(network.irc, status)) return [];
  const wanted = linked.shared.state.hasStatus(user, status);
  if (!wanted && status === 'voice' && linked.lentVoices.has(user)) return [];
  // An untrusted leaf's services keep the status that they give their own bots, but it is not relayed.
  if (!wanted && member === user && !linked.isTrusted && isNetworkService(network.irc, user)) return [];
  return wanted !== channel.hasStatus(member.uid, status) ? [[(wanted ? '+' : '-') + status, member.uid]] : [];
}

/**
 * The mode changes that bring one item in line with the shared state. A list entry that is to be added is recorded in
 * `localEntries`.
 */
export function planChanges(linked: LiveChannel, item: ModeItem): ModeChange[] {
  const { channel } = linked;
  if (!channel) return [];
  if (item.kind === 'status') return statusChanges(linked, channel, item);
  return item.kind === 'entry'
    ? entryChanges(linked, channel, listKey(linked, item))
    : settingChanges(linked, channel, item.name);
}

/** The items, and those that they may have kept this IRCd from storing. */
function withDisplaced(linked: LiveChannel, items: Iterable<ModeItem>): ModeItem[] {
  const { irc } = linked.network;
  const all = [...items].flatMap((item): ModeItem[] => {
    const group = item.kind === 'setting' ? irc.channelModes.exclusiveGroup(item.name) : [];
    return group.length > 0 ? group.map((name) => ({ kind: 'setting', name })) : [item];
  });
  if (irc.supports('absorbsMasks') && all.some(({ kind }) => kind === 'entry'))
    for (const key of storedEntries(linked).keys()) all.push({ kind: 'entry', key });
  return all;
}

/** Sends, from `source`, the mode changes that bring these items in line with the shared state, and returns them. */
export function syncModes(
  relay: Relay,
  linked: LiveChannel,
  items: Iterable<ModeItem>,
  source: () => string,
): ModeChange[] {
  const { network } = linked;
  const byKey = new Map<string, ModeChange[]>();
  for (const item of withDisplaced(linked, items)) {
    const changes = planChanges(linked, item);
    if (changes.length > 0) byKey.set(itemKey(linked, item), changes);
    if (item.kind === 'entry') pruneLocalEntries(linked, listKey(linked, item), changes);
  }
  const changes = [...byKey.values()].flat();
  // A wide mask must be gone before a narrower one can be set.
  const absorbs = network.irc.supports('absorbsMasks');
  if (absorbs) changes.sort(([a], [b]) => Number(a.startsWith('+')) - Number(b.startsWith('+')));
  if (changes.length === 0) return changes;
  const sender = source();
  const send = (some: readonly ModeChange[]) => network.irc.proto.mode(sender, linked.name, some);
  try {
    const applied = send(changes);
    if (absorbs) return [...applied];
  } catch {
    // Send them one by one, so that a change which the IRCd cannot take does not block the rest.
    for (const change of changes) relay.attempt(network, `set ${change[0]} on ${linked.name}`, () => send([change]));
  }
  return changes;
}

/** Forgets the local forms of an entry that will not be on the channel's lists once `changes` are made. */
function pruneLocalEntries(linked: LiveChannel, key: string, changes: readonly ModeChange[]): void {
  const kept = linked.localEntries.get(key)?.filter(({ letter, mask }) => {
    const change = changes.find(([mode, argument]) => mode.slice(1) === letter && argument === mask);
    return change ? change[0].startsWith('+') : linked.channel?.isListed(letter, mask);
  });
  if (kept?.length) linked.localEntries.set(key, kept);
  else linked.localEntries.delete(key);
}

export const SETTING_ITEMS: readonly ModeItem[] = SETTING_NAMES.map((name) => ({ kind: 'setting', name }));

/** Every item in which the channel could differ from the shared state. `localEntries` must be up to date. */
export function* allItems(linked: LiveChannel, channel: Channel): Generator<ModeItem> {
  const { state } = linked.shared;
  yield* SETTING_ITEMS;
  for (const key of new Set([...linked.localEntries.keys(), ...storedEntries(linked).keys()]))
    yield { kind: 'entry', key };
  for (const [uid, letters] of channel.members) {
    const user = linked.network.realUser(uid);
    if (user && (letters || state.rankOf(user) > 0))
      for (const status of STATUSES) yield { kind: 'status', user, status };
  }
}
