import type { Actor } from 'trestle-irc';
import type { Relay } from '../context.ts';
import type { RelayNetwork } from '../state/network.ts';
import { subserverName } from '../translate/names.ts';

/**
 * Returns the SID of the subserver that represents `home` on this network, and first introduces it if needed. If there
 * can be no subserver, this returns the SID of Trestle's own server.
 */
export function ensureSubserver(relay: Relay, network: RelayNetwork, home: RelayNetwork): string {
  const { irc } = network;
  const known = network.subservers.get(home.name);
  if (known && irc.servers.get(known.sid) === known) return known.sid;
  if (network === home || network.splitSubservers.has(home.name) || !irc.supports('spawnServer')) return irc.sid;
  const { server_suffix, endburst_delay } = network.config;
  const name = subserverName(home.name, server_suffix);
  const description = `Relay of ${home.irc.netname}`;
  const server =
    relay.attempt(network, `introduce ${name}, so its users will be on Trestle's own server`, () =>
      irc.proto.spawnServer({ name, description, origin: home.name, burstSeconds: endburst_delay }),
    ) ?? irc.servers.get(irc.sid);
  if (server) network.subservers.set(home.name, server);
  return server?.sid ?? irc.sid;
}

/**
 * The ID to send an action from, on behalf of someone on `home`: their clone if they have one, or else the subserver.
 */
export function ensureSender(relay: Relay, network: RelayNetwork, home: RelayNetwork, actor: Actor): string {
  return (actor.kind === 'user' && network.cloneOf(actor)?.user.uid) || ensureSubserver(relay, network, home);
}

/** Removes the subserver and the clones that represent `networkName` on this network. */
export function removeSubserverAndClones(
  relay: Relay,
  network: RelayNetwork,
  networkName: string,
  reason: string,
): void {
  const { irc } = network;
  const server = network.subservers.get(networkName);
  network.subservers.delete(networkName);
  for (const [real, { home }] of network.absences) if (home.name === networkName) network.absences.delete(real);
  if (server?.origin && irc.servers.get(server.sid) === server)
    relay.attempt(network, `split off ${server.name}`, () => irc.proto.squit(irc.sid, server.sid, reason));
  for (const clone of network.clones()) {
    if (clone.home.name !== networkName) continue;
    network.forgetClone(clone);
    if (network.has(clone.user))
      relay.attempt(network, `remove ${clone.nick}`, () => irc.proto.quit(clone.user.uid, reason));
  }
}

/** Removes the subservers of the networks that this one no longer shares a channel with. */
export function pruneSubservers(relay: Relay, network: RelayNetwork): void {
  const partners = new Set(
    relay.table.channelsOn(network.name).flatMap(({ shared }) => shared.channels.map((linked) => linked.networkName)),
  );
  for (const networkName of network.subservers.keys())
    if (!partners.has(networkName))
      removeSubserverAndClones(relay, network, networkName, 'No channel is shared any more');
}
