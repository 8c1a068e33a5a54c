import type { Channel, User } from 'trestle-irc/protocol';

/**
 * Tracks membership IDs. InspIRCd gives each join an ID, so that a late KICK does not remove a user who has parted and
 * rejoined since.
 */
export class Memberships {
  private next = 1;
  /** The IDs are kept as strings, because they have 64 bits. */
  private readonly ids = new WeakMap<Channel, WeakMap<User, string>>();
  /** The memberships that we have ended with a KICK, each as `channel id`. */
  private readonly kicked = new WeakMap<User, Set<string>>();

  idOf(user: User, channel: Channel): string | undefined {
    return this.ids.get(channel)?.get(user);
  }

  setId(user: User, channel: Channel, id: string): void {
    this.ids.set(channel, (this.ids.get(channel) ?? new WeakMap()).set(user, id));
  }

  /** Gives one of our clients an ID. An existing one is kept, because the IRCd ignores a new ID for a member. */
  assign(user: User, channel: Channel): string {
    const id = this.idOf(user, channel) ?? String(this.next++);
    this.setId(user, channel, id);
    return id;
  }

  forget(user: User, channel: Channel): void {
    this.ids.get(channel)?.delete(user);
  }

  /** Records a KICK of ours. ID 0 is skipped, because services use it for every join. */
  noteKick(user: User, foldedChannel: string, id: string): void {
    if (id !== '0') this.kicked.set(user, (this.kicked.get(user) ?? new Set()).add(`${foldedChannel} ${id}`));
  }

  /** Whether we have kicked this membership. An FJOIN that lists it was then sent before our KICK arrived. */
  wasKicked(user: User, foldedChannel: string, id: string): boolean {
    return this.kicked.get(user)?.has(`${foldedChannel} ${id}`) ?? false;
  }
}
