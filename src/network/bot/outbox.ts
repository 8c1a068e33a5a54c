import { messageOf } from '../../errors.ts';
import type { Logger } from '../../log/logger.ts';
import type { Channel, User } from '../../state/views.ts';
import { PostTimes } from './post-times.ts';
import { type OutgoingMessage, type Post, TryAgainError } from './posts.ts';
import type { PostingConnection } from './protocol.ts';

type Target = User | Channel;

/** A message that waits for its turn. */
export interface QueuedMessage {
  readonly message: Omit<OutgoingMessage, 'replyTo'>;
  readonly status: string;
  /** Asked only when it is sent, since the message that it answers may be waiting too. */
  readonly replyTo?: () => string | undefined;
  readonly onSent?: (id: string, wasMerged: boolean) => void;
  readonly onRefused?: (reason: string) => void;
}

/** Any other call about a room, such as a reaction. It may resolve to messages that are sent in its place. */
export type QueuedCall = (target: Target) => Promise<readonly QueuedMessage[] | undefined>;

type Item = QueuedMessage | QueuedCall;

interface Room {
  target: Target;
  /** The items of the call under way come first, and stay until it has ended. */
  readonly items: Item[];
  readonly times: PostTimes;
  /** Whether a call is under way, or a timer is set for the next. */
  busy: boolean;
  notBefore: number;
  failures: number;
  /** The lines that the room has not been told of yet, and when the first was lost. */
  lost: { dropped: number; undelivered: number; since: number } | undefined;
  /** It is logged once, however many posts it stops. */
  lastProblem: string | undefined;
}

interface Dependencies {
  readonly log: Logger;
  readonly channels: { get(name: string): Channel | undefined };
  now(): number;
  after(seconds: number, task: () => void): () => void;
  run(task: () => void): void;
  toLower(name: string): string;
  scrub(text: string): string;
}

const DEFAULT_MAX_WAITING = 100;
/** All rooms together may hold this many times as much as one. */
const FULL_ROOMS = 5;
const RETRY_SECONDS = [1, 2, 4, 8, 15, 30, 60];
/** A room whose queue never empties is told of its losses this often. */
const LOSS_NOTICE_MS = 60_000;

const nameOf = (target: Target) => ('nick' in target ? target.nick : target.name);
const lines = (count: number) => `${count} ${count === 1 ? 'line was' : 'lines were'}`;

/**
 * The send queue of a bot connection. Each channel or person is a room with a queue of its own and one call under way,
 * so order is kept and a slow room holds up no other.
 */
export class Outbox {
  private readonly rooms = new Map<string, Room>();
  private readonly overall = new PostTimes();
  private readonly lossNotices = new WeakSet<Item>();
  private waiting = 0;
  private sweepAtSize = 256;

  constructor(
    private readonly session: Dependencies,
    private readonly connection: PostingConnection,
  ) {}

  add(target: Target, item: Item): void {
    const room = this.roomOf(target);
    const { maxWaiting = DEFAULT_MAX_WAITING } = this.connection.pace;
    const { length } = room.items;
    // A flood to some rooms must not silence the others, so an idle room may go past the overall limit.
    if (length <= maxWaiting && this.waiting < maxWaiting * FULL_ROOMS * (length > 0 ? 1 : 2)) {
      this.insert(room, length, [item]);
      this.advance(room);
    } else if (typeof item !== 'function') {
      if (!room.lost?.dropped)
        this.session.log.warn(`Dropping messages to ${nameOf(target)}: they come faster than the server takes them`);
      this.countLoss(room, 'dropped', 1);
    }
  }

  /** The connection has closed, and what still waits goes with it. */
  close(): void {
    for (const { target, items } of this.rooms.values())
      if (items.length > 0) this.session.log.warn(`${lines(items.length)} still waiting for ${nameOf(target)}`);
  }

  private roomOf(target: Target): Room {
    const key = 'nick' in target ? target.uid : this.session.toLower(target.name);
    let room = this.rooms.get(key);
    if (!room) {
      if (this.rooms.size >= this.sweepAtSize) this.forgetIdleRooms();
      const idle = { busy: false, notBefore: 0, failures: 0, lost: undefined, lastProblem: undefined };
      room = { target, items: [], times: new PostTimes(), ...idle };
      this.rooms.set(key, room);
    }
    room.target = target;
    return room;
  }

  private forgetIdleRooms(): void {
    for (const [key, room] of this.rooms)
      if (!room.busy && room.times.isStale(this.session.now())) this.rooms.delete(key);
    this.sweepAtSize = Math.max(256, this.rooms.size * 2);
  }

  private insert(room: Room, index: number, items: readonly Item[]): void {
    room.items.splice(index, 0, ...items);
    this.waiting += items.length;
  }

  /** Makes the room's next call now, or sets a timer for it. */
  private advance(room: Room): void {
    if (room.busy) return;
    this.tellOfLosses(room);
    if (room.items.length === 0) return;
    const { session, connection } = this;
    const { overall } = connection.pace;
    // The channel is a new object after a rejoin.
    const target = 'nick' in room.target ? room.target : session.channels.get(room.target.name);
    const allowedAt = Math.max(
      room.notBefore,
      room.times.nextAllowed(connection.pace.room(target ?? room.target)),
      this.overall.nextAllowed(overall ? [overall] : []),
    );
    room.busy = true;
    if (allowedAt <= session.now()) void this.send(room, target);
    else session.after((allowedAt - session.now()) / 1000, () => this.resume(room));
  }

  private resume(room: Room): void {
    room.busy = false;
    this.advance(room);
  }

  private async send(room: Room, target: Target | undefined): Promise<void> {
    const { session } = this;
    let items = room.items.slice(0, 1);
    let finish: () => void;
    this.overall.add(session.now());
    try {
      const [first] = items;
      if (!target || !first) throw new TryAgainError('the bot is not in the channel');
      if (typeof first === 'function') {
        const instead = await first(target);
        finish = () => this.remove(room, 1, instead);
      } else {
        const { taken, messages } = this.merge(first, room.items);
        items = taken;
        const id = await this.connection.post({ target, status: first.status, messages });
        finish = () => {
          this.remove(room, taken.length);
          room.lastProblem = undefined;
          if (id !== undefined) for (const { onSent } of taken) onSent?.(id, taken.length > 1);
        };
      }
    } catch (error) {
      finish = () => this.onFailure(room, items, error);
    }
    // The time of the answer counts, because the service may have got the call at any moment before it.
    room.times.add(session.now());
    session.run(finish);
    session.run(() => this.resume(room));
  }

  /** The first message, and as many of the next as the module will put in the same post. */
  private merge(first: QueuedMessage, items: readonly Item[]): { taken: QueuedMessage[]; messages: Post['messages'] } {
    const taken = [first];
    const messages: [OutgoingMessage, ...OutgoingMessage[]] = [{ ...first.message, replyTo: first.replyTo?.() }];
    for (const item of items.slice(1)) {
      if (typeof item === 'function' || item.status !== first.status) break;
      const next = { ...item.message, replyTo: item.replyTo?.() };
      const mayAnswerThisPost = item.replyTo !== undefined && next.replyTo === undefined;
      if (mayAnswerThisPost || !this.connection.canMerge?.(messages, next, items.length)) break;
      taken.push(item);
      messages.push(next);
    }
    return { taken, messages };
  }

  private remove(room: Room, count: number, instead: readonly Item[] = []): void {
    this.waiting -= room.items.splice(0, count).length;
    room.failures = 0;
    this.insert(room, 0, instead);
  }

  private onFailure(room: Room, items: readonly Item[], error: unknown): void {
    const { session } = this;
    const reason = session.scrub(messageOf(error));
    const mayPass = error instanceof TryAgainError;
    const seconds = mayPass ? (error.seconds ?? RETRY_SECONDS[room.failures++]) : undefined;
    const name = nameOf(room.target);
    if (seconds !== undefined) {
      room.notBefore = session.now() + seconds * 1000;
      if (seconds > 0) this.report(room, 'info', `Messages to ${name} must wait: ${reason}`);
      return;
    }
    this.remove(room, items.length);
    this.report(room, 'warn', `Could not send to ${name}: ${reason}`);
    const messages = items.filter(
      (item): item is QueuedMessage => typeof item !== 'function' && !this.lossNotices.has(item),
    );
    // After a refusal the notice would be refused as well.
    if (mayPass && messages.length > 0) this.countLoss(room, 'undelivered', messages.length);
    for (const { onRefused } of messages) onRefused?.(reason);
  }

  private report(room: Room, level: 'info' | 'warn', problem: string): void {
    if (problem !== room.lastProblem) this.session.log[level](problem);
    room.lastProblem = problem;
  }

  private countLoss(room: Room, cause: 'dropped' | 'undelivered', count: number): void {
    room.lost ??= { dropped: 0, undelivered: 0, since: this.session.now() };
    room.lost[cause] += count;
  }

  private tellOfLosses(room: Room): void {
    const { lost, items } = room;
    if (!lost || (items.length > 0 && this.session.now() - lost.since < LOSS_NOTICE_MS)) return;
    room.lost = undefined;
    const parts = [
      lost.dropped && `${lines(lost.dropped)} dropped to avoid a flood`,
      lost.undelivered && `${lines(lost.undelivered)} not delivered`,
    ];
    const text = `(${parts.filter(Boolean).join('; ')})`;
    const notice: QueuedMessage = {
      message: { kind: 'notice', sender: undefined, text, spans: [{ text }], line: undefined },
      status: '',
    };
    this.lossNotices.add(notice);
    this.insert(room, items.length, [notice]);
  }
}
