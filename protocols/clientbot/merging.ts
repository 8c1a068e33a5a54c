import { type OutgoingMessage, type Post, stripFormatting } from 'trestle-irc/protocol';
import type { ClientLink } from './config.ts';

/** At the bot's pace this is a minute's delay, and half of what may wait. Past it, lines are merged to catch up. */
const LONG_QUEUE = 50;
const SEPARATOR = ' | ';
const RESET = '\x0f';

/** The finished lines of these messages as one, in which no style runs on into the next. */
export function mergedLine(messages: readonly OutgoingMessage[]): string {
  return messages
    .map(({ line = '' }, i) => (i < messages.length - 1 && line !== stripFormatting(line) ? line + RESET : line))
    .join(SEPARATOR);
}

/** How many bytes of text fit a line to any of the bot's targets, as the server passes it on. */
function maxBytes(link: ClientLink): number {
  const { clientLineBytes, nickLength, identLength, hostLength } = link.limits;
  const target = Math.max(nickLength, ...Array.from(link.channels.values(), ({ name }) => link.byteLength(name)));
  return clientLineBytes - link.byteLength(`:${link.self?.nick}!@ PRIVMSG @ :`) - identLength - hostLength - target;
}

/** Only relayed lines are merged, since each of those names its writer. The bot's own keep their layout. */
export function canMerge(
  link: ClientLink,
  messages: Post['messages'],
  next: OutgoingMessage,
  waiting: number,
): boolean {
  const all = [...messages, next];
  return (
    waiting > LONG_QUEUE &&
    all.every(({ line, kind, replyTo }) => line !== undefined && kind !== 'notice' && replyTo === undefined) &&
    link.byteLength(mergedLine(all)) <= maxBytes(link)
  );
}
