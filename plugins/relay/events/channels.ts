import type { HookArgs, ModeChange } from 'trestle-irc';
import { type Actor, actorOf, type Relay } from '../context.ts';
import { narrate, narrateArrivals } from '../narration.ts';
import { objection } from '../policy/authority.ts';
import type { Item } from '../state/agreed.ts';
import type { LiveEnd } from '../state/shared.ts';
import { isReal } from '../state/site.ts';
import { syncMembers, syncShared } from '../sync/channels.ts';
import { wasWritten } from '../sync/crossings.ts';
import { mayHaveCrossed, showItems } from '../sync/modes.ts';
import { readChange } from '../sync/reading.ts';
import { deputyFor } from '../sync/subservers.ts';
import { showTopic, TOPIC_KEY } from '../sync/topics.ts';
import { STATUSES } from '../translate/statuses.ts';
import { mayBeFeud, modesChanged } from './modes.ts';
import { explainUndo, mayAnswerIn } from './undo.ts';

function joined(
  relay: Relay,
  end: LiveEnd,
  actor: Actor,
  { users: uids, modes, ts, channeldata }: HookArgs<'JOIN'>,
): void {
  const { site, shared } = end;
  const { irc } = site;
  if (!end.channel) return;
  const users = uids.map((uid) => irc.users.get(uid)).filter(isReal);
  const returning = users.filter(({ uid }) => site.visitors.has(uid));
  for (const user of users) site.visitors.set(user.uid, user);
  narrateArrivals(relay, end, users);
  if (!end.isMerged || ts !== channeldata.ts) {
    syncShared(relay, shared, end);
    return;
  }
  const newcomers = new Set(users);
  const now = relay.plugin.now();
  // The statuses that stand are agreed first, so that the clones join with them.
  const rest = modes.filter((mode: ModeChange) => {
    const change = site.hostsClones || site.config.clientbot_modesync !== 'none' ? readChange(end, mode) : undefined;
    if (change?.kind !== 'status' || !newcomers.has(change.user)) return true;
    // A bot is told of the statuses that a channel has when it joins.
    const hadAlready = !site.hostsClones || end.splitStatuses.get(change.user.uid, now)?.includes(change.status);
    if (!(actor.kind === 'server' && hadAlready) && objection(relay, end, actor, change)) return true;
    shared.agreed.apply(irc, change);
    return false;
  });
  syncMembers(relay, end, users);
  if (rest.length > 0) modesChanged(relay, end, actor.kind === 'user' ? actor.server : actor, rest);
  // A status that we gave someone who was just leaving has landed on their return.
  const statuses = returning.flatMap((user) => STATUSES.map((status): Item => ({ kind: 'status', user, status })));
  const crossed = statuses.filter((item) => mayHaveCrossed(relay, end, item));
  if (crossed.length > 0 && site.hostsClones) showItems(relay, end, crossed, () => irc.sid, true);
}

function topicChanged(relay: Relay, end: LiveEnd, actor: Actor, { text, setter, ts }: HookArgs<'TOPIC'>): void {
  const { site, shared } = end;
  // A later topic has replaced it already.
  if (end.channel?.topic !== text) return;
  // A bot is told the topic when it joins, and that is no change.
  if (!site.hostsClones && (actor.kind === 'server' || objection(relay, end, actor, { kind: 'topic' }))) return;
  const self = () => site.irc.sid;
  const crossed = !actor.internal && wasWritten(relay, end, TOPIC_KEY);
  const why = objection(relay, end, actor, { kind: 'topic' });
  if ((why || (crossed && mayBeFeud(end, actor))) && !mayAnswerIn(relay, end, actor, TOPIC_KEY, 'the topic')) return;
  if (why) {
    if (showTopic(relay, end, self, crossed)) explainUndo(relay, end, actor, 'topic change', why);
    return;
  }
  shared.agreed.topic = { text, setter, ts };
  if (actor.kind === 'user') narrate(relay, end, 'TOPIC', actor, { values: { text } });
  if (crossed) showTopic(relay, end, self, true);
  for (const to of shared.mirrors()) if (to !== end) showTopic(relay, to, () => deputyFor(relay, to.site, site, actor));
}

export function followChannels(relay: Relay): void {
  const { plugin } = relay;

  plugin.addHook('JOIN', (irc, source, _command, args) => {
    const end = relay.endAt(irc, args.channel);
    if (end) joined(relay, end, actorOf(irc, source), args);
  });

  plugin.addHook('MODE', (irc, source, _command, { target, modes, channeldata }) => {
    const end = channeldata && relay.endAt(irc, target);
    if (end) modesChanged(relay, end, actorOf(irc, source), modes, channeldata);
  });

  plugin.addHook('TOPIC', (irc, source, _command, args) => {
    const end = relay.endAt(irc, args.channel);
    if (end) topicChanged(relay, end, actorOf(irc, source), args);
  });
}
