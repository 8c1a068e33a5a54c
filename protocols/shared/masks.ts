import type { Link } from 'trestle-irc/protocol';

/** The nick, ident and host of `nick!ident@host`. An empty part is a star. */
export function partsOf(mask: string): [nick: string, ident: string, host: string] {
  const [, nick, ident, host] = /^([^!]*)!(.*)@([^@]*)$/s.exec(mask) ?? [mask, mask];
  return [nick || '*', ident || '*', host || '*'];
}

/** As much of the start of `text` as fits, without cutting a character. */
export function keepStart(link: Link, text: string, bytes: number): string {
  const chars = [...text].slice(0, bytes);
  while (link.byteLength(chars.join('')) > bytes) chars.pop();
  return chars.join('');
}

/** `text`, or if it is too long, a star and as much of its end as fits. */
export function keepEnd(link: Link, text: string, bytes: number): string {
  if (link.byteLength(text) <= bytes) return text;
  const chars = [...text].slice(1 - bytes);
  while (link.byteLength(chars.join('')) >= bytes) chars.shift();
  return `*${chars.join('')}`;
}
