import { type Ban, banMatcher, type Channel, type Irc, isNetworkService, type Server, type User } from 'trestle-irc';
import type { Relay } from '../context.ts';
import type { LiveChannel } from '../state/channels.ts';
import type { SharedModeChange } from '../state/shared-state.ts';
import { bansOffenders, type FloodLimit, floodLimits, kicksOffenders } from '../translate/flood.ts';
import { type ListEntry, parseAutoop } from '../translate/lists.ts';
import { statusNamed } from '../translate/statuses.ts';
import type { Action } from './claim.ts';

// A server changes a channel when it carries out a mode or a timer, but also when an oper overrides, as with
// UnrealIRCd's SAMODE. The line looks the same. So a change is the IRCd's own work only if something explains it.

/** Lines reach Relay later than the IRCd counted them, and UnrealIRCd lifts a timed ban a few seconds early. */
const SLACK_MS = 15_000;
const DEFAULT_MODES_DELAY_MS = 1000;

interface Scene {
  readonly linked: LiveChannel;
  readonly irc: Irc;
  readonly channel: Channel;
  readonly server: Server;
  readonly now: number;
}

/** Services that are not listed under `ulines` are still no IRCd: all their clients are opers. */
function isIrcd(irc: Irc, server: Server): boolean {
  if (isNetworkService(irc, server)) return false;
  if (server === irc.uplink) return true;
  for (const user of server.users) if (!user.isOper && !isNetworkService(irc, user)) return true;
  return false;
}

const passedLimits = ({ linked, irc, channel, now }: Scene): FloodLimit[] =>
  floodLimits(irc, channel).filter(({ kind, count, seconds, isPerUser }) =>
    // The line that takes a single user past a limit is not delivered.
    linked.shared.activity.reached(kind, isPerUser ? Math.max(count - 1, 1) : count, now - seconds * 1000 - SLACK_MS),
  );

/** Whether a ban names the very host of one of the server's own members, as a ban on a flooder does. */
function bansOneMember({ linked, irc, server }: Scene, ban: Ban): boolean {
  const host = ban.condition.kind === 'hostmask' ? /^\*![^@]+@(.+)$/.exec(ban.condition.mask)?.[1] : undefined;
  return linked
    .realMembers()
    .some((user) => user.server === server && user.host === host && banMatcher(irc, user)(ban));
}

function isFloodBan(scene: Scene, { list, ban }: ListEntry): boolean {
  if (list !== 'ban' || !ban) return false;
  const passed = passedLimits(scene);
  const { condition, minutes } = ban;
  // UnrealIRCd spares the users that it knows, if a flood comes mostly from the others.
  if (condition.kind === 'extban' && condition.name === 'ban_securitygroup' && condition.argument === 'unknown-users')
    return minutes !== undefined && passed.some(({ isPerUser }) => !isPerUser);
  const mayBan = bansOffenders(scene.channel) || passed.some(({ isPerUser, action }) => isPerUser && action === 'b');
  return mayBan && bansOneMember(scene, ban);
}

function hasExpired({ linked, irc, now }: Scene, key: string, { list, ban }: ListEntry): boolean {
  const { record, state } = linked.shared;
  if (ban?.minutes !== undefined) {
    const timer = record.timedBans?.find((timed) => timed.key === key && timed.network === irc.name);
    return now >= (timer?.due ?? 0) - SLACK_MS;
  }
  if (list !== 'ban' || !irc.supports('timedBans')) return false;
  // InspIRCd keeps a ban's timer to itself. So any ban that was set here may have one, and so may one from a burst.
  return (state.entries.get(key) ?? []).some(({ entry, from }) => from !== undefined || entry.network === irc.name);
}

function isFloodMode(scene: Scene, { name, adding }: SharedModeChange & { kind: 'setting' }): boolean {
  const { linked, irc, channel } = scene;
  const setsIt = ({ isPerUser, action }: FloodLimit) => !isPerUser && irc.channelModes.get(action)?.name === name;
  if (adding) return passedLimits(scene).some(setsIt);
  const mayBeItsOwn = linked.setByIrcd.has(name) || linked.shared.state.settings.get(name)?.from !== undefined;
  return mayBeItsOwn && floodLimits(irc, channel).some((limit) => limit.hasTimer && setsIt(limit));
}

/** UnrealIRCd sends the modes of a new channel on the line after its first member. */
const setsDefaultModes = ({ linked, now }: Scene): boolean =>
  now <= (linked.awaitsDefaultModesSince ?? -Infinity) + DEFAULT_MODES_DELAY_MS;

function isAutoop({ linked, irc, server }: Scene, { user, status }: SharedModeChange & { kind: 'status' }): boolean {
  if (user.server !== server) return false;
  const matches = banMatcher(irc, user);
  return [...linked.shared.state.entries.values()].flat().some(({ entry }) => {
    const autoop = entry.list === 'autoop' ? parseAutoop(irc, entry.argument) : undefined;
    // InspIRCd has its own name for the highest status.
    const granted = autoop && statusNamed(irc, autoop.status === 'founder' ? 'owner' : autoop.status);
    return autoop !== undefined && granted === status && matches(autoop.ban);
  });
}

function isPenaltyKick(scene: Scene, user: User | undefined): boolean {
  const { channel, server } = scene;
  if (user?.server !== server) return false;
  if (kicksOffenders(channel) || (channel.hasMode('sslonly') && !user.secure)) return true;
  return passedLimits(scene).some(({ isPerUser }) => isPerUser);
}

/** Whether a server's action is the IRCd carrying out one of the channel's modes, or a timer. */
export function isOwnWork(relay: Relay, linked: LiveChannel, server: Server, action: Action): boolean {
  const { channel } = linked;
  const { irc } = linked.network;
  if (!channel || !linked.network.hostsClones || !isIrcd(irc, server)) return false;
  const scene = { linked, irc, channel, server, now: relay.plugin.now() };
  switch (action.kind) {
    case 'entry':
      return action.adding ? isFloodBan(scene, action.entry) : hasExpired(scene, action.key, action.entry);
    case 'setting':
      return (action.adding && setsDefaultModes(scene)) || isFloodMode(scene, action);
    case 'status':
      return action.adding && isAutoop(scene, action);
    case 'kick':
      return isPenaltyKick(scene, action.user);
    default:
      return false;
  }
}

/** Notes which accepted modes the IRCd of `linked` has set, until anyone changes them again. */
export function noteSetter(linked: LiveChannel, byServer: boolean, change: SharedModeChange): void {
  if (change.kind !== 'setting') return;
  for (const other of linked.shared.channels) other.setByIrcd.delete(change.name);
  if (change.adding && byServer) linked.setByIrcd.add(change.name);
}
