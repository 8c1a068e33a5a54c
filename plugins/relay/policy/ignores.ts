import type { User } from 'trestle-irc';
import type { Relay } from '../context.ts';
import type { LinkedChannel, LiveChannel } from '../state/channels.ts';
import type { RelayNetwork } from '../state/network.ts';
import { foldRfc1459 } from '../translate/lists.ts';
import { legalHost, legalIdent } from '../translate/names.ts';
import { whyKeptOut } from './rules.ts';
import { seesAddresses } from './trust.ts';

/** Whether a mask may be an ignore. Other kinds could be used to probe for an address, server or secret channel. */
export const isIgnoreMask = (mask: string): boolean => /^\$(account|network|realname)(:|$)|^[^$!][^!]*!.+@./.test(mask);

/**
 * Whether a mask set by the network `setter` matches a user of `home`. Addresses count only if `setter` may see them.
 */
function matches(relay: Relay, mask: string, setter: string, home: RelayNetwork, user: User): boolean {
  const { irc } = home;
  const seesAddress = seesAddresses(relay, setter, home);
  if (irc.matchHost(mask, user.uid, { ip: seesAddress, realhost: seesAddress })) return true;
  if (mask.startsWith('$')) return false;
  // Opers often copy a mask from the clone, so the clone's tagged nick, ident and host are tried too.
  const setterNetwork = relay.liveNetwork(setter) ?? home;
  const { separator, use_unidecode } = setterNetwork.config;
  const { limits } = setterNetwork.irc;
  const address = `${legalIdent(user.ident, limits, use_unidecode)}@${legalHost(user.host, limits)}`;
  return [separator, separator.replaceAll('/', '|')].some((tagSeparator) =>
    irc.matchText(mask, `${user.nick}${tagSeparator}${home.name}!${address}`),
  );
}

const isIgnoredInChannel = (relay: Relay, from: LiveChannel, user: User, setter: string) =>
  from.shared.record.ignores.some(
    ({ network, mask }) => network === setter && matches(relay, mask, setter, from.network, user),
  );

/** Whether a network ignores a user of `home` in all channels. */
const isIgnoredOnNetwork = (relay: Relay, network: string, home: RelayNetwork, user: User): boolean =>
  relay.table.ignoresOf(network).some((mask) => matches(relay, mask, network, home, user));

/** Whether the channel's home ignores a user of `from`, which keeps them off every other network. */
export const isIgnoredByHome = (relay: Relay, from: LiveChannel, user: User): boolean =>
  isIgnoredInChannel(relay, from, user, from.shared.home.networkName);

/**
 * Whether this user is really one of our own bots or clones. That happens when Clientbot joins a channel that is
 * already linked through another connection, and relaying the user would make a loop.
 */
function isOwnClientSeenByBot(from: LiveChannel, user: User): boolean {
  return from.shared.channels.some((other) => {
    if (other === from || !other.isLive() || (other.network.hostsClones && from.network.hostsClones)) return false;
    const { network } = other;
    const ours = foldRfc1459(other.name) === foldRfc1459(from.name) ? network.irc.findUser(user.nick) : undefined;
    // A match with an untagged clone proves nothing, since a real user on the bot's network may have that nick.
    return !!ours?.internal && network.cloneWithUid(ours.uid)?.real.nick !== ours.nick;
  });
}

/**
 * Whether the channel's rules keep a user of a bot connection from appearing on `to`, or anywhere. Relay cannot kick
 * them, so it shows no clone instead. One that is in the channel already stays until it is kicked, like any member.
 */
export function isKeptOff(relay: Relay, from: LiveChannel, user: User, to?: LinkedChannel): boolean {
  if (from.network.hostsClones || !whyKeptOut(relay, from, user)) return false;
  const places = to?.network?.hostsClones ? [to] : from.shared.channels;
  return !places.some(({ network, channel }) => channel?.members.has(network?.cloneOf(user)?.user.uid ?? ''));
}

/** Whether a user of `from` is not to be seen or heard on `to`. */
export const isHiddenFrom = (relay: Relay, from: LiveChannel, user: User, to: LinkedChannel): boolean =>
  isOwnClientSeenByBot(from, user) ||
  isKeptOff(relay, from, user, to) ||
  isIgnoredOnNetwork(relay, to.networkName, from.network, user) ||
  isIgnoredByHome(relay, from, user) ||
  isIgnoredInChannel(relay, from, user, to.networkName);

export const hasIgnores = (relay: Relay, { shared }: LinkedChannel): boolean =>
  shared.record.ignores.length > 0 ||
  shared.channels.some(({ networkName }) => relay.table.ignoresOf(networkName).length > 0);
