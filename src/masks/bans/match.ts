import { type BlockList, isIP, SocketAddress } from 'node:net';
import type { CaseMapping } from '../../state/casemap.ts';
import type { Extbans } from '../../state/extbans.ts';
import type { Channel, User } from '../../state/views.ts';
import { matchGlob } from '../glob.ts';
import { addressRange } from '../hostmask.ts';
import type { Ban, BanCondition, BanNetwork } from './ban.ts';
import { parseBan } from './parse.ts';

/** Names that a hostmask is tried against. A `User` is one. */
type Identity = Pick<User, 'nick' | 'ident' | 'host'> & Partial<Pick<User, 'realhost' | 'ip'>>;

/** A user, with their names folded once for all the masks of a list. */
interface Subject {
  readonly irc: BanNetwork;
  readonly user: User;
  readonly names: readonly string[];
  readonly hosts: readonly string[];
  /** These are slow to parse, and only a ban on a range needs them. */
  readonly addresses: () => readonly SocketAddress[];
  /** Whether another channel's list is being read. That list cannot refer to a third. */
  readonly inSharedList: boolean;
}

interface CompiledHostmask {
  readonly caseMapping: CaseMapping;
  readonly name: string;
  readonly host: string;
  readonly range: BlockList | undefined;
  /** The text that each address in the range starts with. It is known only for IPv4, and may be empty. */
  readonly firstOctet: string;
}

const MAX_CACHED = 65_536;
const compiledHostmasks = new WeakMap<BanCondition, CompiledHostmask>();
const parsedMasks = new WeakMap<Extbans, Map<string, Ban | undefined>>();

function rangeOf(host: string): BlockList | undefined {
  try {
    return addressRange(host);
  } catch {
    // IRCds store a range such as /99, and match nobody with it.
    return undefined;
  }
}

function compile(irc: BanNetwork, condition: BanCondition & { kind: 'hostmask' }): CompiledHostmask {
  const mask = irc.toLower(condition.mask);
  const at = mask.indexOf('@', mask.indexOf('!'));
  const [name, host] = [mask.slice(0, at), mask.slice(at + 1)];
  const [, octet = '', bits] = /^(\d+\.)[\d.]+\/(\d+)$/.exec(host) ?? [];
  const firstOctet = Number(bits) >= 8 ? octet : '';
  const compiled = { caseMapping: irc.caseMapping, name, host, range: rangeOf(host), firstOctet };
  compiledHostmasks.set(condition, compiled);
  return compiled;
}

function fitsAny(glob: string, texts: readonly string[]): boolean {
  for (const text of texts) if (matchGlob(glob, text)) return true;
  return false;
}

function isInRange({ hosts, addresses }: Subject, range: BlockList, firstOctet: string): boolean {
  // Most addresses need not be parsed. With `fitsAny`, this takes a mixed list of 100 bans from 17 µs to 12 µs.
  // An address with `ffff` may be an IPv4 one in the form of IPv6.
  const isPossible = hosts.some((host) => host.startsWith(firstOctet) || host.includes('ffff'));
  return isPossible && addresses().some((address) => range.check(address));
}

function matchesHostmask(subject: Subject, condition: BanCondition & { kind: 'hostmask' }): boolean {
  const { irc } = subject;
  const known = compiledHostmasks.get(condition);
  const { name, host, range, firstOctet } = known?.caseMapping === irc.caseMapping ? known : compile(irc, condition);
  if (name !== '*!*' && !fitsAny(name, subject.names)) return false;
  return fitsAny(host, subject.hosts) || (range !== undefined && isInRange(subject, range, firstOctet));
}

/** An empty text is a field that is not set. A mask cannot hold a space, so an underscore stands for one too. */
function fits({ irc }: Subject, glob: string, text: string): boolean {
  const [pattern, folded] = [irc.toLower(glob), irc.toLower(text)];
  return text !== '' && (matchGlob(pattern, folded) || matchGlob(pattern, folded.replaceAll(' ', '_')));
}

/** `argument` is a glob for the channel, perhaps after the symbol of the lowest status that counts. */
function isInChannel(subject: Subject, argument: string): boolean {
  const { irc, user } = subject;
  const status = irc.channelModes.statuses.find(({ prefix }) => prefix === argument.charAt(0));
  const glob = status ? argument.slice(1) : argument;
  return [...user.channels].some(
    (channel) => fits(subject, glob, channel.name) && (!status || channel.hasRank(user.uid, status.letter)),
  );
}

/** `letters` is like `+Z-o`. */
const hasUserModes = (user: User, letters: string) =>
  [...letters.matchAll(/([+-]?)([^+-]+)/g)].every(([, sign, run = '']) =>
    [...run].every((letter) => user.hasMode(letter) === (sign !== '-')),
  );

/** UnrealIRCd's stock groups. It also knows users by their reputation, which no link carries. */
function isInStockGroup(user: User, group: string): boolean {
  if (group === 'tls-users') return user.secure;
  return group === (user.servicesAccount ? 'known-users' : 'unknown-users');
}

/** `spares` says that a match would free the user from a ban, as it does in an exception or after a negation. */
function matchesExtban(subject: Subject, name: string, argument: string, spares: boolean): boolean {
  const { irc, user } = subject;
  // A channel, server or oper of another network is not the one that this network's ban means.
  const isLocal = () => irc.users.get(user.uid) === user;
  switch (name) {
    case 'ban_account':
      // A stranger can register the same name on another network, so it can get them banned but never spared.
      return fits(subject, argument, user.servicesAccount) && (!spares || argument === '*' || isLocal());
    case 'ban_realname':
      return fits(subject, argument, user.realname);
    case 'ban_extgecos':
      return fits(subject, argument, `${user.hostmask}#${user.realname}`);
    case 'ban_certfp':
      return fits(subject, argument.replaceAll(':', ''), user.certfp);
    case 'ban_all_ssl':
      return user.secure;
    case 'ban_bot':
      return user.hasMode('bot');
    case 'ban_securitygroup':
      return isInStockGroup(user, argument);
    case 'ban_banshare': {
      const channel = subject.inSharedList ? undefined : irc.channels.get(argument);
      return channel !== undefined && search({ ...subject, inSharedList: true }, channel, undefined) !== undefined;
    }
    case 'ban_inchannel':
      return isLocal() && isInChannel(subject, argument);
    case 'ban_server':
      return isLocal() && irc.kind !== 'bot' && fits(subject, argument, user.server.name);
    case 'ban_all_opers':
      return isLocal() && user.isOper;
    case 'ban_opertype':
      return isLocal() && fits(subject, argument, user.opertype);
    case 'ban_usermode':
      return isLocal() && hasUserModes(user, argument);
    default:
      return false;
  }
}

function matches(subject: Subject, condition: BanCondition, spares = false): boolean {
  switch (condition.kind) {
    case 'hostmask':
      return matchesHostmask(subject, condition);
    case 'extban':
      return matchesExtban(subject, condition.name, condition.argument ?? '', spares);
    case 'not':
      return !matches(subject, condition.of, !spares);
    case 'all':
      return condition.of.every((term) => matches(subject, term, spares));
    case 'any':
      return condition.of.some((term) => matches(subject, term, spares));
  }
}

function subjectOf(irc: BanNetwork, user: User, aliases: readonly Identity[]): Subject {
  const identities = [user, ...aliases];
  const folded = (texts: readonly string[]) => [...new Set(texts)].map((text) => irc.toLower(text));
  // Every user whose address is not known has 0.0.0.0.
  const isKnown = (ip: string | undefined): ip is string => ip !== undefined && ip !== '0.0.0.0';
  const addresses = [...new Set(identities.map(({ ip }) => ip).filter(isKnown))];
  let parsed: SocketAddress[] | undefined;
  return {
    irc,
    user,
    names: folded(identities.map(({ nick, ident }) => `${nick}!${ident}`)),
    hosts: folded([...identities.flatMap(({ host, realhost = host }) => [host, realhost]), ...addresses]),
    addresses() {
      parsed ??= addresses.flatMap((address) =>
        isIP(address) ? new SocketAddress({ address, family: address.includes(':') ? 'ipv6' : 'ipv4' }) : [],
      );
      return parsed;
    },
    inSharedList: false,
  };
}

/**
 * Returns a function that tells whether a ban on `irc` is about this user. Hostmasks are also tried against each of
 * `aliases`. A condition that only an IRCd can test, such as a country or a connect class, matches nobody.
 *
 * The user may be on another network. Such a user matches no ban on a channel or a server of this network, and does not
 * count as one of its opers. The name of their account can get them banned but never exempted, since anyone may
 * register that name on the other network.
 */
export function banMatcher(irc: BanNetwork, user: User, aliases: readonly Identity[] = []): (ban: Ban) => boolean {
  const subject = subjectOf(irc, user, aliases);
  return ({ condition }) => matches(subject, condition);
}

function parseOnce(irc: BanNetwork, mask: string): Ban | undefined {
  const cache = parsedMasks.get(irc.extbans) ?? new Map<string, Ban | undefined>();
  if (!cache.has(mask)) {
    if (cache.size >= MAX_CACHED) cache.clear();
    parsedMasks.set(irc.extbans, cache.set(mask, parseBan(irc, mask)));
  }
  return cache.get(mask);
}

function search(subject: Subject, channel: Channel, action: string | undefined): string | undefined {
  const { irc } = subject;
  const find = (list: string, actions: readonly (string | undefined)[]) =>
    channel.list(list).find((mask) => {
      const ban = parseOnce(irc, mask);
      return ban && actions.includes(ban.action) && matches(subject, ban.condition, list === 'banexception');
    });
  const found = find('ban', [action]) ?? (action === 'quiet' ? find('quiet', [undefined]) : undefined);
  const lifting = irc.supports('exceptionsByAction') ? [action] : [action, undefined];
  return found === undefined || find('banexception', lifting) !== undefined ? undefined : found;
}

/**
 * Returns the first mask that bans a user from a channel, or undefined if there is none or an exception lifts it. With
 * an `action`, such as `quiet`, it looks for a ban of that kind instead.
 */
export function findBan(irc: BanNetwork, channel: Channel, user: User, action?: string): string | undefined {
  return search(subjectOf(irc, user, []), channel, action);
}
