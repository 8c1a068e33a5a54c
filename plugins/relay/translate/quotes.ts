import { stripFormatting } from 'trestle-irc';

const QUOTE_LENGTH = 30;

export const ACTION = /^\x01ACTION ([^\x01]*)\x01?$/;

/** The start of a message in quotation marks, or nothing if it has no text. */
export function shortQuote(text: string): string {
  const chars = [
    ...stripFormatting(text)
      .replace(/[\0- ]+/g, ' ')
      .trim(),
  ];
  if (chars.length === 0) return '';
  return `"${chars.length > QUOTE_LENGTH ? `${chars.slice(0, QUOTE_LENGTH).join('').trimEnd()}…` : chars.join('')}"`;
}

/** Someone else chose the name that starts a reply, so it is made one word that starts as no bot's command does. */
const asAddress = (name: string) => name.replace(/[\0- ]+/g, '_').replace(/^[^\p{L}\p{N}_[\]\\^{|}]+/u, '');

/** A reply as IRC's users would write it, since many clients show no reply tag. `writer` wrote `quoted`. */
export function asReply(text: string, writer: string | undefined, quoted: string): string {
  const nick = asAddress(writer ?? '');
  const quote = shortQuote(quoted);
  const action = ACTION.exec(text)?.[1];
  if (action !== undefined)
    return `\x01ACTION ${action} (re ${[nick, quote].filter(Boolean).join(' ') || 'earlier'})\x01`;
  return `${nick ? `${nick}: ` : ''}(re ${quote || 'earlier'}) ${text}`;
}

/** What someone did by reacting, as the text of an action. */
export function asReaction(emoji: string, nick: string | undefined, quoted: string): string {
  const subject = [nick, shortQuote(quoted)].filter(Boolean).join(': ');
  return `reacted with ${emoji}${subject && ` to ${subject}`}`;
}
