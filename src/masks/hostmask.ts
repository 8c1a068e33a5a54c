import { BlockList, isIP, SocketAddress } from 'node:net';
import { TrestleError } from '../errors.ts';
import type { User } from '../state/views.ts';
import { matchGlob } from './glob.ts';
import type { MaskNetwork, Matcher } from './matcher.ts';

/** A glob that is compared by each network's own case mapping, and folded once for each. */
export function caselessGlob(glob: string): (irc: MaskNetwork, text: string) => boolean {
  if (glob === '*') return () => true;
  const folded: Partial<Record<MaskNetwork['caseMapping'], string>> = {};
  return (irc, text) => {
    folded[irc.caseMapping] ??= irc.toLower(glob);
    return matchGlob(folded[irc.caseMapping] ?? '', irc.toLower(text));
  };
}

const familyOf = (address: string) => (isIP(address) === 6 ? 'ipv6' : 'ipv4');

const addresses = new WeakMap<User, SocketAddress | null>();

/** Parsed once for each user, since one may be tried against thousands of ranges. */
function addressOf(user: User): SocketAddress | null {
  let address = addresses.get(user);
  if (address === undefined) {
    address = isIP(user.ip) ? new SocketAddress({ address: user.ip, family: familyOf(user.ip) }) : null;
    addresses.set(user, address);
  }
  return address;
}

/** For a CIDR range, or an IPv6 address, which has many spellings. */
export function addressRange(host: string): BlockList | undefined {
  const [address = '', bits, ...more] = host.split('/');
  const version = isIP(address);
  if (!version || more.length > 0 || (bits === undefined ? version === 4 : !/^\d+$/.test(bits))) return undefined;
  const longest = version === 6 ? 128 : 32;
  const prefix = Number(bits ?? longest);
  if (prefix > longest) throw new TrestleError(`a range of IPv${version} addresses has at most /${longest}`);
  const range = new BlockList();
  range.addSubnet(address, prefix, familyOf(address));
  return range;
}

/** `nick!ident@host`, tried against the shown host, the real host and the address. */
export function parseHostmask(mask: string): Matcher {
  const [, nick, ident, host] = /^([^!@]+)!([^!@]+)@([^!@]+)$/.exec(mask) ?? [];
  if (!nick || !ident || !host)
    throw new TrestleError('a hostmask has the form nick!ident@host, as in *!*@example.org');
  const [nickFits, identFits, hostFits] = [caselessGlob(nick), caselessGlob(ident), caselessGlob(host)];
  const range = addressRange(host);
  return (irc, user) => {
    if (!nickFits(irc, user.nick) || !identFits(irc, user.ident)) return false;
    if (!range) return hostFits(irc, user.host) || hostFits(irc, user.realhost) || hostFits(irc, user.ip);
    const address = addressOf(user);
    return address !== null && range.check(address);
  };
}
