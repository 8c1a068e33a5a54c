import { messageOf } from '../errors.ts';
import { type Actor, type Channel, nameOf, type User } from '../state/views.ts';
import { channelOperations } from './operations/channels.ts';
import { Checks } from './operations/checks.ts';
import type { Session } from './session.ts';

/**
 * What an IRCd leaves to a user's own server, which for our clients is Trestle. Each call carries the request out and
 * tells the network, or refuses it and tells whoever asked. One that is aimed at another server's user does nothing.
 * `channels` is a list with commas, as on the wire.
 */
export interface Requests {
  /** The network sees a PART, and plugins a KICK by `source`. */
  part(source: Actor, user: User, channels: string, text: string): void;
  /** The network sees a KICK by the user's server, and plugins a KICK by `source`. */
  kick(source: Actor, user: User, channel: Channel, text: string): void;
  /** The network sees a QUIT, and plugins a KILL by `source`. */
  quit(source: Actor, user: User, reason: string): void;
  /**
   * Joins the client to the channels. It is refused for a clone, since a clone follows its real user. The channel `0`
   * means to leave every channel.
   */
  join(source: Actor, user: User, channels: string): void;
  /** Plugins get an SVSNICK hook. Unless one of them gives the client that nick, the request counts as refused. */
  nick(source: Actor, user: User, nick: string): void;
  /**
   * Refuses a request that means nothing for a client of ours. `request` completes "the request to", as in "oper it".
   */
  refuse(source: Actor, user: User, request: string): void;
}

export function createRequests(network: string, link: Session): Requests {
  const checks = new Checks(network, link);
  const { join } = channelOperations(() => checks);

  function refuse(source: Actor, user: User, request: string, why = whyRefused(user)): void {
    const text = `${user.nick} did not follow the request to ${request}: ${why}.`;
    link.log.info(`${text} It came from ${nameOf(source)}.`);
    link.events.requestRefused(source, user, text);
    if (source.kind === 'user' && !source.internal && link.users.has(source.uid))
      link.dialect.outgoing.message?.(
        link.me,
        'NOTICE',
        source.uid,
        checks.text(text, link.me, source.nick),
        undefined,
      );
  }

  function part(source: Actor, user: User, channels: Iterable<Channel>, reason: string): void {
    for (const channel of channels) {
      if (!channel.members.has(user.uid)) continue;
      const text = checks.text(`Removed by ${nameOf(source)}${reason && `: ${reason}`}`, user, channel.name);
      link.events.kick(source, channel, user, reason || nameOf(source));
      checks.encoder('part')(user, channel, text);
    }
  }

  function joinOne(source: Actor, user: User, channel: string): void {
    try {
      if (user.origin) refuse(source, user, `join ${channel}`);
      else join(user.uid, channel);
    } catch (error) {
      refuse(source, user, `join ${channel}`, messageOf(error).replace(/\.$/, ''));
    }
  }

  return {
    part(source, user, names, text) {
      const channels = names.split(',').flatMap((name) => link.channels.get(name) ?? []);
      if (user.internal) part(source, user, channels, text);
    },

    kick(source, user, channel, text) {
      if (!user.internal || !channel.members.has(user.uid)) return;
      link.events.kick(source, channel, user, text);
      checks.encoder('kick')(
        user.server,
        channel,
        user,
        checks.text(text, user.server, `${channel.name} ${user.nick}`),
      );
    },

    quit(source, user, reason) {
      if (!user.internal) return;
      const text = checks.text(`Killed (${nameOf(source)} (${reason}))`, user, '');
      link.events.kill(source, user, text);
      checks.encoder('quit')(user, text);
    },

    join(source, user, names) {
      for (const name of user.internal ? names.split(',') : []) {
        if (name === '0') part(source, user, user.channels, '');
        // The join is an action of our own, so it waits until the uplink's line has been dealt with.
        else if (!link.channels.get(name)?.members.has(user.uid)) link.afterHooks(() => joinOne(source, user, name));
      }
    },

    nick(source, user, nick) {
      if (!user.internal || user.nick === nick) return;
      link.events.svsnick(source, user, nick);
      link.afterHooks(() => {
        if (link.users.has(user.uid) && user.nick !== nick) refuse(source, user, `take the nick ${nick}`);
      });
    },

    refuse(source, user, request) {
      if (user.internal) refuse(source, user, request);
    },
  };
}

function whyRefused({ origin, server }: User): string {
  return origin ? `it only shows a user of ${origin.network}` : `it is a bot of ${server.name}`;
}
