import type { Actor, Server } from '../state/views.ts';
import type { Encoders, Link } from './protocol.ts';

/** Returns the hop count that the uplink expects for one of our servers. It is 1 for Trestle's own. */
export const hopsTo = (server: Server): number => (server.uplink ? hopsTo(server.uplink) + 1 : 1);

/** Returns a user's server. Given a server, it returns that server. */
export const serverOf = (actor: Actor): Server => (actor.kind === 'user' ? actor.server : actor);

type CommonEncoders = Pick<Encoders, 'part' | 'quit' | 'kick' | 'nick' | 'away' | 'message' | 'numeric'>;

/** Encoders for the lines that most IRCds read alike. Spread them into `outgoing`, and replace those that differ. */
export function commonEncoders(link: Link): CommonEncoders {
  return {
    part: (user, channel, text) => link.send(user.uid, 'PART', [channel.name], text || undefined),
    quit: (user, text) => link.send(user.uid, 'QUIT', [], text),
    kick: (source, channel, target, text) => link.send(source.id, 'KICK', [channel.name, target.uid], text),
    nick: (user) => link.send(user.uid, 'NICK', [user.nick, user.linkTs]),
    away: (user) => link.send(user.uid, 'AWAY', [], user.away || undefined),
    message: (source, command, target, text, tags) => link.send(source.id, command, [target], text, tags),
    numeric: (server, code, target, params, text) => link.send(server.sid, code, [target.uid, ...params], text),
  };
}
