import { UNKNOWN } from '../network/bot/protocol.ts';
import { addressRange, type Matcher } from './hostmask.ts';

/** A bot cannot tell someone who lacks one of these from someone it has not been told about. */
const HEARSAY = /^\$(account|and|certfp|ircop|realname|server|tls|umode)(:|$)/;

/** Whether a bot connection sees enough of a user to be sure that `mask`, which parses, does not fit. */
export function botCanRuleOut(mask: string): Matcher {
  if (HEARSAY.test(mask)) return () => false;
  const channel = /^\$channel:([^:]+)/.exec(mask)?.[1];
  if (channel) return (irc) => irc.channels.has(channel);
  const host = mask.startsWith('$') ? undefined : mask.split('@')[1];
  if (host === undefined) return () => true;
  return addressRange(host) ? () => false : (_, user) => user.host !== UNKNOWN;
}
