import type { Irc } from '../network/irc.ts';

interface Place {
  readonly network: string;
  readonly channel: string;
}

/** The part of Relay's interface that is needed here. */
export interface RelayApi {
  channels?(): Iterable<
    Place & { readonly description: string; readonly secret: boolean; readonly links: readonly Place[] }
  >;
}

/** What the pages are made from. */
export interface StatusSource {
  readonly networks: ReadonlyMap<string, Irc>;
  readonly pluginErrors: ReadonlyMap<string, number>;
  plugins(): Iterable<string>;
  relay(): RelayApi | undefined;
  /** Whether the config keeps the network out of Relay's lists. */
  isHidden(irc: Irc): boolean;
  /** In milliseconds. */
  now(): number;
}

export interface SharedChannel {
  readonly name: string;
  readonly description: string;
  /** Home first. A side has no name while its network is down, or nobody is in it. */
  readonly sides: readonly { readonly network: string; readonly name: string | undefined; readonly users: number }[];
}

/** Those who are really there: no bots of ours, and no clones. */
export function countUsers(irc: Irc): number {
  let count = 0;
  for (const server of irc.servers.values()) if (!server.internal) count += server.users.size;
  return count;
}

/** The shared channels that anyone may know of: last seen to be public, and secret on no side now. */
export function publicChannels(source: StatusSource): SharedChannel[] {
  const shared: SharedChannel[] = [];
  for (const relay of source.relay()?.channels?.() ?? []) {
    const sides = [relay, ...relay.links].map(({ network, channel }) => {
      const irc = source.networks.get(network);
      return { network, irc, live: irc?.connected ? irc.channels.get(channel) : undefined };
    });
    if (relay.secret !== false || sides.some(({ live }) => live?.hasMode('secret') || live?.hasMode('private')))
      continue;
    shared.push({
      name: sides[0]?.live?.name ?? relay.channel,
      description: relay.description,
      sides: sides.map(({ network, irc, live }) => {
        const users = [...(live?.members.keys() ?? [])].filter((uid) => !irc?.users.get(uid)?.internal).length;
        return { network, name: live?.name, users };
      }),
    });
  }
  return shared.sort((a, b) => (a.name.toLowerCase() < b.name.toLowerCase() ? -1 : 1));
}

/** One network being down is no reason for a supervisor to restart the others, so only `down` is unhealthy. */
export function healthOf({ networks }: StatusSource) {
  const linked = [...networks.values()].filter((irc) => irc.connected).length;
  return {
    status: linked === 0 ? 'down' : linked < networks.size ? 'degraded' : 'ok',
    networks: Object.fromEntries(Array.from(networks, ([name, irc]) => [name, irc.connected ? 'linked' : 'down'])),
  };
}
