import type { ModeChange, User } from 'trestle-irc';
import type { Relay } from '../context.ts';
import { hasIgnores, isHiddenFrom } from '../policy/ignores.ts';
import type { LinkedChannel, LiveChannel, SharedChannel } from '../state/channels.ts';
import type { Clone } from '../state/network.ts';
import { currentModes, recordLocalEntries } from './local-modes.ts';
import { hasSharedTs, joinClones, partClone, partStaleClones, sendJoin } from './members.ts';
import { applyModeLock, mergeChannel } from './merge.ts';
import { allItems, SETTING_ITEMS, syncModes } from './modes.ts';
import { keepWhatServicesGave } from './registered-home.ts';
import { applyTimedBans } from './timed-bans.ts';
import { syncTopic } from './topics.ts';

/** What a sync had to change in one linked channel. */
export interface Repairs {
  readonly linked: LiveChannel;
  readonly joined: readonly Clone[];
  readonly parted: readonly Clone[];
  readonly modes: readonly ModeChange[];
  readonly topic: boolean;
}

function syncLinkedChannel(relay: Relay, linked: LiveChannel, members: ReadonlyMap<LiveChannel, User[]>): Repairs {
  const { irc } = linked.network;
  const joined = [...members].flatMap(([from, users]) =>
    from !== linked && from.isLive() ? joinClones(relay, from, users, linked) : [],
  );
  if (linked.channel && !hasSharedTs(linked)) {
    // Only a join can lower a channel's timestamp, so one is sent for a client of ours that is already a member.
    const ownMember = [...linked.channel.members.keys()].find((uid) => irc.users.get(uid)?.internal);
    if (ownMember) sendJoin(relay, linked, irc.sid, [['', ownMember]]);
  }
  const parted = partStaleClones(relay, linked);
  const { channel } = linked;
  if (channel) recordLocalEntries(linked, currentModes(irc, channel));
  const modes = channel ? syncModes(relay, linked, allItems(linked, channel), () => irc.sid) : [];
  return { linked, joined, parted, modes, topic: syncTopic(relay, linked, () => irc.sid) };
}

/**
 * Stores what must be known while a network is down: whether the channel is secret, and which leaves still have modes
 * from an old mode delta.
 */
export function updateStoredRecord(relay: Relay, shared: SharedChannel): void {
  const { record, state } = shared;
  const merged = shared.writableChannels().filter(({ isMerged }) => isMerged);
  const [first] = merged;
  if (!first) return;
  const isSecret = state.settings.has('secret') || state.settings.has('private');
  // Only the home channel can show that the channel is no longer secret.
  const secret = isSecret || (!first.isHome && (record.secret ?? true));
  const isCurrent = (networkName: string) => merged.some((linked) => linked.networkName === networkName);
  if (secret === record.secret && !record.links.some(({ lifted, network }) => lifted && isCurrent(network))) return;
  const links = record.links.map((link) => (isCurrent(link.network) ? { ...link, lifted: undefined } : link));
  relay.attempt(first.network, `save ${shared.home.label}`, () => relay.table.update(shared, { secret, links }));
}

function mergeChannels(relay: Relay, shared: SharedChannel, recreated?: LiveChannel): void {
  for (const linked of shared.liveChannels()) {
    const { channel } = linked;
    if (channel && !linked.isMerged) mergeChannel(linked, channel, linked === recreated);
  }
  keepWhatServicesGave(shared);
  applyModeLock(shared);
  applyTimedBans(relay, shared);
}

const realMembersOf = (shared: SharedChannel) =>
  new Map(shared.liveChannels().map((linked) => [linked, linked.realMembers()]));

/**
 * Works out what each network should show of a shared channel, and sends the difference. `recreated` is a channel that
 * a join has just created or given an older timestamp.
 */
export function syncSharedChannel(relay: Relay, shared: SharedChannel, recreated?: LiveChannel): Repairs[] {
  mergeChannels(relay, shared, recreated);
  const members = realMembersOf(shared);
  const repairs = shared.writableChannels().map((linked) => syncLinkedChannel(relay, linked, members));
  updateStoredRecord(relay, shared);
  return repairs;
}

/** Whether the events so far have kept this channel in line with the shared state. */
const isInStep = (linked: LiveChannel) =>
  hasSharedTs(linked) && !linked.network.mayDiffer && linked.network.absences.size === 0;

/**
 * Does what `syncSharedChannel` does, after `newcomers` have been linked or have connected. The channels that were in
 * step are not compared with each other again, since that work grows with the cube of the number of networks.
 * With ten networks, this saves over a third of the CPU time of linking.
 */
export function syncNewcomers(relay: Relay, shared: SharedChannel, newcomers: readonly LinkedChannel[]): void {
  const { state } = shared;
  const { listVersion } = state;
  const channels = shared.liveChannels();
  const others = channels.filter((linked) => !newcomers.includes(linked));
  // With ignores or a bot connection, a newcomer can change who else may be shown.
  const showsEveryone = !hasIgnores(relay, shared.home) && channels.every(({ network }) => network.hostsClones);
  const wereInStep = showsEveryone && others.every(isInStep);
  mergeChannels(relay, shared);
  const areInStep = wereInStep && shared.state === state && state.listVersion === listVersion;
  const members = realMembersOf(shared);
  for (const linked of shared.writableChannels()) {
    if (areInStep && others.includes(linked) && hasSharedTs(linked)) {
      const { sid } = linked.network.irc;
      for (const [from, users] of members) if (newcomers.includes(from)) joinClones(relay, from, users, linked);
      syncModes(relay, linked, SETTING_ITEMS, () => sid);
      syncTopic(relay, linked, () => sid);
    } else syncLinkedChannel(relay, linked, members);
  }
  updateStoredRecord(relay, shared);
}

/** Joins clones of these members of `from` to `targets`. A target that is missing or newer causes a full sync. */
export function syncMembers(
  relay: Relay,
  from: LiveChannel,
  users: readonly User[],
  targets = from.shared.writableChannels(),
): void {
  const { channel } = from;
  const present = users.filter(({ uid }) => channel?.members.has(uid));
  for (const to of targets) {
    if (to === from) continue;
    if (hasSharedTs(to)) joinClones(relay, from, present, to);
    else if (present.some((user) => !isHiddenFrom(relay, from, user, to))) syncSharedChannel(relay, from.shared);
  }
}

/** Parts or joins a member's clones after a change, such as a new host, that may affect which ignores match. */
export function recheckIgnores(relay: Relay, from: LiveChannel, user: User): void {
  if (!hasIgnores(relay, from)) return;
  for (const to of from.shared.writableChannels())
    if (to !== from && isHiddenFrom(relay, from, user, to)) partClone(relay, to, to.network.cloneOf(user), 'Ignored');
  syncMembers(relay, from, [user]);
}
