import { defineApi, type Irc, TrestleError } from 'trestle-irc';
import { actorOf, type Relay } from './context.ts';
import { sendPrivately } from './events/private-messages.ts';
import { whyForbidden } from './policy/authority.ts';

interface ChannelRef {
  readonly network: string;
  readonly channel: string;
}

/** What Relay offers to other plugins. */
export interface RelayApi {
  /** Whether this channel is the home of a shared channel. */
  owns(irc: Irc, channel: string): boolean;
  /** Whether claim lets this user set modes in the channel. True for a channel that is not relayed. */
  checkClaim(irc: Irc, channel: string, uid: string): boolean;
  /** `network#channel` for every channel that is linked with this one, home first. */
  linkedChannels(irc: Irc, channel: string): string[];
  /** `network:nick` for the real user and for each clone, given either. */
  nicksOf(irc: Irc, uid: string): string[];
  /** A real user's clones. */
  clonesOf(irc: Irc, uid: string): { irc: Irc; uid: string }[];
  /**
   * Sends a private message to `nick` or `nick/network` for a user who has no clones to write to. Throws a
   * `TrestleError` if it cannot.
   */
  sendPrivately(irc: Irc, uid: string, name: string, text: string): void;
  /** Every shared channel, leaving out hidden networks unless `hidden`. `secret` keeps its last value while the channel is empty. */
  channels(options?: {
    hidden?: boolean;
  }): (ChannelRef & { description: string; secret: boolean; links: ChannelRef[] })[];
}

export const relayApi = defineApi<RelayApi>('relay');

export function isNetworkHidden({ plugin }: Relay, network: string): boolean {
  const irc = plugin.trestle.networks.get(network);
  return irc !== undefined && plugin.configFor(irc).hidden;
}

export function createApi(relay: Relay): RelayApi {
  const { table } = relay;
  const clonesOf: RelayApi['clonesOf'] = (irc, uid) => {
    const user = irc.users.get(uid);
    return relay.liveNetworks().flatMap((network) => {
      const clone = user && network.cloneOf(user);
      return clone ? [{ irc: network.irc, uid: clone.user.uid }] : [];
    });
  };
  return {
    clonesOf,
    owns: (irc, channel) => table.find(irc, channel)?.isHome ?? false,
    linkedChannels: (irc, channel) => table.find(irc, channel)?.shared.channels.map(({ label }) => label) ?? [],

    sendPrivately(irc, uid, name, text) {
      const [network, user] = [relay.liveNetwork(irc.name), irc.users.get(uid)];
      if (!network || !user) throw new TrestleError(`The network ${irc.name} is not connected.`);
      sendPrivately(relay, network, user, name, text);
    },

    checkClaim(irc, channel, uid) {
      const linked = relay.liveChannel(irc, channel);
      return !linked || !whyForbidden(relay, linked, actorOf(irc, uid), { kind: 'local' });
    },

    nicksOf(irc, uid) {
      const clone = relay.liveNetwork(irc.name)?.cloneWithUid(uid);
      const real = clone ? { irc: clone.home.irc, uid: clone.real.uid } : { irc, uid };
      const clones = clonesOf(real.irc, real.uid);
      return (clones.length > 0 ? [real, ...clones] : []).map(
        (one) => `${one.irc.name}:${one.irc.users.get(one.uid)?.nick}`,
      );
    },

    channels: ({ hidden = false } = {}) =>
      table
        .all()
        .filter(({ home }) => hidden || !isNetworkHidden(relay, home.networkName))
        .map(({ record: { network, channel, description }, channels, isSecret }) => ({
          network,
          channel,
          description,
          secret: isSecret,
          links: channels.flatMap((linked) =>
            linked.isHome || (!hidden && isNetworkHidden(relay, linked.networkName))
              ? []
              : { network: linked.networkName, channel: linked.name },
          ),
        })),
  };
}
