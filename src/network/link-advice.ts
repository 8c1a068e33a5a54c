import type { ServerConfig } from '../config/schema.ts';
import type { Line } from '../wire/line.ts';

/** Patterns for the text of an uplink's ERROR, each with what the operator should change. The first match counts. */
export type ErrorAdvice = readonly (readonly [pattern: RegExp, advice: string])[];

const CHECK_THE_REST = "check that the port is for servers, that protocol names this IRCd, and the IRCd's own log";

/** How an IRCd rejects the handshake of the wrong protocol module, which cannot know these texts itself. */
const WRONG_PROTOCOL: ErrorAdvice = [
  [
    /in negotiation phase|Not enough parameters for SERVER command/,
    'it seems to be InspIRCd: set protocol to inspircd',
  ],
  [/Non-TS server|Incompatible TS version/, 'it seems to speak TS6: set protocol to ts6'],
];

/** The uplink's ERROR, with what to change. */
export function explainError(text: string, known: ErrorAdvice, linked: boolean): string {
  const advice =
    [...known, ...WRONG_PROTOCOL].find(([pattern]) => pattern.test(text))?.[1] ?? (linked ? '' : CHECK_THE_REST);
  return `the uplink says "${text}"${advice ? `: ${advice}` : ''}`;
}

/** For a connection that ended in the handshake without a word from the uplink. `rest` says what to check besides TLS. */
export function withHandshakeAdvice(reason: string, { ssl }: Pick<ServerConfig, 'ssl'>, rest = CHECK_THE_REST): string {
  if (!/^the uplink|ECONNRESET|EPIPE/.test(reason)) return reason;
  const tls = ssl
    ? 'set ssl to false if that is no TLS port; otherwise '
    : 'set ssl to true if that is a TLS port; otherwise ';
  return `${reason} during the handshake: ${tls}${rest}`;
}

/** Replies that an IRCd gives to a client which has not registered, or which sends a command it does not know. */
const REPLIES_TO_CLIENTS = new Set(['421', '451', '461', '462']);

/** What is wrong, if a line of the handshake shows that the other end is not the one the config describes. */
export function handshakeFault({ command }: Line): string | undefined {
  if (!REPLIES_TO_CLIENTS.has(command)) return undefined;
  return `the uplink answers as it would to a client (numeric ${command}): set port to one that is for servers, and check that protocol names this IRCd`;
}
