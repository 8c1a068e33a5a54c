import { parseLine } from '../../wire/line.ts';
import { keepFirst } from '../common-rows.ts';
import type { Tappable } from './diagnosis.ts';
import { rewrite } from './redact.ts';

/** How many parameters of a client's command are safe to show. Of any other command, none is. */
const SHOWN: ReadonlyMap<string, number> = new Map([
  ...['PRIVMSG', 'NOTICE', 'TAGMSG', 'JOIN', 'PART', 'NICK', 'TOPIC', 'WHO', 'PING'].map((one) => [one, 1] as const),
  ...['MODE', 'KICK', 'INVITE', 'PONG'].map((one) => [one, 2] as const),
  ['CAP', Infinity],
]);

function shownOf(command: string): number {
  // An error's text says why something failed. Other numerics may carry a key or a topic after the nick and channel.
  if (/^\d{3}$/.test(command)) return command.startsWith('4') ? Infinity : 2;
  return SHOWN.get(command.toUpperCase()) ?? 0;
}

function redactClientLine(text: string): string {
  try {
    const line = parseLine(text);
    return rewrite(text, line, keepFirst(line.params, shownOf(line.command)));
  } catch {
    return 'a line that could not be read';
  }
}

/** The lines of a bot connection to an IRC server. They can be traced, but not recorded. */
export const TAPPABLE_CLIENT: Tappable = {
  tap: (output) => ({ note: (direction, text) => output(`${direction} ${redactClientLine(text)}`) }),
};
