import { defineApi, type Irc, TrestleError } from 'trestle-irc';
import { actorOf, type Relay } from './context.ts';
import { sendPrivately } from './events/private-messages.ts';
import { objection } from './policy/authority.ts';

interface Place {
  readonly network: string;
  readonly channel: string;
}

/** What Relay offers to other plugins. */
export interface RelayApi {
  /** Whether this is the home of a relay. */
  owns(irc: Irc, channel: string): boolean;
  /** Whether claim lets this user set modes in the channel. True for a channel that is not relayed. */
  checkClaim(irc: Irc, channel: string, uid: string): boolean;
  /** `network#channel` for every channel that is linked with this one, home first. */
  linkedChannels(irc: Irc, channel: string): string[];
  /** `network:nick` for the real user and for each clone, given either. */
  nicksOf(irc: Irc, uid: string): string[];
  /** A real user's clones. */
  clonesOf(irc: Irc, uid: string): { irc: Irc; uid: string }[];
  /** Sends a private message to `nick` or `nick/network` for a user who has no clones to write to. Throws a `TrestleError` if it cannot. */
  sendPrivately(irc: Irc, uid: string, name: string, text: string): void;
  /** Every relay, without hidden networks. `secret` holds also while the channel does not exist. */
  channels(): (Place & { description: string; secret: boolean; links: Place[] })[];
}

export const relayApi = defineApi<RelayApi>('relay');

export function isHidden({ plugin }: Relay, network: string): boolean {
  const irc = plugin.trestle.networks.get(network);
  return irc !== undefined && plugin.configFor(irc).hidden;
}

export function createApi(relay: Relay): RelayApi {
  const { table } = relay;
  const clonesOf: RelayApi['clonesOf'] = (irc, uid) => {
    const user = irc.users.get(uid);
    return relay.liveSites().flatMap((site) => {
      const clone = user && site.cloneOf(user);
      return clone ? [{ irc: site.irc, uid: clone.user.uid }] : [];
    });
  };
  return {
    clonesOf,
    owns: (irc, channel) => table.endAt(irc, channel)?.isHome ?? false,
    linkedChannels: (irc, channel) => table.endAt(irc, channel)?.shared.ends.map(({ label }) => label) ?? [],

    sendPrivately(irc, uid, name, text) {
      const [site, user] = [relay.siteOf(irc.name), irc.users.get(uid)];
      if (!site || !user) throw new TrestleError(`The network ${irc.name} is not connected.`);
      sendPrivately(relay, site, user, name, text);
    },

    checkClaim(irc, channel, uid) {
      const end = relay.endAt(irc, channel);
      return !end || !objection(relay, end, actorOf(irc, uid), { kind: 'local' });
    },

    nicksOf(irc, uid) {
      const clone = relay.siteOf(irc.name)?.cloneWithUid(uid);
      const real = clone ? { irc: clone.home.irc, uid: clone.real.uid } : { irc, uid };
      const clones = clonesOf(real.irc, real.uid);
      return (clones.length > 0 ? [real, ...clones] : []).map(
        (one) => `${one.irc.name}:${one.irc.users.get(one.uid)?.nick}`,
      );
    },

    channels: () =>
      table
        .all()
        .filter(({ home }) => !isHidden(relay, home.network))
        .map(({ record: { network, channel, description }, ends, isSecret }) => ({
          network,
          channel,
          description,
          secret: isSecret,
          links: ends.flatMap((end) =>
            end.isHome || isHidden(relay, end.network) ? [] : { network: end.network, channel: end.name },
          ),
        })),
  };
}
