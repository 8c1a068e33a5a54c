import type { Actor, Link, ModeChange, User } from 'trestle-irc/protocol';

/**
 * The shown host follows from two user modes, with no line of its own: without +x it is the real host, with +x the
 * cloak, and with +xt a vhost.
 */
export class Hosts {
  readonly cloaks = new WeakMap<User, string>();

  constructor(private readonly link: Link) {}

  noteCloak(user: User, cloak: string): void {
    if (cloak !== '*') this.cloaks.set(user, cloak);
  }

  setVhost(source: Actor, user: User, host: string): void {
    this.link.events.update(source, user, 'host', host);
    this.link.events.userModes(source, user, [
      ['+x', null],
      ['+t', null],
    ]);
  }

  /** Updates the shown host. Call it after the mode changes have been applied. */
  refreshAfterModes(source: Actor, user: User, changes: readonly ModeChange[]): void {
    const { events } = this.link;
    if (!changes.some(([mode]) => mode === '+x' || mode === '-x' || mode === '-t')) return;
    if (!user.hasMode('x')) {
      events.userModes(source, user, [['-t', null]]);
      events.update(source, user, 'host', user.realhost);
    } else if (!user.hasMode('t')) events.update(source, user, 'host', this.cloaks.get(user) ?? user.host);
  }
}
