import { takesArgument } from '../../state/modes.ts';
import type { Line } from '../../wire/line.ts';
import { keepFirst, MASKED } from '../common-rows.ts';
import type { NetworkView } from '../irc.ts';
import type { Row } from '../protocol.ts';

const MESSAGES = new Set(['PRIVMSG', 'NOTICE', 'SQUERY']);
const MODE_STRING = /^[+-][A-Za-z+-]+$/;

/** Every protocol writes a key as an argument of a mode string that follows the channel's name. */
function withoutKeys(network: NetworkView, params: readonly string[]): readonly string[] {
  const key = network.channelModes.get('key')?.letter ?? 'k';
  const channelAt = params.findIndex((param) => network.isChannel(param));
  const modesAt = params.findIndex((param, i) => i > channelAt && MODE_STRING.test(param));
  const letters = params[modesAt];
  if (channelAt < 0 || !letters?.includes(key)) return params;
  const masked = [...params];
  let adding = true;
  let next = modesAt + 1;
  for (const letter of letters.slice(0, letters.lastIndexOf(key) + 1)) {
    const mode = network.channelModes.get(letter);
    if (letter === '+' || letter === '-') adding = letter === '+';
    // An unknown mode may have an argument, and then any word could be the key.
    else if (!mode) return keepFirst(masked, next);
    else if (takesArgument(mode, adding) && next++ < masked.length && letter === key && masked[next - 1] !== '*')
      masked[next - 1] = MASKED;
  }
  return masked;
}

/** `text` with other parameters, and without its tags. */
export function rewrite(text: string, { source }: Line, params: readonly string[]): string {
  const words = text
    .replace(/^@\S* +/, '')
    .split(' ')
    .filter(Boolean);
  // These come from the raw text, since a module's own parser may have renamed the sender and the command.
  const head = words.slice(0, source ? 2 : 1);
  return [...head, ...params.map((param, i) => (i === params.length - 1 ? `:${param}` : param))].join(' ');
}

/** A line of an established link. One that the module has no row for changes no state, and keeps only its command. */
export function redactLine(network: NetworkView, text: string, line: Line, row: Row | undefined): string {
  if (!row) return rewrite(text, line, keepFirst(line.params, 0));
  if (row.redact) return rewrite(text, line, withoutKeys(network, row.redact(line.params)));
  if (MESSAGES.has(line.command.toUpperCase())) return rewrite(text, line, keepFirst(line.params, 1));
  const params = withoutKeys(network, line.params);
  return params === line.params ? text : rewrite(text, line, params);
}

/** A line of the handshake. Until one has succeeded, nobody knows which word of a SERVER line is a password. */
export function redactHandshake(text: string, line: Line, passwords: readonly string[], succeeded: boolean): string {
  const command = line.command.toUpperCase();
  if (command === 'SERVER' && !succeeded) return rewrite(text, line, keepFirst(line.params, 1));
  const params = line.params.map((param, i) => {
    if (passwords.includes(param) || (command === 'PASS' && i === 0)) return MASKED;
    const quotesUs = command === 'ERROR' || command === 'NOTICE';
    return quotesUs ? passwords.reduce((rest, password) => rest.replaceAll(password, MASKED), param) : param;
  });
  return params.every((param, i) => param === line.params[i]) ? text : rewrite(text, line, params);
}
