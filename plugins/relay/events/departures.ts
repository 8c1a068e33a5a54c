import { type Actor, isNetworkService, nameOf, type User } from 'trestle-irc';
import { actorOf, type Relay } from '../context.ts';
import { whyForbidden } from '../policy/authority.ts';
import { cloneFightKey, countAndReportFight } from '../policy/fights.ts';
import { reasonForLeaving, whyKeptOut } from '../policy/rules.ts';
import { sharesKills } from '../policy/trust.ts';
import type { LiveChannel } from '../state/channels.ts';
import type { Clone, RelayNetwork } from '../state/network.ts';
import { syncMembers } from '../sync/channels.ts';
import { quitClone, quitIfInNoChannel } from '../sync/clones.ts';
import { partClone } from '../sync/members.ts';
import { isTagged, requireTag } from '../sync/nicks.ts';
import { ensureSender, ensureSubserver } from '../sync/subservers.ts';
import { relayAsText } from '../text-events.ts';
import { withoutAddress } from '../translate/identity.ts';
import { botHasOps } from './bot-modes.ts';
import { onKilledByServices } from './defences.ts';
import { countAndReportChannelFight, explainUndo } from './undo.ts';

/** How long a bot's kick may take before it counts as refused. */
const KICK_TIMEOUT_SECONDS = 10;

/** A clone quits all its channels with one reason, so each of them must allow it. */
function quitReason(relay: Relay, home: RelayNetwork, user: User, text: string): string {
  const channels = relay.channelsOf(home, user);
  return text && (channels.reduce((reason, linked) => reasonForLeaving(relay, linked, user, reason), text) || 'Quit');
}

function onUserQuit(relay: Relay, home: RelayNetwork, user: User, text: string): void {
  for (const linked of relay.channelsOf(home, user))
    relayAsText(relay, linked, 'QUIT', user, { values: { text: withoutAddress(text, user) } });
  quitEverywhere(relay, home, user, text);
}

/** Quits all the clones of a user who has left their network, and forgets the user's statuses. */
export function quitEverywhere(relay: Relay, home: RelayNetwork, user: User, text: string): void {
  home.relayedUsers.delete(user.uid);
  for (const { shared } of relay.channelsOf(home, user)) shared.state.setStatuses(user, []);
  for (const network of relay.liveNetworks()) {
    network.absences.delete(user);
    const clone = network.cloneOf(user);
    if (clone) quitClone(relay, network, clone, withoutAddress(text, user));
  }
}

function partEverywhere(relay: Relay, from: LiveChannel, user: User, text: string): void {
  relayAsText(relay, from, 'PART', user, { values: { text } });
  from.shared.state.setStatuses(user, []);
  for (const to of from.shared.writableChannels()) partClone(relay, to, to.network.cloneOf(user), text);
}

/** Repeats on the other networks a kick that `actor` made on `from`. */
function kickEverywhere(relay: Relay, from: LiveChannel, actor: Actor, user: User, text: string): void {
  relayAsText(relay, from, 'KICK', actor, { values: { text, target_nick: user.nick } });
  from.shared.state.setStatuses(user, []);
  for (const to of from.shared.liveChannels()) {
    const { network } = to;
    const member = network.userOrClone(user);
    if (to === from || !member || !network.hostsClones || !to.channel?.members.has(member.uid)) continue;
    const source = ensureSender(relay, network, from.network, actor);
    const reason = network.irc.users.has(source) ? text : `(${nameOf(actor)}) ${text}`;
    relay.attempt(network, `kick ${member.nick} from ${to.name}`, () =>
      network.irc.proto.kick(source, to.name, member.uid, reason),
    );
    quitIfInNoChannel(relay, network, network.cloneOf(user));
  }
}

/** The linked channel on the network of a clone's real user, if that user is still in it. */
function realUserChannel(linked: LiveChannel, { home, real }: Clone): LiveChannel | undefined {
  const from = linked.shared.channelOn(home.name);
  return from?.isLive() && home.has(real) && from.channel?.members.has(real.uid) ? from : undefined;
}

function rejoin(relay: Relay, linked: LiveChannel, clone: Clone): void {
  const from = realUserChannel(linked, clone);
  if (from) syncMembers(relay, from, [clone.real], [linked]);
}

/**
 * Asks Clientbot to kick a clone's real user. A kick that works comes back as a hook, and is relayed then. If the bot
 * cannot kick, or the kick does not arrive in time, the clone rejoins.
 */
function requestKick(relay: Relay, linked: LiveChannel, actor: Actor, clone: Clone, text: string): void {
  const from = realUserChannel(linked, clone);
  if (!from) return;
  const { irc } = from.network;
  if (botHasOps(from) && irc.supports('kick')) {
    relay.attempt(from.network, `kick ${clone.real.nick}`, () =>
      irc.proto.kick(irc.sid, from.name, clone.real.uid, `(${nameOf(actor)}) ${text}`),
    );
    relay.plugin.after(KICK_TIMEOUT_SECONDS, () => linked.isLive() && rejoin(relay, linked, clone));
  } else if (whyKeptOut(relay, from, clone.real)) {
    // The user stays on their own network, and the ban keeps their clones away.
    kickEverywhere(relay, linked, actor, clone.real, text);
  } else if (
    countAndReportChannelFight(relay, linked, actor, `${from.networkName} ${clone.real.uid}`, 'the members').withinLimit
  ) {
    rejoin(relay, linked, clone);
    explainUndo(relay, linked, actor, `kick of ${clone.nick}`, `the bot on ${from.networkName} cannot kick`);
  }
}

function onCloneKicked(relay: Relay, linked: LiveChannel, actor: Actor, clone: Clone, text: string): void {
  const { network } = linked;
  const { real, home } = clone;
  const why = whyForbidden(relay, linked, actor, { kind: 'kick', user: real });
  if (why) {
    const description = `${nameOf(actor)} keeps kicking ${clone.nick} from ${linked.label}`;
    const key = `${linked.name} ${home.name} ${real.uid}`;
    if (countAndReportFight(relay, { network, key, description, home: linked.shared.home }).withinLimit) {
      rejoin(relay, linked, clone);
      explainUndo(relay, linked, actor, `kick of ${clone.nick}`, why);
    }
  } else if (!home.hostsClones) requestKick(relay, linked, actor, clone, text);
  else kickEverywhere(relay, linked, actor, real, text);
  quitIfInNoChannel(relay, network, clone);
}

function onCloneKilled(relay: Relay, network: RelayNetwork, actor: Actor, clone: Clone, text: string): void {
  const { real, home } = clone;
  network.forgetClone(clone);
  if (!home.isConnected || !home.has(real)) return;
  const byServices = isNetworkService(network.irc, actor);
  // Services that kill an untagged clone are guarding a registered nick, so that one just returns with a tag.
  if (byServices && isTagged(network, clone)) {
    onKilledByServices(relay, network, actor, clone, text);
    return;
  }
  const mayRelay = actor.kind === 'user' && !byServices && home.hostsClones;
  const reason = `${text} on ${network.name}`;
  if (mayRelay && sharesKills(relay, network, home)) {
    relay.attempt(home, `kill ${real.nick}`, () =>
      home.irc.proto.kill(ensureSubserver(relay, home, network), real.uid, reason),
    );
    if (!home.has(real)) {
      onUserQuit(relay, home, real, reason);
      return;
    }
  }
  const toRejoin = relay.channelsOf(home, real).flatMap(({ shared }) => {
    const linked = shared.channelOn(network.name);
    if (!linked?.isLive()) return [];
    if (!mayRelay || whyForbidden(relay, linked, actor, { kind: 'kick', user: real })) return [linked];
    kickEverywhere(relay, linked, actor, real, reason);
    return [];
  });
  const description = `${nameOf(actor)} keeps killing ${clone.nick} on ${network.name}`;
  if (
    toRejoin.length === 0 ||
    !countAndReportFight(relay, { network, key: `kill ${cloneFightKey(clone)}`, description }).withinLimit
  )
    return;
  requireTag(network, real);
  for (const linked of toRejoin) rejoin(relay, linked, clone);
}

export function addDepartureHooks(relay: Relay): void {
  const { plugin } = relay;

  plugin.addHook('PART', (irc, source, _command, { channels, text }) => {
    for (const name of channels) {
      const linked = relay.liveChannel(irc, name);
      if (!linked) continue;
      const user = linked.network.relayedUsers.get(source);
      const clone = linked.network.cloneWithUid(source);
      if (clone) rejoin(relay, linked, clone);
      else if (user) partEverywhere(relay, linked, user, reasonForLeaving(relay, linked, user, text));
    }
  });

  plugin.addHook('KICK', (irc, source, _command, { channel, target, text }) => {
    const linked = relay.liveChannel(irc, channel);
    if (!linked) return;
    const actor = actorOf(irc, source);
    const user = linked.network.relayedUsers.get(target);
    const clone = linked.network.cloneWithUid(target);
    if (clone) onCloneKicked(relay, linked, actor, clone, text);
    else if (!user) return;
    // A network's own user cannot be made to rejoin, so a kick that claim forbids shows elsewhere as a part.
    else if (whyForbidden(relay, linked, actor, { kind: 'kick', user }))
      partEverywhere(relay, linked, user, `Removed on ${irc.name}`);
    else kickEverywhere(relay, linked, actor, user, text);
  });

  function onQuitOrKill(network: RelayNetwork | undefined, actor: Actor, user: User, text: string): void {
    const clone = network?.cloneWithUid(user.uid);
    if (network && clone) onCloneKilled(relay, network, actor, clone, text);
    else if (network?.relayedUsers.has(user.uid)) onUserQuit(relay, network, user, text);
  }

  plugin.addHook('QUIT', (irc, _source, _command, { userdata, text }) => {
    const network = relay.liveNetwork(irc.name);
    const isRelayed = network?.relayedUsers.has(userdata.uid);
    const reason = network && isRelayed ? quitReason(relay, network, userdata, text) : text;
    onQuitOrKill(network, userdata.server, userdata, reason);
  });
  plugin.addHook('KILL', (irc, source, _command, { userdata, text }) =>
    onQuitOrKill(relay.liveNetwork(irc.name), actorOf(irc, source), userdata, text),
  );
}
