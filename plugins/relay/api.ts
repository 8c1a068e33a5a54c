import { type RelayApi, TrestleError } from 'trestle-irc';
import { actorOf, type Relay } from './context.ts';
import { sendPrivately } from './events/private-messages.ts';
import { whyForbidden } from './policy/authority.ts';

function isNetworkHidden({ plugin }: Relay, network: string): boolean {
  const irc = plugin.trestle.networks.get(network);
  return irc?.config.hidden === true;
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
