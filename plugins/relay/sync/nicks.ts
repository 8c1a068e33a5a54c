import { TrestleError, type User } from 'trestle-irc';
import type { Relay } from '../context.ts';
import { whySilenced } from '../policy/rules.ts';
import type { Clone, RelayNetwork } from '../state/network.ts';
import { nickChoices } from '../translate/names.ts';

/** After losing this many nicks, a clone starts again from its first tagged nick. */
const MAX_SKIPPED_NICKS = 16;

function allNicks(network: RelayNetwork, home: RelayNetwork, real: User): Generator<string> {
  const { separator, use_unidecode } = network.config;
  return nickChoices(real, home.name, { limits: network.irc.limits, separator, transliterate: use_unidecode });
}

/** Many networks reserve a pattern such as `*|*` so that only clones have it, so a tagged nick heeds exact masks alone. */
function isReserved({ irc: { serverBans } }: RelayNetwork, nick: string, isTagged: boolean): boolean {
  if (serverBans.size === 0) return false;
  return !!(isTagged ? (serverBans.get('nick', nick) ?? serverBans.get('hold', nick)) : serverBans.matching({ nick }));
}

/** The nicks that a clone may have here, best first. */
function* allowedNicks(relay: Relay, network: RelayNetwork, home: RelayNetwork, real: User): Generator<string> {
  const { tag_nicks, forcetag_nicks } = network.config;
  const mustTag = (nick: string) =>
    tag_nicks ||
    network.irc.limits.reservedNicks.includes(nick.toLowerCase()) ||
    [...forcetag_nicks, ...relay.plugin.config.forcetag_nicks].some((glob) => network.irc.matchText(glob, nick));
  const toSkip = network.nicksToSkip.get(real) ?? 0;
  let position = 0;
  for (const nick of allNicks(network, home, real)) {
    if (position >= toSkip && (position > 0 || !mustTag(nick)) && !isReserved(network, nick, position > 0)) yield nick;
    position++;
  }
}

export function findFreeNick(
  relay: Relay,
  network: RelayNetwork,
  home: RelayNetwork,
  real: User,
  clone?: User,
): string {
  for (const nick of allowedNicks(relay, network, home, real))
    if ((network.irc.findUser(nick) ?? clone) === clone) return nick;
  throw new TrestleError(`No nick is free for ${real.nick} of ${home.name}.`);
}

/** Gives a clone the best nick that is free. */
export function renameClone(relay: Relay, network: RelayNetwork, clone: Clone): void {
  const { user, home, real } = clone;
  if (!network.has(user)) return;
  relay.attempt(network, `rename ${clone.nick}`, () =>
    network.irc.proto.nick(user.uid, findFreeNick(relay, network, home, real, user)),
  );
  network.reindexNick(clone);
}

/**
 * Whether a user's clones must keep their nicks for now, because Relay silences the user in some channel. A new nick
 * would be a way to speak, and to shed a quiet on the old one.
 */
export function holdNickIfSilenced(relay: Relay, home: RelayNetwork, real: User): boolean {
  const isHeld = relay.channelsOf(home, real).some((linked) => whySilenced(relay, linked, real));
  if (isHeld) relay.usersWithHeldNicks.set(real, home);
  else relay.usersWithHeldNicks.delete(real);
  return isHeld;
}

/** Gives all of a user's clones the user's present nick, unless theirs are held. */
export function followNick(relay: Relay, home: RelayNetwork, real: User): void {
  if (holdNickIfSilenced(relay, home, real)) return;
  for (const network of relay.liveNetworks()) {
    const clone = network.cloneOf(real);
    if (clone) renameClone(relay, network, clone);
  }
}

/** Renames the clones of those users who are no longer silenced. */
export function releaseHeldNicks(relay: Relay): void {
  for (const [real, home] of relay.usersWithHeldNicks) {
    if (home.isConnected && home.has(real)) followNick(relay, home, real);
    else relay.usersWithHeldNicks.delete(real);
  }
}

export function hasAllowedNick(relay: Relay, network: RelayNetwork, { user, home, real }: Clone): boolean {
  for (const nick of allowedNicks(relay, network, home, real)) if (nick === user.nick) return true;
  return false;
}

export function isTagged(network: RelayNetwork, { nick, home, real }: Clone): boolean {
  return allNicks(network, home, real).next().value !== nick;
}

/** Makes the clone use a tagged nick from its next rename until its user changes nick. */
export function requireTag(network: RelayNetwork, real: User): void {
  network.nicksToSkip.set(real, network.nicksToSkip.get(real) ?? 1);
}

/** Makes the clone skip its current nick, and all the better ones, at its next rename. */
export function giveUpNick(network: RelayNetwork, { nick, home, real }: Clone): void {
  const position = [...allNicks(network, home, real)].indexOf(nick);
  network.nicksToSkip.set(real, position > 0 && position < MAX_SKIPPED_NICKS ? position + 1 : 1);
}
