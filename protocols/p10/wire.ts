import { type Actor, type Line, type Link, parseLine, type Row } from 'trestle-irc/protocol';
import { idOf, numericOf } from './numerics.ts';

/** The commands that this module reads, by their tokens. A server may send either. */
const COMMANDS = new Map(
  Object.entries({
    A: 'AWAY',
    AC: 'ACCOUNT',
    AD: 'ADMIN',
    B: 'BURST',
    C: 'CREATE',
    CM: 'CLEARMODE',
    D: 'KILL',
    EB: 'END_OF_BURST',
    FA: 'FAKE',
    G: 'PING',
    GL: 'GLINE',
    I: 'INVITE',
    J: 'JOIN',
    K: 'KICK',
    L: 'PART',
    M: 'MODE',
    MK: 'MARK',
    MO: 'MOTD',
    N: 'NICK',
    O: 'NOTICE',
    OM: 'OPMODE',
    P: 'PRIVMSG',
    Q: 'QUIT',
    R: 'STATS',
    S: 'SERVER',
    SI: 'SVSINFO',
    SID: 'SVSIDENT',
    SJ: 'SVSJOIN',
    SM: 'SVSMODE',
    SN: 'SVSNICK',
    SP: 'SVSPART',
    SQ: 'SQUIT',
    SX: 'SVSQUIT',
    T: 'TOPIC',
    TI: 'TIME',
    TS: 'TEMPSHUN',
    V: 'VERSION',
    W: 'WHOIS',
    WC: 'WALLCHOPS',
    WH: 'WALLHOPS',
    WV: 'WALLVOICES',
    Y: 'ERROR',
    Z: 'PONG',
    ZL: 'ZLINE',
  }),
);

export const IGNORED = 'CO DE DS EA F JU LI LL LU PRIVS RI RO SE SMO SNO SU SW TM TR U UP WA WU X XQ XR'.split(' ');

/**
 * Matches a line that starts with its sender's numeric, which has no colon. A line without a sender starts with a
 * longer word, or has only a trailing parameter.
 */
const FROM_A_NUMERIC = /^[A-Za-z0-9[\]]{1,5} +[^ :]/;

export function parse(text: string): Line {
  // Later versions of ircu put message tags first.
  const tagText = /^@\S* +/.exec(text)?.[0] ?? '';
  const rest = text.slice(tagText.length);
  const fromNumeric = FROM_A_NUMERIC.test(rest) && !rest.startsWith('PASS ');
  const { source, command, params, tags } = parseLine(fromNumeric ? `${tagText}:${rest}` : text);
  return { source: fromNumeric ? idOf(source) : source, command: COMMANDS.get(command) ?? command, params, tags };
}

/** The ID for a numeric. A channel, a mask, a server's name or `nick@server` stays as it is. */
const idOrName = (word: string): string => (/^[A-Za-z0-9[\]]{1,5}$/.test(word) ? idOf(word) : word);

/** Wraps a row so that the numeric in the parameter at `index` is converted to an ID first. */
export const withNumericAt = (index: number, inner: Row): Row => ({
  ...inner,
  run(source, params, line) {
    const converted = params.map((word, at) => (at === index ? idOrName(word) : word));
    return inner.run(source, converted, line);
  },
});

/** Sends one P10 line. Only `text`, the last parameter, may hold spaces. */
export type SendToken = (source: Actor, token: string, params: readonly (string | number)[], text?: string) => void;

/**
 * Returns a function that sends P10 lines. Use it in place of `link.send`, since P10 puts no colon before the sender.
 */
export const tokenSender =
  (link: Link): SendToken =>
  (source, token, params, text) =>
    link.send('', numericOf(source), [token, ...params], text);
