import type { Member, User } from 'trestle-irc';
import type { Relay } from '../context.ts';
import { isHiddenFrom } from '../policy/ignores.ts';
import type { LiveChannel } from '../state/channels.ts';
import type { Clone } from '../state/network.ts';
import { statusNamed } from '../translate/statuses.ts';
import { ensureClone, quitIfInNoChannel } from './clones.ts';
import { burstingServerFor } from './join-throttle.ts';
import { wantedSettings } from './modes.ts';
import { ensureSubserver } from './subservers.ts';

/** Whether the channel is merged and no newer than the shared timestamp, so that a join need not carry modes. */
export function hasSharedTs(linked: LiveChannel): boolean {
  return linked.isMerged && (linked.merged?.ts ?? 0) <= (linked.shared.state.ts ?? Infinity);
}

/** Joins our clients in one burst. A missing or newer channel also gets the shared timestamp and settings. */
export function sendJoin(relay: Relay, linked: LiveChannel, sid: string, members: readonly Member[]): void {
  const { network, shared } = linked;
  const { state } = shared;
  const [isNew, hasTs] = [!linked.channel, hasSharedTs(linked)];
  const modes = hasTs ? [] : wantedSettings(linked);
  const ts = hasTs ? undefined : state.ts;
  relay.attempt(network, `join ${linked.name}`, () =>
    network.irc.proto.sjoin(sid, linked.name, members, { ts, modes }),
  );
  if (isNew) state.ts ??= linked.channel?.ts;
  linked.markMerged();
}

/** Joins clones of these members of `from` to `to`, with their statuses. Returns the clones that were not there yet. */
export function joinClones(relay: Relay, from: LiveChannel, users: Iterable<User>, to: LiveChannel): Clone[] {
  const { network, channel, shared } = to;
  const { channelModes } = network.irc;
  const joined: Clone[] = [];
  const members: Member[] = [];
  for (const user of users) {
    const known = network.cloneOf(user);
    if ((channel && known?.user.channels.has(channel)) || isHiddenFrom(relay, from, user, to)) continue;
    const clone = known ?? ensureClone(relay, network, from.network, user);
    if (!clone) continue;
    const statuses = shared.state.statusesOf(user).filter((status) => statusNamed(network.irc, status));
    members.push([statuses.map((status) => channelModes.get(status)?.letter).join(''), clone.user.uid]);
    joined.push(clone);
  }
  // A single join counts towards the channel's join throttle, as any user's does.
  const announcer = members.length > 1 ? burstingServerFor(relay, to) : undefined;
  if (members.length > 0) sendJoin(relay, to, announcer ?? ensureSubserver(relay, network, from.network), members);
  return joined;
}

export function partClone(relay: Relay, linked: LiveChannel, clone: Clone | undefined, reason: string): void {
  const { network } = linked;
  if (!clone || !linked.channel?.members.has(clone.user.uid)) return;
  relay.attempt(network, `part ${linked.name}`, () => network.irc.proto.part(clone.user.uid, linked.name, reason));
  quitIfInNoChannel(relay, network, clone);
}

export function clonesIn({ network, channel }: LiveChannel): Clone[] {
  return [...(channel?.members.keys() ?? [])].flatMap((uid) => network.cloneWithUid(uid) ?? []);
}

/** Parts the clones whose users are ignored or no longer in a linked channel, and returns them. */
export function partStaleClones(relay: Relay, linked: LiveChannel): Clone[] {
  return clonesIn(linked).filter((clone) => {
    const from = linked.shared.channelOn(clone.home.name);
    const isMember = from?.isLive() && from.network === clone.home && from.channel?.members.has(clone.real.uid);
    if (isMember && !isHiddenFrom(relay, from, clone.real, linked)) return false;
    partClone(relay, linked, clone, isMember ? 'Ignored' : 'Channel delinked');
    return true;
  });
}
