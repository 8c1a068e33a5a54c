import type { Actor } from 'trestle-irc';
import type { Relay } from '../context.ts';
import type { LiveChannel } from '../state/channels.ts';
import { ExpiringMap } from '../state/expiring-map.ts';
import type { RelayNetwork } from '../state/network.ts';

// Relay and an IRCd can change the same mode or topic at the same moment. Each then applies the other's line last, so
// the IRCd ends up with our value and we end up with the IRCd's. Such a race cannot be detected, so Relay records what
// it sent recently, and sends the result again whenever a race was possible.

/** How long a line may take to the uplink and back, on top of the lag that was measured. */
const RACE_WINDOW_MS = 10_000;

const raceWindowMs = ({ irc }: RelayNetwork) => RACE_WINDOW_MS + 2 * (irc.stats.lag ?? 0);

export function recordWrite({ plugin }: Relay, linked: LiveChannel, key: string): void {
  linked.recentWrites.set(key, true, plugin.now(), raceWindowMs(linked.network));
}

const isJustReloaded = ({ plugin }: Relay, network: RelayNetwork) =>
  network.hostsClones && plugin.now() < network.reloadedAt + raceWindowMs(network);

export const wasRecentlyWritten = (relay: Relay, linked: LiveChannel, key: string): boolean =>
  linked.recentWrites.get(key, relay.plugin.now()) ?? isJustReloaded(relay, linked.network);

/** Records how to repeat a send, because an IRCd drops lines from a clone or subserver that it has just removed. */
export function resendIfSenderRemoved(
  { plugin }: Relay,
  linked: LiveChannel,
  source: string,
  key: string,
  resend: () => unknown,
): void {
  const { network } = linked;
  if (source === network.irc.sid) return;
  const sends = network.recentSends.get(source, plugin.now()) ?? new ExpiringMap<() => unknown>();
  sends.set(`${linked.name} ${key}`, () => linked.network === network && resend(), plugin.now(), raceWindowMs(network));
  network.recentSends.set(source, sends, plugin.now(), raceWindowMs(network));
}

/**
 * Repeats the recent sends of a clone or subserver that is gone. This is needed even if Relay removed it, since a KILL
 * for it may have been on its way, and no hook would report that.
 */
export function resendRecentSends(relay: Relay, network: RelayNetwork, source: Actor): void {
  const now = relay.plugin.now();
  for (const resend of network.recentSends.get(source.id, now)?.values(now) ?? []) resend();
  if (!isJustReloaded(relay, network)) return;
  // Sends from before the reload are unknown, so every recent topic is resent. Users do not see an unchanged topic.
  for (const { channel } of relay.table.channelsOn(network.name)) {
    const isRecent = channel && channel.topicTs * 1000 > network.reloadedAt - raceWindowMs(network);
    if (!isRecent) continue;
    const { irc } = network;
    const { name, topic } = channel;

    relay.attempt(network, `set the topic of ${name}`, () =>
      irc.proto.topicBurst(irc.sid, name, topic, { resend: true }),
    );
  }
}
