import type { Link, User } from 'trestle-irc/protocol';

/** Takes away the mode that marks a user as the owner of their nick. */
export function unregister(link: Link, user: User): void {
  const mode = link.userModes.get('registered');
  if (mode && user.hasMode(mode.letter)) link.events.userModes(user, user, [[`-${mode.letter}`, null]]);
}

/** For IRCds on which each server unregisters a user who takes another nick, and tells no other. */
export function changeNick(link: Link, user: User, nick: string, ts: number): void {
  const former = user.nick;
  link.events.nick(user, nick, ts);
  if (user.hasMode('registered') && link.toLower(nick) !== link.toLower(former)) unregister(link, user);
}
