import type { User } from 'trestle-irc';
import type { Relay } from '../context.ts';
import type { End, LiveEnd } from '../state/shared.ts';
import type { Site } from '../state/site.ts';
import { foldWidely } from '../translate/lists.ts';
import { legalHost, legalIdent } from '../translate/names.ts';
import { seesAddresses } from './trust.ts';

/** Other kinds of mask could be used to probe for an address, a server or a secret channel. */
export const isIgnoreMask = (mask: string): boolean => /^\$(account|network|realname)(:|$)|^[^$!][^!]*!.+@./.test(mask);

/** Whether a mask that was set on `setter` matches a user of `home`, by no more than `setter` may know. */
function matches(relay: Relay, mask: string, setter: string, home: Site, user: User): boolean {
  const { irc } = home;
  const sees = seesAddresses(relay, setter, home);
  if (irc.matchHost(mask, user.uid, { ip: sees, realhost: sees })) return true;
  if (mask.startsWith('$')) return false;
  // People copy a mask from what they see of the clone.
  const there = relay.siteOf(setter) ?? home;
  const { separator, use_unidecode } = there.config;
  const { limits } = there.irc;
  const address = `${legalIdent(user.ident, limits, use_unidecode)}@${legalHost(user.host, limits)}`;
  return [separator, separator.replaceAll('/', '|')].some((between) =>
    irc.matchText(mask, `${user.nick}${between}${home.name}!${address}`),
  );
}

const ignoredIn = (relay: Relay, from: LiveEnd, user: User, setter: string) =>
  from.shared.record.ignores.some(
    ({ network, mask }) => network === setter && matches(relay, mask, setter, from.site, user),
  );

/** Whether `network` ignores a user of `home` in all channels. */
const isIgnoredOn = (relay: Relay, network: string, home: Site, user: User): boolean =>
  relay.table.ignoresOf(network).some((mask) => matches(relay, mask, network, home, user));

/** Whether the channel's home keeps a user of `from` off every other network. */
export const isBarred = (relay: Relay, from: LiveEnd, user: User): boolean =>
  ignoredIn(relay, from, user, from.shared.home.network);

/** Whether this is our own bot or clone, met again because a bot connection leads into a channel that is in the relay already. */
function isReflection(from: LiveEnd, user: User): boolean {
  return from.shared.ends.some((other) => {
    if (other === from || !other.isLive() || (other.site.hostsClones && from.site.hostsClones)) return false;
    const { site } = other;
    const ours = foldWidely(other.name) === foldWidely(from.name) ? site.irc.findUser(user.nick) : undefined;
    // An untagged clone's nick may well be someone else's on the bot's network.
    return !!ours?.internal && site.cloneWithUid(ours.uid)?.real.nick !== ours.nick;
  });
}

/** Whether a user of `from` is not to be seen or heard on `to`. */
export const isKeptOut = (relay: Relay, from: LiveEnd, user: User, to: End): boolean =>
  isReflection(from, user) ||
  isIgnoredOn(relay, to.network, from.site, user) ||
  isBarred(relay, from, user) ||
  ignoredIn(relay, from, user, to.network);

export const hasIgnores = (relay: Relay, { shared }: End): boolean =>
  shared.record.ignores.length > 0 || shared.ends.some(({ network }) => relay.table.ignoresOf(network).length > 0);
