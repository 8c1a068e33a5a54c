import { isIPv4 } from 'node:net';
import { type Actor, BadLineError, type Server } from 'trestle-irc/protocol';

const DIGITS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789[]';
const BASE = DIGITS.length;

export const MAX_SID = BASE ** 2 - 1;
/** The highest client number, which a server announces. */
export const CAPACITY = ']]]';

function encode(value: number, width: number): string {
  let digits = '';
  for (let rest = value; digits.length < width; rest = Math.floor(rest / BASE)) digits = DIGITS[rest % BASE] + digits;
  return digits;
}

function decode(digits: string): number {
  let value = 0;
  for (const digit of digits) {
    const digitValue = DIGITS.indexOf(digit);
    if (digitValue < 0) throw new BadLineError('it holds a number that is not base 64');
    value = value * BASE + digitValue;
  }
  return value;
}

/*
 * A numeric such as ABAAC is also a legal nick, and whoever took that nick could pass for another user. So Trestle's
 * IDs start with a digit: a SID is the server's number in decimal, and a UID is the numeric after a zero.
 */
export const uidOf = (numeric: string): string => `0${numeric}`;
/** Returns the UID or SID that Trestle uses for a P10 numeric. */
export const idOf = (numeric: string): string => (numeric.length > 2 ? uidOf(numeric) : String(decode(numeric)));
export const numericOfUid = (uid: string): string => uid.slice(1);
/** Returns the P10 numeric of a user or a server. */
export const numericOf = (actor: Actor): string =>
  actor.kind === 'user' ? numericOfUid(actor.uid) : encode(Number(actor.sid), 2);
export const makeUid = (server: Server, serial: number): string =>
  uidOf(numericOf(server) + encode(serial, CAPACITY.length));

/** Reads the SID from a SERVER line's numeric and capacity, which have two and three digits, or one and two. */
export const sidOf = (word: string): string => idOf(word.slice(0, word.length > 3 ? 2 : 1));

const IPV6_GROUPS = 8;

/** The URL parser writes an IPv6 address in its shortest form, all in hex. */
const shortest = (ipv6: string) => new URL(`irc://[${ipv6}]`).hostname.slice(1, -1);

/** IPv4 is one number of six digits. IPv6 has three digits to a group, and `_` for a run of zeros. */
export function encodeIp(ip: string): string {
  if (isIPv4(ip)) {
    const value = ip.split('.').reduce((sum, byte) => sum * 256 + Number(byte), 0);
    return encode(value, 6);
  }
  const groups = (half: string) => (half.match(/\w+/g) ?? []).map((group) => encode(Number.parseInt(group, 16), 3));
  return shortest(ip)
    .split('::')
    .map((half) => groups(half).join(''))
    .join('_');
}

/** Returns `0.0.0.0` for a malformed address, because the user must still be added. */
export function decodeIp(word: string): string {
  if (/^[A-Za-z0-9[\]]{6}$/.test(word)) {
    const value = decode(word);
    return [24, 16, 8, 0].map((shift) => (value >>> shift) & 0xff).join('.');
  }
  if (!/^(?:[A-P][A-Za-z0-9[\]]{2})*_?(?:[A-P][A-Za-z0-9[\]]{2})*$/.test(word)) return '0.0.0.0';
  const [head = [], tail] = word.split('_').map((half) => (half.match(/.../g) ?? []).map(decode));
  const zeros = IPV6_GROUPS - head.length - (tail?.length ?? 0);
  if (tail ? zeros < 0 : zeros !== 0) return '0.0.0.0';
  const groups = [...head, ...Array<number>(zeros).fill(0), ...(tail ?? [])];
  const ip = shortest(groups.map((group) => group.toString(16)).join(':'));
  return ip.startsWith(':') ? `0${ip}` : ip;
}
