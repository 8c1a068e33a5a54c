import type { Line } from './inbox.ts';

/** The reply to `client.whois`, parsed. */
export interface Whois {
  nick: string;
  ident: string;
  host: string;
  realname: string;
  server: string | undefined;
  account: string | undefined;
  away: string | undefined;
  oper: boolean;
  /** The user's channels with their prefixes, such as `@#chan`. */
  channels: string[];
  /** The whole reply, in order. */
  lines: Line[];
}

export const isNumeric = (line: Line): boolean => /^\d{3}$/.test(line.command);

/** Matches error numerics, except 422, which only says that there is no MOTD. */
export const isRefusal = (line: Line): boolean => /^(?!422)[45]\d\d$/.test(line.command);

export const findReply = (lines: Line[], numeric: string): Line | undefined =>
  lines.find((line) => line.command === numeric);

const wordsOf = (lines: Line[], numeric: string): string[] =>
  lines.flatMap((line) => (line.command === numeric ? (line.params.at(-1)?.match(/[^ ]+/g) ?? []) : []));

/** One token of the server's 005 lines. */
export function readSupport(lines: Line[], token: string): string {
  const tokens = lines.flatMap((line) => (line.command === '005' ? line.params : []));
  return tokens.findLast((word) => word.startsWith(`${token}=`))?.slice(token.length + 1) ?? '';
}

export function readNames(reply: Line[], prefixSymbols: string): Record<string, string> {
  return Object.fromEntries(
    wordsOf(reply, '353').map((entry) => {
      const start = entry.split('').findIndex((character) => !prefixSymbols.includes(character));
      return [entry.slice(start).replace(/!.*/, ''), entry.slice(0, start)];
    }),
  );
}

export function readModes(reply: Line, lettersWithValue: string): Record<string, string | true> {
  const [, , letters = '', ...values] = reply.params;
  return Object.fromEntries(
    [...letters.replace('+', '')].map((letter) => [
      letter,
      (lettersWithValue.includes(letter) && values.shift()) || true,
    ]),
  );
}

/** Every list has numerics of its own, but all end in one closing line. Only 728 repeats the mode letter. */
export function readList(reply: Line[]): string[] {
  return reply.slice(0, -1).flatMap((line) => line.params[line.command === '728' ? 3 : 2] ?? []);
}

export function readWhois(lines: Line[]): Whois | null {
  const user = findReply(lines, '311');
  if (!user) return null;
  const [, nick = '', ident = '', host = '', , realname = ''] = user.params;
  const detail = (numeric: string) => findReply(lines, numeric)?.params[2];
  return {
    nick,
    ident,
    host,
    realname,
    server: detail('312'),
    account: detail('330'),
    away: detail('301'),
    oper: detail('313') !== undefined,
    channels: wordsOf(lines, '319'),
    lines,
  };
}
