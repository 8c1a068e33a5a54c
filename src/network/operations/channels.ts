import type { Member } from '../../state/events.ts';
import type { ModeChange } from '../../state/modes.ts';
import { isPlausibleTimestamp } from '../../state/timestamps.ts';
import { type Actor, type Channel, nameOf, type Server, type User } from '../../state/views.ts';
import type { Checks } from './checks.ts';
import { checkedModes } from './mode-checks.ts';
import type { Operations } from './operations.ts';

type ChannelOperations = Pick<
  Operations,
  'join' | 'sjoin' | 'part' | 'kick' | 'mode' | 'topic' | 'topicBurst' | 'resyncChannel' | 'invite' | 'knock'
>;

function burst(
  checks: Checks,
  source: Actor,
  server: Server,
  name: string,
  wanted: Iterable<Member>,
  ts?: number,
  changes: readonly ModeChange[] = [],
): void {
  const { link } = checks;
  const encode = checks.encoder('sjoin');
  const kindOf = ([mode]: ModeChange) => link.channelModes.get(mode.slice(1))?.kind;
  const members = Array.from(wanted, ([status, uid]): Member => [status, checks.ownUser(uid).uid]);
  const modes = checkedModes(checks, link.channelModes, changes);
  if (modes.some((change) => change[0].startsWith('-') || kindOf(change) === 'status')) {
    checks.refuse('A burst can only add modes, and gives statuses with its members');
  }
  const existing = link.channels.get(checks.channelName(name));
  if (members.length === 0) checks.refuse('A burst needs at least one member');
  const edit = link.events.join(source, {
    channel: name,
    members,
    modes,
    ts: isPlausibleTimestamp(ts, link.now()) ? ts : undefined,
  });
  const { channel, joined } = edit;
  // A later change of the same burst may have displaced one.
  const isDisplaced = ([mode, argument]: ModeChange) =>
    kindOf([mode, argument]) === 'list'
      ? !channel.isListed(mode.slice(1), argument ?? '')
      : kindOf([mode, argument]) === 'flag' && !channel.hasMode(mode.slice(1));
  const added = edit.applied.filter((change) => change[0].startsWith('+') && !isDisplaced(change));
  const known = existing !== undefined && channel.ts === edit.ts;
  const announced = known ? joined : [...new Set(members.map(([, uid]) => uid))];
  const newcomers = new Set(announced);
  if (announced.length > 0) {
    encode(server, channel, {
      members: announced.map((uid) => [channel.statusOf(uid) ?? '', checks.user(uid)]),
      modes: added.filter((change) => kindOf(change) !== 'status' && kindOf(change) !== 'list'),
      lists: added.filter((change) => kindOf(change) === 'list'),
      known,
    });
  }
  // IRCds differ on an SJOIN that names an existing member, so such a member gets their status by a mode change.
  const rest =
    announced.length > 0
      ? added.filter((change) => kindOf(change) === 'status' && !newcomers.has(change[1] ?? ''))
      : added;
  if (rest.length > 0) checks.encoder('channelMode')(server, channel, rest, edit);
}

function setUserModes(
  checks: Checks,
  source: Actor,
  target: User,
  changes: readonly ModeChange[],
): readonly ModeChange[] {
  const encode = checks.encoder('userMode');
  if (!target.internal) checks.require('changeUserModes');
  const modes = checkedModes(checks, checks.link.userModes, changes);
  if (!target.internal && modes.some(([mode]) => mode === `+${checks.link.userModes.get('oper')?.letter}`)) {
    checks.refuse('Only its own server can make a user an oper');
  }
  const applied = checks.link.events.userModes(source, target, modes);
  if (applied.length > 0) encode(source, target, applied);
  return applied;
}

/** Returns the channel if its topic changed. */
function setTopic(
  checks: Checks,
  source: Actor,
  name: string,
  topic: string,
  { setter, resend }: { setter?: string; resend?: boolean } = {},
): Channel | undefined {
  const { link } = checks;
  const channel = checks.channel(name);
  const text = checks.topic(topic, source, channel, setter ?? nameOf(source));
  if (text === channel.topic && !resend) return undefined;
  // IRCds keep the newer of two topics.
  link.events.topic(source, channel, text, { setter, ts: Math.max(link.now(), channel.topicTs + 1) });
  return channel;
}

export function channelOperations(checksForLink: () => Checks): ChannelOperations {
  return {
    join(uid, channel) {
      const checks = checksForLink();
      const user = checks.ownUser(uid);
      burst(checks, user, user.server, channel, [['', user.uid]]);
    },

    sjoin(sid, channel, members, { ts, modes } = {}) {
      const checks = checksForLink();
      const server = checks.ownServer(sid);
      burst(checks, server, server, channel, members, ts, modes);
    },

    part(uid, name, reason = '') {
      const checks = checksForLink();
      const encode = checks.encoder('part');
      const user = checks.ownUser(uid);
      const channel = checks.link.channels.get(name);
      if (!channel?.members.has(user.uid)) return;
      const text = checks.text(reason, user, channel.name);
      checks.link.events.part(user, [channel], text);
      encode(user, channel, text);
    },

    kick(sourceId, name, targetId, reason) {
      const checks = checksForLink();
      const encode = checks.encoder('kick');
      const source = checks.ownActor(sourceId);
      const channel = checks.channel(name);
      const target = checks.user(targetId);
      if (!channel.members.has(target.uid)) checks.refuse(`${target.nick} is not in ${channel.name}`);
      const text =
        checks.text(reason, source, `${channel.name} ${target.nick}`, checks.link.limits.kickLength) || target.nick;
      checks.link.events.kick(source, channel, target, text);
      encode(source, channel, target, text);
    },

    mode(sourceId, target, changes, { resend = false } = {}) {
      const checks = checksForLink();
      const { link } = checks;
      const source = checks.ownActor(sourceId);
      if (!link.isChannel(target)) return setUserModes(checks, source, checks.user(target), changes);
      const encode = checks.encoder('channelMode');
      const channel = checks.channel(target);
      const checked = checkedModes(checks, link.channelModes, changes, target);
      const edit = link.events.channelModes(source, channel, checked, { resend });
      const sent = resend ? checked : edit.applied;
      if (sent.length > 0) encode(source, channel, sent, edit);
      return edit.applied;
    },

    topic(sourceId, name, text) {
      const checks = checksForLink();
      const encode = checks.encoder('topic');
      const source = checks.ownActor(sourceId);
      const channel = setTopic(checks, source, name, text);
      if (channel) encode(source, channel);
    },

    topicBurst(sid, name, text, { setter, resend } = {}) {
      const checks = checksForLink();
      const encode = checks.encoder('topicBurst');
      const server = checks.ownServer(sid);
      const channel = setTopic(checks, server, name, text, {
        setter: checks.word('The setter of a topic', setter?.slice(0, 110) ?? server.name),
        resend,
      });
      if (channel) encode(server, channel);
    },

    resyncChannel(name) {
      const checks = checksForLink();
      checks.encoder('sjoin');
      const channel = checks.channel(name);
      checks.link.resendChannel(channel.name);
      checks.link.resendCrossed();
      checks.link.dialect.outgoing.askForChannel?.(channel);
    },

    invite(uid, targetId, name) {
      const checks = checksForLink();
      const encode = checks.encoder('invite');
      const source = checks.ownUser(uid);
      const target = checks.user(targetId);
      const channel = checks.channel(name);
      checks.link.events.invite(source, target, channel.name);
      if (!target.internal) encode(source, target, channel);
    },

    knock(uid, name, reason) {
      const checks = checksForLink();
      const encode = checks.encoder('knock');
      const source = checks.ownUser(uid);
      const channel = checks.channel(name);
      const text = checks.text(reason, source, channel.name);
      checks.link.events.knock(source, channel.name, text);
      encode(source, channel, text);
    },
  };
}
