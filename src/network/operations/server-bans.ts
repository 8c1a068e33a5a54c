import { isIP } from 'node:net';
import { type ServerBanKey, type ServerBanType, splitBanMask } from '../../state/server-bans.ts';
import { type Actor, nameOf } from '../../state/views.ts';
import type { Feature } from '../irc.ts';
import type { Checks } from './checks.ts';
import type { Operations, ServerBanTarget } from './operations.ts';

const FEATURE_OF: Record<ServerBanType, Feature> = {
  host: 'setServerBan',
  address: 'addressBans',
  nick: 'nickBans',
  hold: 'nickHolds',
};

const MAX_MASK_LENGTH = 150;
/** The longest time for which every IRCd will hold a nick. */
const MAX_HOLD_SECONDS = 24 * 60 * 60;

/** Some IRCds take the host as a parameter of its own, which cannot start with a colon. */
const asParameter = (host: string) => (host.startsWith(':') ? `0${host}` : host);

function isAddressOrRange(mask: string): boolean {
  const [, address = '', bits = '0'] = /^([^/%]+)(?:\/(\d+))?$/.exec(mask) ?? [];
  return isIP(address) > 0 && Number(bits) <= (isIP(address) === 6 ? 128 : 32);
}

function keyOf(checks: Checks, target: ServerBanTarget | ServerBanKey): ServerBanKey {
  if ('mask' in target) {
    if (!Object.hasOwn(FEATURE_OF, target.type)) checks.refuse('A ban with a mask needs its type');
    return { type: target.type, mask: target.mask };
  }
  const { user, host, address, nick } = target;
  if ([user ?? host, address, nick].filter((part) => part !== undefined).length > 1)
    checks.refuse('A ban is on a user and host, on an address, or on a nick, but not on several');
  if (address !== undefined) return { type: 'address', mask: asParameter(address) };
  if (nick !== undefined) return { type: 'nick', mask: nick };
  return { type: 'host', mask: `${user ?? '*'}@${asParameter(host ?? '*')}` };
}

function checkMask(checks: Checks, { type, mask }: ServerBanKey): void {
  checks.word('The mask of a ban', mask);
  if (type === 'host' && !/^[^!@]+@[^!@:][^!@]*$/.test(mask)) checks.refuse(`${mask} is not a valid user@host`);
  if (type === 'address' && !isAddressOrRange(mask)) checks.refuse(`${mask} is not an IP address or a CIDR range`);
  // An IRCd would read anything else as a ban on channels, or on something of its own.
  if (type === 'nick' && ![...mask].every((char) => '*?'.includes(char) || checks.link.limits.nickChars.test(char)))
    checks.refuse(`${mask} is not a nick or a glob of nicks`);
  if (mask.length > MAX_MASK_LENGTH) checks.refuse(`The mask of a ban is longer than the limit of ${MAX_MASK_LENGTH}`);
}

function matchesEveryone(key: ServerBanKey): boolean {
  const { user, host } = splitBanMask(key);
  return /^[*?]+$/.test(user) && /^[*?.:]*$|\/0+$/.test(host);
}

function set(checks: Checks, source: Actor, key: ServerBanKey, duration: number, reason: string): void {
  const { link } = checks;
  const encode = checks.encoder('setServerBan');
  checks.require(FEATURE_OF[key.type]);
  checkMask(checks, key);
  if (matchesEveryone(key)) checks.refuse(`A ban on ${key.mask} would match everyone`);
  if (!Number.isSafeInteger(duration) || duration < 0)
    checks.refuse('The duration of a ban is a whole number of seconds');
  checks.refuseIf(link.dialect.serverBanFault?.(source, key, true));
  const [setter, setAt] = [nameOf(source), link.now()];
  const ban = {
    ...key,
    reason: checks.text(reason, source, `${key.mask} ${link.me.name} ${setter}`) || 'Banned',
    setter,
    setAt,
    expires: duration && setAt + duration,
  };
  const listed = link.state.serverBans.get(key);
  link.events.serverBan(source, ban);
  // Most IRCds would keep the ban that they have, or the longer of the two.
  if (listed) link.dialect.outgoing.removeServerBan?.(source, { ...listed, ...splitBanMask(listed) });
  encode(source, { ...ban, ...splitBanMask(key), duration });
}

function remove(checks: Checks, source: Actor, key: ServerBanKey): void {
  const { link } = checks;
  const encode = checks.encoder('removeServerBan');
  const listed = link.state.serverBans.get(key);
  // A ban that is not listed is sent all the same, since some IRCds tell a new link nothing of theirs.
  if (!listed) {
    checks.require(FEATURE_OF[key.type]);
    checkMask(checks, key);
  }
  checks.refuseIf(link.dialect.serverBanFault?.(source, key, false));
  link.events.serverUnban(source, key);
  encode(source, { ...key, ...listed, ...splitBanMask(listed ?? key) });
}

export function serverBanOperations(
  checksForLink: () => Checks,
): Pick<Operations, 'setServerBan' | 'removeServerBan' | 'holdNick' | 'releaseNick'> {
  return {
    setServerBan(source, { user, host, address, nick, duration, reason }) {
      const checks = checksForLink();
      set(checks, checks.ownActor(source), keyOf(checks, { user, host, address, nick }), duration, reason);
    },

    removeServerBan(source, ban) {
      const checks = checksForLink();
      remove(checks, checks.ownActor(source), keyOf(checks, ban));
    },

    holdNick(source, nick, duration, reason) {
      const checks = checksForLink();
      checks.require('holdNick');
      checks.nick(nick, checks.link.findUser(nick));
      if (!(duration >= 1 && duration <= MAX_HOLD_SECONDS))
        checks.refuse(`A nick can be held for 1 to ${MAX_HOLD_SECONDS} seconds`);
      set(checks, checks.ownActor(source), { type: 'hold', mask: nick }, duration, reason || 'Held by services');
    },

    releaseNick(source, nick) {
      const checks = checksForLink();
      checks.require('releaseNick');
      remove(checks, checks.ownActor(source), { type: 'hold', mask: nick });
    },
  };
}
