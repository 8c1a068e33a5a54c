import type { Link, User } from 'trestle-irc/protocol';

/** Takes away the mode that marks a user as the owner of their nick. */
export function removeRegisteredMode(link: Link, user: User): void {
  const mode = link.userModes.get('registered');
  if (mode && user.hasMode(mode.letter)) link.events.userModes(user, user, [[`-${mode.letter}`, null]]);
}

/** Changes a nick and removes the registered mode, as every server of these IRCds does without sending a MODE. */
export function changeNick(link: Link, user: User, nick: string, ts: number): void {
  const former = user.nick;
  link.events.nick(user, nick, ts);
  if (user.hasMode('registered') && link.toLower(nick) !== link.toLower(former)) removeRegisteredMode(link, user);
}
