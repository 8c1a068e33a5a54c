import type { Actor, Irc, Plugin, Server, ServiceBot, User } from 'trestle-irc';
import type { RelayConfig } from './config.ts';
import type { LiveChannel } from './state/channels.ts';
import { ExpiringMap } from './state/expiring-map.ts';
import { LinkTable } from './state/link-table.ts';
import type { RelayNetwork } from './state/network.ts';
import { Placeholders } from './state/placeholders.ts';

/** The user or server that sent a line. If the sender is gone, the uplink takes its place. */
export const actorOf = (irc: Irc, id: string): Actor =>
  irc.users.get(id) ?? irc.servers.get(id) ?? (irc.uplink as Server);

/** The plugin's state, which is passed to every part of Relay. */
export class Relay {
  readonly table: LinkTable;
  readonly placeholders: Placeholders;
  /** The networks that have connected, by name. One that has just dropped stays here until its hook has run. */
  readonly networks = new Map<string, RelayNetwork>();
  /** Counts the changes to the lists of all channels, since a ban can refer to any other channel's. */
  listChanges = 0;
  /** The silenced users whose clones still have a former nick, each with their network. See `sync/nicks.ts`. */
  readonly usersWithHeldNicks = new Map<User, RelayNetwork>();
  private readonly reminders = new ExpiringMap<{ times: number }>();

  constructor(
    readonly plugin: Plugin<RelayConfig>,
    readonly bot: ServiceBot,
  ) {
    this.table = new LinkTable(plugin.store);
    this.placeholders = new Placeholders(plugin);
  }

  liveNetwork(networkName: string): RelayNetwork | undefined {
    const network = this.networks.get(networkName);
    return network?.isConnected ? network : undefined;
  }

  liveNetworks(): RelayNetwork[] {
    return [...this.networks.values()].filter(({ isConnected }) => isConnected);
  }

  liveChannel(irc: Irc, channel: string): LiveChannel | undefined {
    const linked = this.table.find(irc, channel);
    return linked?.isLive() ? linked : undefined;
  }

  /** The live linked channels that a user is in, or was in when they left the network. */
  channelsOf({ irc }: RelayNetwork, user: User): LiveChannel[] {
    return [...user.channels].flatMap(({ name }) => this.liveChannel(irc, name) ?? []);
  }

  /** Runs one step on one network. If it fails, that is logged and the other steps carry on. */
  attempt<Result>(network: RelayNetwork, what: string, step: () => Result): Result | undefined {
    try {
      return network.isConnected ? step() : undefined;
    } catch (err) {
      network.mayDiffer = true;
      this.plugin.log.error({ network: network.name, err }, `Could not ${what}`);
      return undefined;
    }
  }

  /** Whether someone may be told again what `key` stands for. This is true `times` times in `seconds`. */
  mayRemind(key: string, seconds = 60, times = 1): boolean {
    const now = this.plugin.now();
    const told = this.reminders.get(key, now);
    if (told) return ++told.times <= times;
    this.reminders.set(key, { times: 1 }, now, seconds * 1000);
    return true;
  }

  notice(network: RelayNetwork, user: User, text: string): void {
    this.attempt(network, 'send a notice', () => network.has(user) && this.bot.notice(network.irc, user.uid, text));
  }
}
