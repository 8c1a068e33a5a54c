import { stripFormatting, type User } from 'trestle-irc';
import type { RelayNetwork } from '../state/network.ts';
import { isCtcp } from '../translate/text.ts';
import type { Speech } from './rules.ts';

// A person's user modes can keep private messages away. Most IRCds leave that check to the sender's server, or skip it
// for a U-lined one, so Relay makes it. It asks about the real sender, since a clone has no account.

export interface PrivateMessage extends Speech {
  readonly sender: User;
  /** The sender's clone on the recipient's network. */
  readonly clone: User;
  readonly recipient: User;
}

interface Filter {
  /** The recipient's user mode. */
  readonly mode: string;
  readonly refuses: (message: PrivateMessage) => boolean;
  /** Whether the recipient's accept list lets a sender past it. */
  readonly yieldsToAccept?: true;
  readonly reason: string;
}

export const FILTERS: readonly Filter[] = [
  { mode: 'privdeaf', refuses: () => true, reason: 'they take no private messages' },
  {
    mode: 'sslonlymsg',
    refuses: ({ sender }) => !sender.secure,
    reason: 'they take messages only from users with TLS',
  },
  {
    mode: 'noctcp',
    refuses: ({ command, text }) => command === 'PRIVMSG' && isCtcp(text),
    reason: 'they take no CTCP',
  },
  {
    mode: 'regdeaf',
    refuses: ({ sender }) => !sender.servicesAccount,
    yieldsToAccept: true,
    reason: 'they take messages only from users who are logged in',
  },
  {
    mode: 'deaf_commonchan',
    refuses: ({ clone, recipient }) => ![...clone.channels].some((channel) => recipient.channels.has(channel)),
    yieldsToAccept: true,
    reason: 'they take messages only from users in their channels',
  },
  {
    mode: 'callerid',
    refuses: () => true,
    yieldsToAccept: true,
    reason: 'they take messages only from users whom they have accepted',
  },
];

/** What may be delivered of a private message to a user of `home`: its text, or why nothing may and by which mode. */
export function judgePrivateMessage(
  { irc }: RelayNetwork,
  message: PrivateMessage,
): { readonly text: string; readonly why?: string; readonly mode?: string } {
  const { sender, clone, recipient, text } = message;
  // An IRCd that checks a mode itself keeps its accept lists to itself, so it alone can tell.
  const mayBeAccepted = (mode: string) =>
    irc.userModes.get(mode)?.stopsRemoteSenders || irc.hasAccepted(recipient.uid, clone.uid);
  const filter = FILTERS.find(
    ({ mode, refuses, yieldsToAccept }) =>
      recipient.hasMode(mode) && refuses(message) && !(yieldsToAccept && mayBeAccepted(mode)),
  );
  if (filter) return { text, why: filter.reason, mode: filter.mode };
  if (sender.hasMode('sslonlymsg') && !recipient.secure)
    return { text, why: 'they do not use TLS, which your own user mode asks for' };
  return { text: recipient.hasMode('stripcolor') ? stripFormatting(text) : text };
}
