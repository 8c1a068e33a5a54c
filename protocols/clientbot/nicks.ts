import type { Person, User } from 'trestle-irc/protocol';
import type { ClientLink } from './config.ts';

export function parsePrefix(prefix: string): Person {
  const [, nick = prefix, ident, host] = /^([^!@]+)(?:!([^@]+))?(?:@(.+))?$/.exec(prefix) ?? [];
  return { nick, ident, host };
}

export const isFromServer = (source: string): boolean => !source.includes('!') && (!source || source.includes('.'));

/** For a line that is built only when it is sent: gives the user's nick by then, or undefined if they have left. */
export function followNick(link: ClientLink, user: User): () => string | undefined {
  // A user who shares no channel with the bot is forgotten after a while, but may still be online.
  const sharesNoChannel = user.channels.size === 0;
  return () => (link.users.has(user.uid) || (sharesNoChannel && !link.findUser(user.nick)) ? user.nick : undefined);
}
