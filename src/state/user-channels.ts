import type { ChannelRecord } from './channel.ts';
import type { Group } from './views.ts';

/** A user's channels are a linked list, newest first: a Set for each of a million users costs three times as much. */
export interface ChannelLink {
  readonly channel: ChannelRecord;
  next: ChannelLink | undefined;
}

interface Holder {
  readonly uid: string;
  lastJoined: ChannelLink | undefined;
}

export function unlinkChannel(user: Holder, channel: ChannelRecord): void {
  let before: ChannelLink | undefined;
  for (let link = user.lastJoined; link; before = link, link = link.next) {
    if (link.channel !== channel) continue;
    if (before) before.next = link.next;
    else user.lastJoined = link.next;
    return;
  }
}

/** The list as plugins see it. It iterates in the order of joining, over a copy, so a loop may part as it goes. */
export class UserChannels implements Group<ChannelRecord> {
  constructor(private readonly user: Holder) {}

  get size(): number {
    let size = 0;
    for (let link = this.user.lastJoined; link; link = link.next) size++;
    return size;
  }

  has(channel: unknown): boolean {
    for (let link = this.user.lastJoined; link; link = link.next) if (link.channel === channel) return true;
    return false;
  }

  [Symbol.iterator](): Iterator<ChannelRecord> {
    const channels: ChannelRecord[] = [];
    for (let link = this.user.lastJoined; link; link = link.next) channels.push(link.channel);
    return channels.reverse().values();
  }
}
