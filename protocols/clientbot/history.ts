import type { Channel, Line } from 'trestle-irc/protocol';
import type { ClientLink } from './config.ts';
import { isFromServer } from './nicks.ts';
import type { SendQueue } from './send-queue.ts';

/** Where a JOIN has no time of its own, the server's clock is taken to be no further behind than this. */
const CLOCK_SLACK_MS = 5000;
const MAX_HELD = 200;

interface Arrival {
  readonly joinedAt: number;
  /** Whether old lines may still be coming. */
  isReplaying: boolean;
  /** Lines without a time, which are old if the channel turns out to keep history. */
  readonly held: (() => void)[];
}

/** Tells the old messages that a server replays on a join from new ones. They must be neither relayed nor obeyed. */
export class History {
  private readonly batches = new Set<string>();
  private readonly arrivals = new WeakMap<Channel, Arrival>();

  constructor(
    private readonly link: ClientLink,
    private readonly sendQueue: SendQueue,
  ) {}

  /** Returns true for a line that is part of a batch of history. */
  isInBatch(line: Line): boolean {
    const isInside = this.batches.size > 0 && this.batches.has(line.tags.batch ?? '');
    if (line.command !== 'BATCH') return isInside;
    const [reference = '', type = ''] = line.params;
    if (reference.startsWith('-')) this.batches.delete(reference.slice(1));
    else if (isInside || /chathistory|playback/.test(type)) this.batches.add(reference.slice(1));
    return true;
  }

  /** A server replays as part of the join, so whatever follows its next PONG is new. */
  onJoined(channel: Channel, { tags }: Line): void {
    const joinedAt = Date.parse(tags.time ?? '') || this.link.now() - CLOCK_SLACK_MS;
    const arrival: Arrival = { joinedAt, isReplaying: true, held: [] };
    this.arrivals.set(channel, arrival);
    this.sendQueue.ping(() => {
      arrival.isReplaying = false;
    });
  }

  /** Calls `deliver` if the message is new: at once, or when the channel's modes show that it must be. */
  deliverIfNew(channel: Channel | undefined, line: Line, deliver: () => void): void {
    const arrival = channel && this.arrivals.get(channel);
    if (!arrival?.isReplaying) deliver();
    // The server's own notice announces the replay.
    else if (isFromServer(line.source)) return;
    else if (line.tags.time) {
      if (!(Date.parse(line.tags.time) < arrival.joinedAt)) deliver();
    } else if (this.link.channelModes.get('H')?.kind !== 'setParam') deliver();
    else if (arrival.held.length < MAX_HELD) arrival.held.push(deliver);
  }

  onModesKnown(channel: Channel): void {
    const held = this.arrivals.get(channel)?.held.splice(0) ?? [];
    if (!channel.hasMode('H')) for (const deliver of held) deliver();
  }
}
