import type { Irc } from 'trestle-irc';
import type { Relay } from '../context.ts';
import type { RelayNetwork } from '../state/network.ts';

const inOnePool = (pools: readonly (readonly string[])[], a: string, b: string) =>
  pools.some((pool) => pool.includes(a) && pool.includes(b));

export const sharesKills = ({ plugin }: Relay, a: RelayNetwork, b: RelayNetwork): boolean =>
  inOnePool(plugin.config.kill_share_pools, a.name, b.name);

/** Whether `viewer` may know the addresses of the users of `home`. */
export function seesAddresses(relay: Relay, viewer: string, home: RelayNetwork): boolean {
  const { plugin } = relay;
  const { ip_share_pools, show_ips } = plugin.config;
  if (viewer === home.name || inOnePool(ip_share_pools, viewer, home.name)) return true;
  const irc = plugin.trestle.networks.get(viewer);
  return show_ips && irc !== undefined && !plugin.configFor(irc).no_ips && !home.config.no_ips;
}

/** What to call a network in a notice to this user, who may not be allowed to know of it. */
export const networkNameFor = (irc: Irc, uid: string, name: string): string =>
  irc.maySeeNetwork(uid, name) ? name : 'another network';
