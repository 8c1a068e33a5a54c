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

/** A reply as IRC's users would write it, since many clients show no reply tag. `nick` wrote `quoted`. */
export function asReply(text: string, nick: string | undefined, quoted: string): string {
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
