import type { ModeChange, User } from 'trestle-irc';
import type { Relay } from '../context.ts';
import { keepOutForBan, serverBanOn } from '../policy/absences.ts';
import { seesAddresses } from '../policy/trust.ts';
import type { Clone, RelayNetwork } from '../state/network.ts';
import { addressOf } from '../state/placeholders.ts';
import { identityOn, SHARED_USER_MODES } from '../translate/identity.ts';
import { legalHost } from '../translate/names.ts';
import { findFreeNick, hasAllowedNick, holdNickIfSilenced, renameClone } from './nicks.ts';
import { ensureSubserver } from './subservers.ts';

const FEATURE_OF = { host: 'changeOwnHost', ident: 'changeOwnIdent', realname: 'changeOwnRealname' } as const;

export type CloneField = keyof typeof FEATURE_OF | 'modes' | 'away';

export const CLONE_FIELDS: readonly CloneField[] = ['host', 'ident', 'realname', 'modes', 'away'];

/** The real host and IP address that a clone shows to the network's opers. */
function addressOn(relay: Relay, network: RelayNetwork, home: RelayNetwork, real: User) {
  if (!seesAddresses(relay, network.name, home))
    return { realhost: undefined, ip: relay.placeholders.of(home.name, real) };
  const realhost = legalHost(real.realhost, network.irc.limits);
  return { realhost, ip: addressOf(real) ?? relay.placeholders.of(home.name, real) };
}

/** Returns the user's clone on this network, and first introduces it if there is none and the network allows one. */
export function ensureClone(relay: Relay, network: RelayNetwork, home: RelayNetwork, real: User): Clone | undefined {
  const known = network.cloneOf(real);
  if (known || network.splitSubservers.has(home.name)) return known;
  const { irc } = network;
  if (network.absences.get(real)?.cause === 'kill') return undefined;
  // Spreading these fields, here and in `spawnClient`, would make linking a large channel take about a sixth longer.
  const { ident, host, realname, modes, opertype } = identityOn(irc, home.irc, real, network.config);
  const { realhost, ip } = addressOn(relay, network, home, real);
  const ban = serverBanOn(network, { ident, host, realhost, ip });
  if (ban) {
    keepOutForBan(relay, network, home, real, ban);
    return undefined;
  }
  network.absences.delete(real);
  const user = relay.attempt(network, `introduce ${real.nick} of ${home.name}`, () =>
    irc.proto.spawnClient({
      nick: findFreeNick(relay, network, home, real),
      ident,
      host,
      realhost,
      ip,
      realname,
      modes,
      opertype,
      secure: real.secure,
      mayCollide: !network.config.tag_nicks,
      server: ensureSubserver(relay, network, home),
      origin: { network: home.name, uid: real.uid },
    }),
  );
  if (!user) return undefined;
  const clone = { user, real, home, nick: user.nick };
  network.addClone(clone);
  if (real.away) syncCloneField(relay, network, clone, 'away');
  return clone;
}

/** Copies one field from the real user to the clone, if the IRCd can change it. */
export function syncCloneField(
  relay: Relay,
  network: RelayNetwork,
  { user, real, home }: Clone,
  field: CloneField,
): void {
  const { irc } = network;
  relay.attempt(network, `update the ${field} of ${user.nick}`, () => {
    if (field === 'away') return irc.supports('away') && irc.proto.away(user.uid, real.away);
    const identity = identityOn(irc, home.irc, real, network.config);
    if (field !== 'modes')
      return irc.supports(FEATURE_OF[field]) && irc.proto.updateClient(user.uid, field, identity[field]);
    const wrong = SHARED_USER_MODES.filter((mode) => identity.modes.includes(mode) !== user.hasMode(mode));
    // An IRCd lets only opers be hidden, so that mode is set last.
    const changes = wrong.toReversed().map((mode): ModeChange => [(user.hasMode(mode) ? '-' : '+') + mode, null]);
    return changes.length > 0 && irc.proto.mode(user.uid, user.uid, changes);
  });
}

/** Brings a clone's nick and all its fields in line with its user. Returns whether anything changed. */
export function repairClone(relay: Relay, network: RelayNetwork, clone: Clone): boolean {
  const { user } = clone;
  const snapshot = () => [user.hostmask, user.realname, user.modes, user.away].join('\n');
  const before = snapshot();
  if (!hasAllowedNick(relay, network, clone) && !holdNickIfSilenced(relay, clone.home, clone.real))
    renameClone(relay, network, clone);
  for (const field of CLONE_FIELDS) syncCloneField(relay, network, clone, field);
  return snapshot() !== before;
}

export function quitClone(relay: Relay, network: RelayNetwork, clone: Clone, reason: string): void {
  network.forgetClone(clone);
  if (network.has(clone.user))
    relay.attempt(network, `remove ${clone.nick}`, () => network.irc.proto.quit(clone.user.uid, reason));
}

export function quitIfInNoChannel(relay: Relay, network: RelayNetwork, clone: Clone | undefined): void {
  if (clone?.user.channels.size === 0) quitClone(relay, network, clone, 'Left all shared channels');
}

/** Rebuilds the records of the subservers and clones that were on the network before Relay was reloaded. */
export function recoverClones(relay: Relay, network: RelayNetwork): void {
  const { irc } = network;
  for (const server of irc.servers.values()) {
    if (!server.internal) continue;
    if (server.origin) network.subservers.set(server.origin, server);
    for (const user of server.users) {
      if (!user.origin) continue;
      const home = relay.liveNetwork(user.origin.network);
      const real = home?.irc.users.get(user.origin.uid);
      if (home && real) network.addClone({ user, real, home, nick: user.nick });
      else relay.attempt(network, `remove ${user.nick}`, () => irc.proto.quit(user.uid, 'Left all shared channels'));
    }
  }
}
