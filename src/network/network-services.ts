import type { Actor } from '../state/views.ts';
import type { Irc } from './irc.ts';

const SERVICE_NICKS = ['NickServ', 'ChanServ', 'OperServ'];

/**
 * Tells whether a user or a server belongs to the network's own services, such as ChanServ. A server does if it is
 * listed in the config's `ulines`, or has an opered NickServ, ChanServ or OperServ. A user does if they are on such a
 * server, or have the mode `servprotect`.
 */
export function isNetworkService(irc: Irc, actor: Actor): boolean {
  const server = actor.kind === 'user' ? actor.server : actor;
  if (actor.kind === 'user' && actor.hasMode('servprotect')) return true;
  // No link says which server is that of services, and `ulines` may be empty, so it is also known by its bots.
  const hostsBot = (nick: string) => {
    const bot = irc.findUser(nick);
    return bot?.server === server && bot.isOper;
  };
  return (
    (!server.internal && SERVICE_NICKS.some(hostsBot)) ||
    irc.config.ulines.some((name) => irc.matchText(name, server.name))
  );
}
