import type { Channel, User } from 'trestle-irc/protocol';

/** InspIRCd numbers each stay in a channel, so that a KICK which crossed a part and a rejoin can be told apart. */
export class Memberships {
  private next = 1;
  /** Strings, because they have 64 bits. */
  private readonly ids = new WeakMap<Channel, WeakMap<User, string>>();
  /** The stays that our KICKs have ended, each as `channel id`. */
  private readonly kicked = new WeakMap<User, Set<string>>();

  idOf(user: User, channel: Channel): string | undefined {
    return this.ids.get(channel)?.get(user);
  }

  note(user: User, channel: Channel, id: string): void {
    this.ids.set(channel, (this.ids.get(channel) ?? new WeakMap()).set(user, id));
  }

  /** For one of our clients. The IRCd takes no new id for a member that it has already. */
  assign(user: User, channel: Channel): string {
    const id = this.idOf(user, channel) ?? String(this.next++);
    this.note(user, channel, id);
    return id;
  }

  forget(user: User, channel: Channel): void {
    this.ids.get(channel)?.delete(user);
  }

  /** Services give every stay the id 0, so theirs cannot be told apart. */
  noteKick(user: User, foldedChannel: string, id: string): void {
    if (id !== '0') this.kicked.set(user, (this.kicked.get(user) ?? new Set()).add(`${foldedChannel} ${id}`));
  }

  /** Whether an FJOIN that names this stay has crossed our KICK. */
  wasKicked(user: User, foldedChannel: string, id: string): boolean {
    return this.kicked.get(user)?.has(`${foldedChannel} ${id}`) ?? false;
  }
}
