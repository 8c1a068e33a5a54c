import type { Channel, User } from 'trestle-irc';
import { isNetworkService } from 'trestle-irc';
import type { LiveChannel, SharedChannel } from '../state/channels.ts';
import { type BurstSource, type SharedModeChange, SharedState, type Topic } from '../state/shared-state.ts';
import { entryKey, formatEntry, isSameEntryOn } from '../translate/lists.ts';
import { isSharedValue, localArgument, SETTING_NAMES, settingMode } from '../translate/settings.ts';
import { STATUSES, type Status, statusNamed } from '../translate/statuses.ts';
import { currentModes, recordLocalEntries, toSharedChange } from './local-modes.ts';
import { asStoredOn, withLongForms } from './stored-entries.ts';

/** Whether `copy` is `text` after a network has cut it short with "...", or replaced non-ASCII characters with "?". */
function isDegradedCopyOf(copy: string, text: string): boolean {
  const [kept, all] = [[...copy.replace(/\.\.\.$/, '')], [...text]];
  const whole = copy.endsWith('...') ? kept.length <= all.length : kept.length === all.length;
  return whole && kept.every((char, i) => char === all[i] || (char === '?' && (all[i] ?? '') > '~'));
}

/**
 * Whether a value from `a` wins over one from `b`. Home's burst wins over an ordinary change, which has no source and
 * wins over a leaf's burst. Among leaves, trusted ones win over the others, and then the one that was linked first.
 * One that has been delinked since comes last.
 */
function hasPriority({ channels }: SharedChannel, a: BurstSource | undefined, b: BurstSource | undefined): boolean {
  const sources: readonly BurstSource[] = channels;
  const position = (source: BurstSource) => {
    const index = sources.includes(source) ? sources.indexOf(source) : sources.length;
    return index + (source.isTrusted ? 0 : sources.length + 1);
  };
  const isLeaf = (source: BurstSource) => position(source) > 0;
  if (!a) return b !== undefined && isLeaf(b);
  return b ? position(a) < position(b) : !isLeaf(a);
}

const isUntrusted = (from: BurstSource | undefined) => from !== undefined && !from.isTrusted;

function homeSupports({ home }: SharedChannel, change: SharedModeChange): boolean {
  if (!home.isLive()) return true;
  if (change.kind === 'entry') return formatEntry(home.network.irc, change.entry) !== undefined;
  return change.kind === 'setting' && settingMode(home.network.irc, change.name) !== undefined;
}

/** Drops the modes from untrusted leaves that home supports, so that home decides whichever network connected first. */
function dropUntrustedModes(shared: SharedChannel): void {
  const { state } = shared;
  for (const [name, { argument, from }] of state.settings)
    if (isUntrusted(from) && homeSupports(shared, { kind: 'setting', name, argument, adding: true }))
      state.settings.delete(name);
  for (const [key, listed] of state.entries) {
    const kept = listed.filter(
      ({ entry, from }) => !isUntrusted(from) || !homeSupports(shared, { kind: 'entry', key, entry, adding: true }),
    );
    if (kept.length < listed.length) state.setEntries(key, kept);
  }
}

/** Drops the shortened form of an entry that is about to be merged, if that came in another network's burst. */
function dropShortForms(linked: LiveChannel, { entry, key }: SharedModeChange & { kind: 'entry' }): void {
  const { state } = linked.shared;
  for (const other of linked.shared.writableChannels()) {
    const shortKey = other === linked || !other.isMerged ? key : entryKey(asStoredOn(other.network.irc, entry));
    const listed = shortKey === key ? undefined : state.entries.get(shortKey);
    if (listed)
      state.setEntries(
        shortKey,
        listed.filter(({ from }) => from !== other),
      );
  }
}

function mergeModes(linked: LiveChannel, changes: readonly SharedModeChange[]): void {
  const { shared } = linked;
  const { state } = shared;
  const lifted = shared.record.links.find(({ network }) => network === linked.networkName)?.lifted;
  if (linked.isHome) {
    dropUntrustedModes(shared);
    state.includesHomeBurst = true;
  }
  const allowed = changes
    .filter((change) => linked.isTrusted || !state.includesHomeBurst || !homeSupports(shared, change))
    .flatMap((change) => withLongForms(linked, change));
  for (const change of allowed) if (change.kind === 'entry') dropShortForms(linked, change);
  for (const change of allowed) {
    if (change.kind === 'entry') {
      const listed = state.entries.get(change.key) ?? [];
      const same = listed.find(({ entry }) => isSameEntryOn(linked.network.irc, entry, change.entry));
      if (same && !isUntrusted(same.from)) continue;
      state.setEntries(change.key, [
        ...listed.filter((other) => other !== same),
        { entry: change.entry, from: linked },
      ]);
    } else if (change.kind === 'setting' && !linked.deltaFor(change.name) && !lifted?.includes(change.name)) {
      const current = state.settings.get(change.name);
      if (current && hasPriority(shared, current.from, linked)) continue;
      const isLocalFormOfCurrent =
        current && localArgument(linked.network.irc, change.name, current.argument) === change.argument;
      const argument = isLocalFormOfCurrent ? current.argument : change.argument;
      state.settings.set(change.name, { argument, from: linked });
    }
  }
}

/** Whether the topic from a burst should replace the shared one. */
function replacesTopic(shared: SharedChannel, incoming: Topic, current: Topic | undefined): boolean {
  if (!current) return true;
  if (incoming.text === current.text) return isUntrusted(current.from);
  if (isDegradedCopyOf(incoming.text, current.text)) return false;
  if (isDegradedCopyOf(current.text, incoming.text)) return true;
  if (isUntrusted(incoming.from) !== isUntrusted(current.from)) return isUntrusted(current.from);
  return incoming.ts === current.ts ? hasPriority(shared, incoming.from, current.from) : incoming.ts > current.ts;
}

/**
 * The statuses that a member brings to the shared state. After a reload, their clones are the only record of statuses
 * that their own network lacks, and of the ones that home had accepted.
 */
function statusesToMerge(linked: LiveChannel, user: User): Status[] {
  const { irc } = linked.network;
  const { home } = linked.shared;
  const cloneStatuses = linked.shared.writableChannels().flatMap((other) => {
    const uid = other.network.cloneOf(user)?.user.uid;
    const { channel } = other;
    if (!uid || !channel?.members.has(uid)) return [];
    const isLent = (status: Status) => status === 'voice' && other.lentVoices.has(user);
    return [{ other, has: (status: Status) => channel.hasStatus(uid, status) && !isLent(status) }];
  });
  const atHome = linked.isTrusted ? undefined : cloneStatuses.find(({ other }) => other === home);
  return STATUSES.filter((status) => {
    if (atHome && statusNamed(atHome.other.network.irc, status)) return atHome.has(status);
    if (!statusNamed(irc, status)) return cloneStatuses.some(({ has }) => has(status));
    return linked.channel?.hasStatus(user.uid, status) && (linked.isTrusted || !isNetworkService(irc, user));
  });
}

/** Copies the settings that home's services have locked with MLOCK from the home channel to the shared state. */
export function applyModeLock(shared: SharedChannel): void {
  const { channel, network } = shared.home;
  if (!network || !channel?.mlock) return;
  for (const name of SETTING_NAMES.filter((mode) => shared.isLocked(mode))) {
    const argument = channel.modes.get(settingMode(network.irc, name)?.letter ?? '');
    if (argument !== undefined && isSharedValue(name, argument)) shared.state.settings.set(name, { argument });
    else shared.state.settings.delete(name);
  }
}

/**
 * Merges a channel into the shared state as an IRCd would after a netsplit: the older side keeps its modes and
 * statuses, and sides of equal age are combined. `recreated` means that a join has just created the channel or given it
 * an older timestamp. An untrusted leaf gains no modes or statuses that way.
 */
export function mergeChannel(linked: LiveChannel, channel: Channel, recreated: boolean): void {
  const { shared, network } = linked;
  const wasMergedBefore = linked.merged?.channel === channel;
  if (!wasMergedBefore && !shared.writableChannels().some((other) => other.isMerged)) shared.state = new SharedState();
  const isFirst = shared.state.ts === undefined;
  linked.markMerged();
  linked.localEntries.clear();
  const members = linked.realMembers();
  for (const user of members) network.relayedUsers.set(user.uid, user);
  if (!network.hostsClones) {
    // Clientbot sees no channel timestamp, and the modes of its channel are never merged.
    if (network.config.clientbot_modesync !== 'none')
      for (const user of members) shared.state.setStatuses(user, statusesToMerge(linked, user));
    return;
  }

  const ts = network.irc.isPlausibleTimestamp(channel.ts) ? channel.ts : shared.state.ts;
  const sharedTs = shared.state.ts ?? ts;
  if (ts !== undefined && sharedTs !== undefined && ts > sharedTs) {
    if (!wasMergedBefore) shared.state.forgetUsers((user) => network.has(user));
    return;
  }
  const mayBeTakeover = recreated && !linked.isTrusted;
  if (ts !== sharedTs && !mayBeTakeover) shared.state = new SharedState();
  const { state } = shared;
  state.ts = ts;
  if (mayBeTakeover && !isFirst) return;

  const modes = currentModes(network.irc, channel);
  recordLocalEntries(linked, modes);
  mergeModes(
    linked,
    modes.flatMap((mode) => toSharedChange(linked, mode) ?? []).filter(({ adding }) => adding),
  );
  const topic = { text: channel.topic, setter: channel.topicSetter, ts: channel.topicTs, from: linked };
  if (topic.text && replacesTopic(shared, topic, state.topic)) state.topic = topic;
  if (!mayBeTakeover) for (const user of members) state.setStatuses(user, statusesToMerge(linked, user));
}
