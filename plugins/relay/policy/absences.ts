import { isIP } from 'node:net';
import type { ServerBan, User } from 'trestle-irc';
import type { Relay } from '../context.ts';
import type { Absence, RelayNetwork } from '../state/network.ts';
import { networkNameFor } from './trust.ts';

const STAFF_NOTICES_PER_MINUTE = 10;

type Address = Pick<User, 'ident' | 'host'> & Partial<Pick<User, 'realhost' | 'ip'>>;

/** The server ban that covers a clone. It is judged by what the network sees of it, so a ban reveals no address. */
export function serverBanOn({ irc }: RelayNetwork, { ident, host, realhost, ip }: Address): ServerBan | undefined {
  const { serverBans } = irc;
  if (serverBans.size === 0) return undefined;
  // An uncloaked user may show their address as their host, and that is then the address that staff and services ban.
  return (
    serverBans.matching({ ident, host, realhost, ip }) ??
    (isIP(host) ? serverBans.matching({ ident, ip: host }) : undefined)
  );
}

/** Logs `text`, and tells the opers of these networks. */
export function tellStaff(relay: Relay, networks: readonly RelayNetwork[], text: string): void {
  relay.plugin.log.warn({ network: networks[0]?.name }, text);
  for (const network of networks) {
    const { irc } = network;
    if (irc.supports('operNotice') && relay.mayRemind(`staff ${network.name}`, 60, STAFF_NOTICES_PER_MINUTE))
      relay.attempt(network, 'tell the opers', () => irc.proto.operNotice(irc.sid, text));
  }
}

/** Records that a user can have no clone on `network`. The user and the staff of both networks are told once. */
export function keepOut(relay: Relay, network: RelayNetwork, real: User, absence: Absence, advice = ''): void {
  const { home, why } = absence;
  const isNews = network.absences.get(real)?.why !== why;
  network.absences.set(real, absence);
  if (!isNews) return;
  tellStaff(
    relay,
    [network, home],
    `${real.nick} of ${home.name} cannot be shown on ${network.name}: ${why}.${advice}`,
  );
  if (!real.internal && relay.mayRemind(`absent ${network.name} ${home.name} ${real.uid}`))
    relay.notice(
      home,
      real,
      `You are not seen or heard on ${networkNameFor(home.irc, real.uid, network.name)}: ${why}.`,
    );
}

export function keepOutForBan(relay: Relay, network: RelayNetwork, home: RelayNetwork, real: User, ban: ServerBan) {
  keepOut(relay, network, real, { home, cause: 'ban', why: `it has a server ban on ${ban.mask} (${ban.reason})` });
}
