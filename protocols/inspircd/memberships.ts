import type { Channel, Link, User } from 'trestle-irc/protocol';

export interface SavedMemberships {
  readonly next: number;
  /** For each channel, a UID and its ID in turn. */
  readonly channels: readonly (readonly [name: string, pairs: readonly string[]])[];
}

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

  save(link: Link): SavedMemberships {
    const channels = Array.from(link.channels.values(), (channel): [string, string[]] => {
      const pairs: string[] = [];
      for (const uid of channel.members.keys()) {
        const id = this.idOf(link.user(uid), channel);
        if (id !== undefined) pairs.push(uid, id);
      }
      return [channel.name, pairs];
    });
    return { next: this.next, channels };
  }

  restore(link: Link, { next, channels }: SavedMemberships): void {
    this.next = next;
    for (const [name, pairs] of channels) {
      const channel = link.channel(name);
      for (let i = 0; i < pairs.length; i += 2) this.setId(link.user(pairs[i] ?? ''), channel, pairs[i + 1] ?? '');
    }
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
