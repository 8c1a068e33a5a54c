import type { Link, Mode } from 'trestle-irc/protocol';
import { keepEnd, keepStart, partsOf } from '../shared/masks.ts';

/** Stars in a row become one, which goes after any question marks that follow it. */
const collapse = (mask: string) => mask.replace(/\*[*?]*/g, (run) => `${run.replaceAll('*', '')}*`);

/** The IRCd shortens masks from servers as it does those from users, and does not tell the sender. */
export function storedArgument(link: Link, hostBytes: number, { kind }: Mode, argument: string): string {
  if (kind !== 'list' || link.extbans.parse(argument)) return argument;
  const { nickLength, identLength } = link.limits;
  const [nick, ident, host] = partsOf(collapse(argument));
  return collapse(
    `${keepStart(link, nick, nickLength)}!${keepEnd(link, ident, identLength)}@${keepEnd(link, host, hostBytes)}`,
  );
}

/** Whether `wide` matches all that `narrow` does. A question mark cannot stand for a star. */
export function coversMask(wide: string, narrow: string): boolean {
  const fitsAt = (piece: string, at: number) =>
    at + piece.length <= narrow.length &&
    piece.split('').every((char, i) => char === narrow[at + i] || (char === '?' && narrow[at + i] !== '*'));
  const [first = '', ...rest] = wide.split('*');
  const last = rest.pop();
  if (!fitsAt(first, 0)) return false;
  if (last === undefined) return first.length === narrow.length;
  let at = first.length;
  for (const piece of rest) {
    while (at < narrow.length && !fitsAt(piece, at)) at++;
    at += piece.length;
  }
  return at <= narrow.length - last.length && fitsAt(last, narrow.length - last.length);
}
