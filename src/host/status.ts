import { networkOf } from '../config/config.ts';
import { describeProblem, isError } from '../config/problems.ts';
import { countUsers } from '../http/status.ts';
import type { Network } from '../network/network.ts';
import { version } from '../package-info.ts';
import type { Running } from './apply-config.ts';

/** Times are in Unix seconds. What does not apply is null, so that scripts find every key. */
export interface NetworkStatus {
  readonly name: string;
  readonly state: 'linked' | 'down';
  readonly since: number;
  readonly reason: string | null;
  readonly connecting: boolean;
  readonly nextTry: number | null;
  readonly uplink: string | null;
  /** The bot's nick, on a bot connection. */
  readonly nick: string | null;
  readonly lagMs: number | null;
  readonly users: number;
  readonly channels: number;
  readonly unjoined: readonly { readonly channel: string; readonly reason: string }[];
}

interface RelayStatus {
  readonly network: string;
  readonly channel: string;
  readonly links: readonly { readonly network: string; readonly channel: string }[];
}

export interface Status {
  readonly version: string;
  readonly pid: number;
  readonly startedAt: number;
  readonly networks: readonly NetworkStatus[];
  readonly plugins: readonly string[];
  readonly relays: readonly RelayStatus[];
}

const DOWN = {
  state: 'down',
  reason: null,
  connecting: false,
  nextTry: null,
  uplink: null,
  nick: null,
  lagMs: null,
  users: 0,
  channels: 0,
  unjoined: [],
} as const;

function networkStatus(irc: Network, startedAt: number): NetworkStatus {
  const { name, stats } = irc;
  const since = stats.linkedAt ?? stats.downSince ?? startedAt;
  if (!irc.connected) {
    const { downReason = null, connecting, nextTryAt = null } = stats;
    return { name, since, ...DOWN, reason: downReason, connecting, nextTry: nextTryAt };
  }
  return {
    name,
    since,
    ...DOWN,
    state: 'linked',
    uplink: irc.uplink?.name ?? null,
    nick: irc.kind === 'bot' ? (irc.pseudoclient?.nick ?? null) : null,
    lagMs: stats.lag ?? null,
    users: countUsers(irc),
    channels: irc.channels.size,
    unjoined: irc.wantedChannels.flatMap(({ name: channel, reason }) => (reason ? { channel, reason } : [])),
  };
}

/** What `trestle status` shows. It is for staff, so it leaves nothing out. */
export function statusOf({ core, plugins, networks }: Running, startedAt: number): Status {
  const leftOut = (name: string): NetworkStatus => {
    const errors = core.config.withoutSecrets(
      core.config.problems.filter((problem) => isError(problem) && networkOf(problem) === name),
    );
    return { name, since: startedAt, ...DOWN, reason: errors.map(describeProblem).join('; ') };
  };
  const relay = core.apis.get('relay') as { channels?(options: object): RelayStatus[] } | undefined;
  return {
    version,
    pid: process.pid,
    startedAt,
    networks: core.config.networkNames.map((name) => {
      const irc = networks.get(name);
      return irc ? networkStatus(irc, startedAt) : leftOut(name);
    }),
    plugins: Array.from(plugins.loaded.values(), ({ name }) => name),
    relays: (relay?.channels?.({ hidden: true }) ?? []).map(({ network, channel, links }) => ({
      network,
      channel,
      links,
    })),
  };
}
