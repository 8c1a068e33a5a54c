import { UNKNOWN } from '../state/views.ts';
import { addressRange } from './hostmask.ts';
import type { Matcher } from './matcher.ts';

/** A bot connection may just not have been told of these, so it can never be sure that a user lacks one. */
const NOT_VISIBLE_TO_BOTS = /^\$(account|and|certfp|ircop|realname|server|tls|umode)(:|$)/;

/** Whether a bot connection sees enough of a user to be sure that `mask`, which parses, does not fit. */
export function botCanRuleOut(mask: string): Matcher {
  if (NOT_VISIBLE_TO_BOTS.test(mask)) return () => false;
  const channel = /^\$channel:([^:]+)/.exec(mask)?.[1];
  if (channel) return (irc) => irc.channels.has(channel);
  const host = mask.startsWith('$') ? undefined : mask.split('@')[1];
  if (host === undefined) return () => true;
  return addressRange(host) ? () => false : (_, user) => user.host !== UNKNOWN;
}
