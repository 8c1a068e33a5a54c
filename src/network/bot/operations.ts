import { TrestleError, UnsupportedError } from '../../errors.ts';
import type { ModeChange } from '../../state/modes.ts';
import type { Channel, User } from '../../state/views.ts';
import { splitMessage } from '../../wire/fit.ts';
import { oneLine } from '../../wire/line.ts';
import { NO_TAGS } from '../../wire/tags.ts';
import type { Feature } from '../irc.ts';
import { InputChecks } from '../operations/input-checks.ts';
import { checkedModes } from '../operations/mode-checks.ts';
import type { Operations } from '../operations/operations.ts';
import { destinationOf } from './destination.ts';
import type { BotConnection } from './protocol.ts';
import type { BotSession } from './session.ts';

/** The members of a connection that are operations of the same name. */
const REQUESTS = ['join', 'part', 'kick', 'mode', 'topic', 'nick', 'invite', 'away', 'raw'] as const;
const ACTION = /^\x01ACTION (.*?)\x01?$/s;

export function botSupports({ connection, state }: BotSession, feature: Feature): boolean {
  if (feature === 'message' || feature === 'notice') return connection !== undefined;
  return REQUESTS.some((name) => name === feature && connection?.[name]) || state.profile.capabilities.has(feature);
}

function changesSomething(channel: Channel, session: BotSession, [mode, argument]: ModeChange): boolean {
  const [adding, letter] = [mode.startsWith('+'), mode.slice(1)];
  const kind = session.channelModes.get(letter)?.kind;
  if (kind === 'status')
    return channel.members.has(argument ?? '') && channel.hasStatus(argument ?? '', letter) !== adding;
  // A bot may not have been told the whole list, so a removal is always worth asking for.
  if (kind === 'list') return !adding || !channel.isListed(letter, argument ?? '');
  return adding ? channel.modes.get(letter) !== argument : channel.hasMode(letter);
}

/** `irc.proto` on a bot connection: what one user can do, and nothing in the name of another. */
export function createBotOperations(network: string, current: () => BotSession | undefined): Operations {
  function asBot(source: string | undefined) {
    const session = current();
    const { self, connection } = session ?? {};
    if (!session || !self || !connection) throw new TrestleError(`The network ${network} is not connected.`);
    const checks = new InputChecks(network, session);
    if (source !== undefined && source !== self.uid && source !== session.state.me.sid)
      checks.refuse(`${source} is not the bot`);
    return { session, self, checks, connection };
  }

  function prepare<Name extends (typeof REQUESTS)[number]>(name: Name, source?: string) {
    const { connection, ...rest } = asBot(source);
    if (!connection[name]) throw new UnsupportedError(network, name);
    return { ...rest, bot: connection as typeof connection & Required<Pick<BotConnection, Name>> };
  }

  function say(notice: boolean, source: string, rawTarget: string, rawText: string): void {
    const { session, self, connection } = asBot(source);
    const { target, status, maxBytes } = destinationOf(network, session, rawTarget);
    const name = 'nick' in target ? target.uid : status + target.name;
    const text = oneLine(rawText) || ' ';
    session.changes.message(self, notice ? 'NOTICE' : 'PRIVMSG', name, text, NO_TAGS);
    const action = notice ? undefined : ACTION.exec(text)?.[1];
    if ('message' in connection)
      for (const piece of splitMessage(text, maxBytes, session.codec.byteLength))
        connection.message(target, piece, { notice, status });
    else if (action !== undefined) session.chat?.post(name, { kind: 'action', text: action });
    else session.chat?.post(name, { kind: notice ? 'notice' : 'message', text });
  }

  const unsupported = (name: keyof Operations) => (): never => {
    throw new UnsupportedError(network, name);
  };

  return {
    message: (source, target, text) => say(false, source, target, text),
    notice: (source, target, text) => say(true, source, target, text),

    join(uid, name) {
      const { session, checks } = prepare('join', uid);
      if (!session.channels.has(checks.channelName(name))) session.wanted.want(name);
    },

    part(uid, name, text = '') {
      if (current()?.isRoom(name)) return;
      const { session, self, checks, bot } = prepare('part', uid);
      const channel = session.channels.get(name);
      if (channel) bot.part(channel, checks.text(text, self, name));
    },

    kick(source, name, uid, text) {
      const { self, checks, bot } = prepare('kick', source);
      const [channel, target] = [checks.channel(name), checks.user(uid)];
      if (!channel.members.has(target.uid)) checks.refuse(`${target.nick} is not in ${channel.name}`);
      bot.kick(
        channel,
        target,
        checks.text(text, self, `${name} ${target.nick}`, checks.link.limits.kickLength) || target.nick,
      );
    },

    mode(source, name, changes) {
      const { session, self, checks, bot } = prepare('mode', source);
      let target: Channel | User = self;
      let wanted: ModeChange[];
      if (session.isChannel(name)) {
        const channel = checks.channel(name);
        wanted = checkedModes(checks, session.channelModes, changes, name).filter((change) =>
          changesSomething(channel, session, change),
        );
        target = channel;
      } else if (checks.user(name) === self) wanted = checkedModes(checks, session.userModes, changes);
      else throw new UnsupportedError(network, 'changeUserModes');
      if (wanted.length > 0) bot.mode(target, wanted);
      return wanted;
    },

    topic(source, name, topic) {
      const { self, checks, bot } = prepare('topic', source);
      const channel = checks.channel(name);
      const text = checks.text(topic, self, name, checks.link.limits.topicLength);
      if (text !== channel.topic) bot.topic(channel, text);
    },

    nick(uid, nick) {
      const { self, checks, bot } = prepare('nick', uid);
      if (nick !== self.nick) bot.nick(checks.nick(nick, self));
    },

    invite(uid, target, name) {
      const { checks, bot } = prepare('invite', uid);
      bot.invite(checks.user(target), checks.channel(name));
    },

    away(uid, text) {
      const { self, checks, bot } = prepare('away', uid);
      bot.away(checks.text(text, self, '', checks.link.limits.awayLength));
    },

    raw: (line) => prepare('raw').bot.raw(oneLine(line)),

    spawnClient: unsupported('spawnClient'),
    spawnServer: unsupported('spawnServer'),
    squit: unsupported('squit'),
    sjoin: unsupported('sjoin'),
    quit: unsupported('quit'),
    kill: unsupported('kill'),
    topicBurst: unsupported('topicBurst'),
    resyncChannel: unsupported('resyncChannel'),
    tagmsg: unsupported('tagmsg'),
    messageId: unsupported('messageId'),
    numeric: unsupported('numeric'),
    knock: unsupported('knock'),
    updateClient: unsupported('updateClient'),
    operNotice: unsupported('operNotice'),
    setServerBan: unsupported('setServerBan'),
    removeServerBan: unsupported('removeServerBan'),
    holdNick: unsupported('holdNick'),
    releaseNick: unsupported('releaseNick'),
    setAccount: unsupported('setAccount'),
    forceNick: unsupported('forceNick'),
    forceJoin: unsupported('forceJoin'),
    forcePart: unsupported('forcePart'),
    setModeLock: unsupported('setModeLock'),
  };
}
