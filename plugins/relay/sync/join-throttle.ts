import type { Server } from 'trestle-irc';
import type { Relay } from '../context.ts';
import type { LiveChannel } from '../state/channels.ts';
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
  const name = subserverName('joins', irc.config.hostname);
  const known = irc.findServer(name);
  if (known && known === network.burstingServer) return known.sid;
  const remove = (server: Server) =>
    irc.servers.get(server.sid) === server && irc.proto.squit(irc.sid, server.sid, 'Done');
  network.burstingServer = relay.attempt(network, `introduce ${name}, so joins will count towards the throttle`, () => {
    // One may be left from before Relay was reloaded.
    if (known?.internal) remove(known);
    const description = 'Announces the joins of many clones';
    const server = irc.proto.spawnServer({ name, description, burstSeconds: 2 * LIFETIME_SECONDS });
    relay.plugin.after(LIFETIME_SECONDS, () => relay.attempt(network, `remove ${name}`, () => remove(server)));
    return server;
  });
  return network.burstingServer?.sid;
}
