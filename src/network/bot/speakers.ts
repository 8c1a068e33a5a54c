import type { Channel, User } from '../../state/views.ts';
import type { BotEvents } from './protocol.ts';

interface Dependencies {
  readonly events: BotEvents;
  readonly posting: { readonly idleSeconds?: number } | undefined;
  now(): number;
  after(seconds: number, task: () => void): () => void;
}

const DEFAULT_IDLE_SECONDS = 12 * 60 * 60;

/** A room may have thousands of silent members. So people join its channel when they speak, and part when idle. */
export class Speakers {
  /** When each was last heard, for each channel. A member has an entry as long as a timer is set for them. */
  private readonly lastHeard = new WeakMap<Channel, Map<User, number>>();

  constructor(private readonly session: Dependencies) {}

  heard(user: User, room: Channel | User): void {
    if ('nick' in room) return;
    const times = this.lastHeard.get(room) ?? new Map<User, number>();
    this.lastHeard.set(room, times);
    const isMember = user.channels.has(room);
    // Whoever the module itself has joined is the module's to part.
    if (isMember && !times.has(user)) return;
    if (!isMember) this.session.events.join(user, { channel: room.name, members: [['', user.uid]] });
    const hasTimer = times.has(user);
    times.set(user, this.session.now());
    if (!hasTimer) this.partWhenIdle(user, room, times);
  }

  private partWhenIdle(user: User, channel: Channel, times: Map<User, number>): void {
    const { session } = this;
    const left =
      (session.posting?.idleSeconds ?? DEFAULT_IDLE_SECONDS) - (session.now() - (times.get(user) ?? 0)) / 1000;
    if (left > 0) session.after(left, () => this.partWhenIdle(user, channel, times));
    else {
      times.delete(user);
      if (channel.members.has(user.uid)) session.events.part(user, [channel], 'Idle');
    }
  }
}
