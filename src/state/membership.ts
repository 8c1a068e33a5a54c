import type { ChannelRecord } from './channel.ts';
import { MapView } from './map-view.ts';
import type { UserRecord } from './records.ts';
import type { Group } from './views.ts';

/** A user's channels as plugins see them: in the order of joining, over a copy, so that a loop may part as it goes. */
export class UserChannels implements Group<ChannelRecord> {
  constructor(private readonly user: UserRecord) {}

  get size(): number {
    return this.user.lastMemberships?.length ?? this.user.channelCount;
  }

  has(channel: ChannelRecord): boolean {
    const { user } = this;
    const { network } = user.server;
    if (user.lastMemberships) return this.newestFirst().includes(channel);
    // A plugin may ask for anything, such as another network's channel, whose number means nothing here.
    return channel?.network === network && network.memberships.has(channel, user);
  }

  [Symbol.iterator](): Iterator<ChannelRecord> {
    return this.newestFirst().reverse().values();
  }

  private newestFirst(): ChannelRecord[] {
    const { user } = this;
    return user.lastMemberships?.map(({ channel }) => channel) ?? user.server.network.memberships.channelsOf(user);
  }
}

/** A channel's members as plugins see them: UID to status. */
export class Members extends MapView<string> {
  constructor(private readonly channel: ChannelRecord) {
    super();
  }

  get size(): number {
    return this.channel.memberCount;
  }

  get(uid: string): string | undefined {
    return this.channel.statusOf(uid);
  }

  *entries(): MapIterator<[string, string]> {
    for (const { user, status } of this.channel.memberships()) yield [user.uid, status];
  }
}
