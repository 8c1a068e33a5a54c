import { createHash } from 'node:crypto';
import anyAscii from 'any-ascii';
import type { Limits } from 'trestle-irc';

const FORMATTING = /\x03(?:\d\d?(?:,\d\d?)?)?|\x04(?:[0-9a-f]{6}(?:,[0-9a-f]{6})?)?|[\0-\x1f]/gi;
/** Transliteration would spell these out. The underscore stands for the space before one. */
const EMOJI = /_?[\p{Extended_Pictographic}\p{Regional_Indicator}\p{Emoji_Modifier}]/gu;
const LOOKALIKES: Readonly<Record<string, string>> = { '/': '|', '(': '[', ')': ']', '<': '[', '>': ']' };
const PRINTABLE = Array.from({ length: 94 }, (_, i) => String.fromCharCode(0x21 + i));
const SERVER_LABEL_CHARS = /[A-Za-z0-9-]/;
const LONGEST_SEPARATOR_RUN = 3;
const NICK_CHOICES = 32;

const wholeTextPatterns = new WeakMap<RegExp, RegExp>();

/** Whether a text needs no change, as is so for nearly every name. This takes a fifth of the time of converting it. */
function isLegal(text: string, allowed: RegExp): boolean {
  let pattern = wholeTextPatterns.get(allowed);
  if (!pattern) {
    const legal = PRINTABLE.filter((char) => allowed.test(char));
    pattern = new RegExp(`^[${legal.join('').replace(/\W/g, '\\$&')}]*$`);
    wholeTextPatterns.set(allowed, pattern);
  }
  return pattern.test(text);
}

/** Converts text to ASCII, strips formatting codes, and replaces each character that is not allowed. */
function sanitize(text: string, allowed: RegExp, transliterate: boolean): string {
  if (isLegal(text, allowed)) return text;
  const plain = text.replace(FORMATTING, '');
  let sanitized = '';
  for (const char of transliterate ? anyAscii(plain) : plain) {
    if (char > ' ' && char <= '~' && allowed.test(char)) sanitized += char;
    else sanitized += [LOOKALIKES[char], '-', '_'].find((substitute) => substitute && allowed.test(substitute)) ?? 'x';
  }
  return sanitized;
}

export interface NickStyle {
  readonly limits: Limits;
  readonly separator: string;
  readonly transliterate: boolean;
}

/**
 * The legal nicks for a clone of a user of `network`, best first: `nick`, `nick/net`, `nick//net` and so on, and then
 * nicks that include a hash of the UID.
 */
export function* nickChoices(
  user: { nick: string; uid: string },
  network: string,
  style: NickStyle,
): Generator<string> {
  const { limits, separator, transliterate } = style;
  const { nickChars, nickFirstChars, nickLength } = limits;
  let base = sanitize(user.nick.replace(EMOJI, ''), nickChars, transliterate) || 'user';
  if (!nickFirstChars.test(base.charAt(0))) base = (nickFirstChars.test('_') ? '_' : 'x') + base.replace(/^-/, '');

  function tagged(separatorCount: number, hash = ''): string {
    const tag = sanitize(
      separator.charAt(0).repeat(separatorCount) + separator.slice(1) + network,
      nickChars,
      transliterate,
    );
    const ending = (hash + tag).slice(0, nickLength - 1);
    return base.slice(0, nickLength - ending.length) + ending;
  }

  yield base.slice(0, nickLength);
  for (let separatorCount = 1; separatorCount <= LONGEST_SEPARATOR_RUN; separatorCount++) yield tagged(separatorCount);
  for (let i = LONGEST_SEPARATOR_RUN + 1; i < NICK_CHOICES; i++)
    yield tagged(1, createHash('sha256').update(`${user.uid} ${i}`).digest('hex').slice(0, 4));
}

export function legalIdent(ident: string, limits: Limits, transliterate: boolean): string {
  // Some IRCds refuse an ident that starts with a symbol other than the tilde, or has a tilde later.
  const sanitized = sanitize(ident, limits.identChars, transliterate).replace(/^(?=[^A-Za-z0-9~])/, 'r');
  return sanitized.replace(/(?!^)~/g, '-').slice(0, limits.identLength) || 'user';
}

export function legalHost(host: string, limits: Limits): string {
  // A parameter cannot start with a colon, as `::1` does, and ircd-hybrid refuses a host that starts with a dot.
  return sanitize(host, limits.hostChars, true).replace(/^[:.]/, '0$&').slice(0, limits.hostLength) || 'unknown';
}

export function subserverName(network: string, suffix: string): string {
  const ending = `.${suffix.replace(/^\.+/, '')}`;
  const label = sanitize(network, SERVER_LABEL_CHARS, true).replace(/^-+/, '') || 'network';
  return label.slice(0, Math.max(63 - ending.length, 1)).toLowerCase() + ending;
}
