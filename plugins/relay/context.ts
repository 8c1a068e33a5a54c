import type { Irc, Plugin, Server, ServiceBot, User } from 'trestle-irc';
import type { RelayConfig } from './config.ts';
import type { LiveEnd } from './state/shared.ts';
import type { Site } from './state/site.ts';
import { Table } from './state/table.ts';

export type Actor = User | Server;

export const nameOf = (actor: Actor): string => (actor.kind === 'user' ? actor.nick : actor.name);

/** Whoever sent a line. One who has left since counts as a server. */
export const actorOf = (irc: Irc, id: string): Actor =>
  irc.users.get(id) ?? irc.servers.get(id) ?? (irc.uplink as Server);

/** What all parts of Relay work with. */
export class Relay {
  readonly table: Table;
  /** By network name. */
  readonly sites = new Map<string, Site>();

  constructor(
    readonly plugin: Plugin<RelayConfig>,
    readonly bot: ServiceBot,
  ) {
    this.table = new Table(plugin.store);
  }

  siteOf(network: string): Site | undefined {
    const site = this.sites.get(network);
    return site?.live ? site : undefined;
  }

  liveSites(): Site[] {
    return [...this.sites.values()].filter(({ live }) => live);
  }

  endAt(irc: Irc, channel: string): LiveEnd | undefined {
    const end = this.table.endAt(irc, channel);
    return end?.isLive() ? end : undefined;
  }

  /** The shared channels that a user is in, or was in when they left the network. */
  endsOf({ irc }: Site, user: User): LiveEnd[] {
    return [...user.channels].flatMap(({ name }) => this.endAt(irc, name) ?? []);
  }

  /** Runs one step on one network. If it fails, that is logged and the other steps carry on. */
  attempt<Result>(site: Site, what: string, step: () => Result): Result | undefined {
    try {
      return site.live ? step() : undefined;
    } catch (err) {
      this.plugin.log.error({ network: site.name, err }, `Could not ${what}`);
      return undefined;
    }
  }

  tell(site: Site, user: User, text: string): void {
    this.attempt(site, 'send a notice', () => site.has(user) && this.bot.notice(site.irc, user.uid, text));
  }
}
