import type { Irc } from '../network/irc.ts';

interface NetworkChannel {
  readonly network: string;
  readonly channel: string;
}

/** The part of Relay's interface that is needed here. */
export interface RelayApi {
  channels?(): Iterable<
    NetworkChannel & {
      readonly description: string;
      readonly secret: boolean;
      readonly links: readonly NetworkChannel[];
    }
  >;
}

/** What the pages are made from. */
export interface StatusSource {
  readonly networks: ReadonlyMap<string, Irc>;
  readonly pluginErrors: ReadonlyMap<string, number>;
  plugins(): Iterable<string>;
  relay(): RelayApi | undefined;
  /** How many networks of the config are not running, because of errors in their blocks. */
  leftOut(): number;
  /** In milliseconds. */
  now(): number;
}

export interface SharedChannel {
  readonly name: string;
  readonly description: string;
  /** The home channel comes first. `name` is undefined while the network is down or the channel is empty. */
  readonly linkedChannels: readonly {
    readonly network: string;
    readonly name: string | undefined;
    readonly users: number;
  }[];
}

/** What anyone may see. */
export const withoutHidden = (source: StatusSource): StatusSource => ({
  ...source,
  networks: new Map([...source.networks].filter(([, irc]) => !irc.config.hidden)),
});

/** Counts the network's own users, without our bots and clones. */
export function countUsers(irc: Irc): number {
  let count = 0;
  for (const server of irc.servers.values()) if (!server.internal) count += server.users.size;
  return count;
}

/** Lists the shared channels that were public when last seen, and are not secret or private on any network now. */
export function publicChannels(source: StatusSource): SharedChannel[] {
  const shared: SharedChannel[] = [];
  for (const relay of source.relay()?.channels?.() ?? []) {
    const linkedChannels = [relay, ...relay.links].map(({ network, channel }) => {
      const irc = source.networks.get(network);
      return { network, irc, live: irc?.connected ? irc.channels.get(channel) : undefined };
    });
    if (
      relay.secret !== false ||
      linkedChannels.some(({ live }) => live?.hasMode('secret') || live?.hasMode('private'))
    )
      continue;
    shared.push({
      name: linkedChannels[0]?.live?.name ?? relay.channel,
      description: relay.description,
      linkedChannels: linkedChannels.map(({ network, irc, live }) => {
        const users = [...(live?.members.keys() ?? [])].filter((uid) => !irc?.users.get(uid)?.internal).length;
        return { network, name: live?.name, users };
      }),
    });
  }
  return shared.sort((a, b) => (a.name.toLowerCase() < b.name.toLowerCase() ? -1 : 1));
}

/**
 * One network being down is no reason for a supervisor to restart the others, so only `down` is unhealthy.
 * The status counts every network, and only those that are `shown` are named.
 */
export function healthOf({ networks, leftOut }: StatusSource, shown: StatusSource) {
  const linked = [...networks.values()].filter((irc) => irc.connected).length;
  return {
    status: linked === 0 ? 'down' : linked < networks.size + leftOut() ? 'degraded' : 'ok',
    networks: Object.fromEntries(
      Array.from(shown.networks, ([name, irc]) => [name, irc.connected ? 'linked' : 'down']),
    ),
  };
}
