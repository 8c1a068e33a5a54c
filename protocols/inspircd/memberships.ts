import type { Channel, User } from 'trestle-irc/protocol';

/** InspIRCd numbers each stay in a channel, so that a KICK which crossed a part and a rejoin can be told apart. */
export class Memberships {
  private next = 1;
  private readonly ids = new WeakMap<User, WeakMap<Channel, number>>();

  assign(user: User, channel: Channel): number {
    this.ids.set(user, (this.ids.get(user) ?? new WeakMap()).set(channel, this.next));
    return this.next++;
  }

  /** Known for our own clients only. */
  idOf(user: User, channel: Channel): number | undefined {
    return this.ids.get(user)?.get(channel);
  }
}
