import type { Actor, HookArgs, ModeChange } from 'trestle-irc';
import { actorOf, type Relay } from '../context.ts';
import { whyForbidden } from '../policy/authority.ts';
import type { LiveChannel } from '../state/channels.ts';
import { isRealUser } from '../state/network.ts';
import { syncMembers, syncSharedChannel } from '../sync/channels.ts';
import { toSharedChange } from '../sync/local-modes.ts';
import { ensureSender } from '../sync/subservers.ts';
import { syncTopic } from '../sync/topics.ts';
import { relayAsText, relayJoinsAsText } from '../text-events.ts';
import { onModeChange } from './modes.ts';
import { addRuleHooks, turnAway } from './rules.ts';
import { isWithinServicesFight } from './services-fights.ts';
import { countAndReportChannelFight, explainUndo } from './undo.ts';

/** The topic's key in fights. The leading space keeps it apart from the names of modes. */
const TOPIC_KEY = ' topic';

function onJoin(
  relay: Relay,
  linked: LiveChannel,
  actor: Actor,
  { users: uids, modes, ts, channeldata }: HookArgs<'JOIN'>,
): void {
  const { network, shared } = linked;
  const { irc } = network;
  if (!linked.channel) return;
  const users = turnAway(relay, linked, uids.map((uid) => irc.users.get(uid)).filter(isRealUser));
  for (const user of users) network.relayedUsers.set(user.uid, user);
  relayJoinsAsText(relay, linked, users);
  if (!linked.isMerged || ts !== channeldata.ts) {
    const isAfresh = linked.channel.modes.size === 0 && !shared.writableChannels().some((one) => one.isMerged);
    linked.awaitsDefaultModesSince = isAfresh ? relay.plugin.now() : undefined;
    syncSharedChannel(relay, shared, linked);
    return;
  }
  const newcomers = new Set(users);
  const now = relay.plugin.now();
  // Allowed statuses go into the shared state first, so that the clones join with them.
  const rest = modes.filter((mode: ModeChange) => {
    const change =
      network.hostsClones || network.config.clientbot_modesync !== 'none' ? toSharedChange(linked, mode) : undefined;
    if (change?.kind !== 'status' || !newcomers.has(change.user)) return true;
    // Statuses that Clientbot finds on joining, or that a user had before a netsplit, are not new and need no check.
    const hadAlready =
      !network.hostsClones || linked.statusesBeforeSplit.get(change.user.uid, now)?.includes(change.status);
    if (!(actor.kind === 'server' && hadAlready) && whyForbidden(relay, linked, actor, change)) return true;
    shared.state.apply(irc, change);
    return false;
  });
  syncMembers(relay, linked, users);
  if (rest.length > 0) onModeChange(relay, linked, actor.kind === 'user' ? actor.server : actor, rest);
}

function onTopicChange(relay: Relay, linked: LiveChannel, actor: Actor, { text, setter, ts }: HookArgs<'TOPIC'>): void {
  const { network, shared } = linked;
  // A later topic has replaced it already.
  if (linked.channel?.topic !== text) return;
  // The server sends Clientbot the topic when it joins, which is not a topic change.
  if (!network.hostsClones && (actor.kind === 'server' || whyForbidden(relay, linked, actor, { kind: 'topic' })))
    return;
  const why = whyForbidden(relay, linked, actor, { kind: 'topic' });
  if (why) {
    if (text === (shared.state.topic?.text ?? '')) return;
    const { withinLimit } = countAndReportChannelFight(relay, linked, actor, TOPIC_KEY, 'the topic');
    if (withinLimit && syncTopic(relay, linked, () => network.irc.sid))
      explainUndo(relay, linked, actor, 'topic change', why);
    return;
  }
  if (!isWithinServicesFight(relay, linked, actor, () => TOPIC_KEY, text, 'the topic')) return;
  shared.state.topic = { text, setter, ts };
  if (actor.kind === 'user') relayAsText(relay, linked, 'TOPIC', actor, { values: { text } });
  for (const to of shared.writableChannels())
    if (to !== linked) syncTopic(relay, to, () => ensureSender(relay, to.network, network, actor));
}

export function addChannelHooks(relay: Relay): void {
  const { plugin } = relay;
  addRuleHooks(relay);

  plugin.addHook('JOIN', (irc, source, _command, args) => {
    const linked = relay.liveChannel(irc, args.channel);
    if (linked) onJoin(relay, linked, actorOf(irc, source), args);
  });

  plugin.addHook('MODE', (irc, source, _command, { target, modes, channeldata }) => {
    const linked = channeldata && relay.liveChannel(irc, target);
    if (linked) onModeChange(relay, linked, actorOf(irc, source), modes, channeldata);
  });

  plugin.addHook('TOPIC', (irc, source, _command, args) => {
    const linked = relay.liveChannel(irc, args.channel);
    if (linked) onTopicChange(relay, linked, actorOf(irc, source), args);
  });
}
