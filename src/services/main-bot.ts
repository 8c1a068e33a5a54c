import type { MainBot } from '../network/bot/session.ts';
import type { Network } from '../network/network.ts';
import type { BotUsers } from './bot-users.ts';
import type { Presence } from './presence.ts';
import type { ServiceRegistry } from './registry.ts';

interface Dependencies {
  readonly services: ServiceRegistry;
  readonly bots: BotUsers;
  readonly presence: Presence;
}

/** What one network is told about the main bot. */
export function mainBotOn(irc: Network, { services, bots, presence }: Dependencies): MainBot {
  const { main } = services;
  return {
    user: () => bots.get(irc, main.name),
    identity() {
      const {
        nick = main.options.defaultNick ?? main.name,
        altnicks,
        ident = main.name,
        realname = `${nick} service`,
      } = main.config.on(irc.name);
      return { nick, altnicks, ident, realname };
    },
    signedInAs: (user) => bots.add(irc, main.name, user),
    wants: (channel) => [...services.all()].some((service) => service.wants(irc, irc.toLower(channel))),
    syncChannels: () => presence.syncAll(),
  };
}
