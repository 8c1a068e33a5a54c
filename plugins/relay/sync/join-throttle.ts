import type { Relay } from '../context.ts';
import type { LiveChannel } from '../state/channels.ts';
import type { RelayNetwork } from '../state/network.ts';
import { subserverName } from '../translate/names.ts';

/** Long enough for all the channels of a healed netsplit, and shorter than the IRCd's wait for its first PING. */
const LIFETIME_SECONDS = 10;

/**
 * InspIRCd counts every join towards a channel's join throttle, unless a server announces it during its burst. A server
 * bursts only once, so a short-lived one is introduced when many clones join together, as when a channel is linked.
 * Returns its SID, or undefined if the joins need none.
 */
export function burstingServerFor(relay: Relay, { network, channel }: LiveChannel): string | undefined {
  const { irc } = network;
  if (!channel?.hasMode('joinflood') || !irc.supports('burstSkipsJoinThrottle')) return undefined;
  const known = network.burstingServer;
  if (known && irc.servers.get(known.sid) === known) return known.sid;
  const name = subserverName('joins', irc.config.hostname);
  network.burstingServer = relay.attempt(network, `introduce ${name}, so joins will count towards the throttle`, () =>
    irc.proto.spawnServer({
      name,
      description: 'Announces the joins of many clones',
      burstSeconds: 2 * LIFETIME_SECONDS,
    }),
  );
  if (network.burstingServer) relay.plugin.after(LIFETIME_SECONDS, () => removeBurstingServer(relay, network));
  return network.burstingServer?.sid;
}

export function removeBurstingServer(relay: Relay, network: RelayNetwork): void {
  const { irc, burstingServer: server } = network;
  network.burstingServer = undefined;
  if (server && irc.servers.get(server.sid) === server)
    relay.attempt(network, `remove ${server.name}`, () => irc.proto.squit(irc.sid, server.sid, 'Done'));
}
