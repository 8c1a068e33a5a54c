import type { ChannelRecord } from './channel.ts';
import { MapView } from './map-view.ts';
import type { UserRecord } from './records.ts';
import type { Group } from './views.ts';

/**
 * One user in one channel. The channel finds it by the user's serial number, and the user by a linked list, newest
 * first: a Set for each of a million users costs three times as much.
 */
export interface Membership {
  readonly user: UserRecord;
  readonly channel: ChannelRecord;
  /** Letters, highest first. */
  status: string;
  next: Membership | undefined;
}

export function unlink(membership: Membership): void {
  const { user, next } = membership;
  if (user.lastJoined === membership) user.lastJoined = next;
  else for (let one = user.lastJoined; one; one = one.next) if (one.next === membership) one.next = next;
}

/** A user's channels as plugins see them: in the order of joining, over a copy, so that a loop may part as it goes. */
export class UserChannels implements Group<ChannelRecord> {
  constructor(private readonly user: UserRecord) {}

  get size(): number {
    let size = 0;
    for (let one = this.user.lastJoined; one; one = one.next) size++;
    return size;
  }

  has(channel: unknown): boolean {
    for (let one = this.user.lastJoined; one; one = one.next) if (one.channel === channel) return true;
    return false;
  }

  [Symbol.iterator](): Iterator<ChannelRecord> {
    const channels: ChannelRecord[] = [];
    for (let one = this.user.lastJoined; one; one = one.next) channels.push(one.channel);
    return channels.reverse().values();
  }
}

/** A channel's members as plugins see them: UID to status. */
export class Members extends MapView<string> {
  constructor(private readonly channel: ChannelRecord) {
    super();
  }

  get size(): number {
    return this.channel.memberships.size;
  }

  get(uid: string): string | undefined {
    return this.channel.statusOf(uid);
  }

  *entries(): MapIterator<[string, string]> {
    for (const { user, status } of this.channel.memberships.values()) yield [user.uid, status];
  }
}
