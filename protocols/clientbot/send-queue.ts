import type { Line } from 'trestle-irc/protocol';
import type { ClientLink } from './config.ts';

/**
 * How much is sent before waiting for a PONG. It fits the smallest common receive queues: ircu's 1024 bytes and
 * Solanum's 20 lines.
 */
const WINDOW_BYTES = 900;
const WINDOW_LINES = 8;
const BURST_LINES = 4;
const MAX_COMMANDS = 2000;
const TOKEN = 'trestle';

/** A function is called when the line is about to be sent, and returns undefined to cancel it. */
export type QueuedLine = string | (() => string | undefined);

interface Item {
  readonly line: QueuedLine;
  readonly done?: (wasSent: boolean) => void;
}

type Lane = 'commands' | 'messages' | 'lookups';

/**
 * Sends lines no faster than the server reads. After each few it waits for the answer to a PING, so the server's
 * receive queue cannot overflow, whatever its flood limits are. Commands, messages and lookups take turns.
 */
export class SendQueue {
  private readonly lanes = new Map<Lane, Item[]>();
  private readonly pongListeners: (() => void)[] = [];
  private windowBytes = 0;
  private windowLines = 0;
  private cancelPingTimeout: (() => void) | undefined;
  private nextSendAt = 0;
  private pausing = false;
  private flushing = false;
  private dropping = false;

  constructor(
    private readonly link: ClientLink,
    /** Bypasses the queue, for registration and PONG. */
    readonly sendNow: (line: string) => void,
  ) {}

  /** Queues a command. */
  send(line: QueuedLine): void {
    const isFull = (this.lanes.get('commands')?.length ?? 0) >= MAX_COMMANDS;
    if (isFull && !this.dropping) this.link.log.warn('Dropping commands: they come faster than the server takes them');
    this.dropping = isFull;
    if (!isFull) this.enqueue('commands', { line });
  }

  /** Whether this is the last of the commands that wait. */
  endsWith(line: QueuedLine): boolean {
    return this.lanes.get('commands')?.at(-1)?.line === line;
  }

  /** Trestle's own queue hands over one message at a time for each target, so this lane needs no limit. */
  sendMessage(line: QueuedLine, done: (wasSent: boolean) => void): void {
    this.enqueue('messages', { line, done });
  }

  /** Queues a question that nothing waits for. One that is in the queue already is not added again. */
  lookUp(line: string): void {
    if (!this.lanes.get('lookups')?.some((item) => item.line === line)) this.enqueue('lookups', { line });
  }

  handlePong({ command, params }: Line): void {
    if (command !== 'PONG' || params.at(-1) !== TOKEN) return;
    this.cancelPingTimeout?.();
    this.cancelPingTimeout = undefined;
    this.windowBytes = 0;
    this.windowLines = 0;
    for (const listener of this.pongListeners.splice(0)) listener();
    this.flush();
  }

  /**
   * Sends a PING and holds the queue until the PONG. By then the server has answered every earlier line, and `onPong`
   * is called. Without an answer, the connection is dropped.
   */
  ping(onPong?: () => void): void {
    if (onPong) this.pongListeners.push(onPong);
    if (this.cancelPingTimeout) return;
    const seconds = this.link.config.pingfreq;
    this.cancelPingTimeout = this.link.after(seconds, () =>
      this.link.fail(`ping timeout: no answer in ${seconds} seconds`),
    );
    this.sendNow(`PING :${TOKEN}`);
  }

  private enqueue(lane: Lane, item: Item): void {
    const items = this.lanes.get(lane) ?? [];
    items.push(item);
    this.lanes.set(lane, items);
    this.flush();
  }

  private flush(): void {
    if (this.flushing) return;
    this.flushing = true;
    try {
      // The lanes take turns, because each moves to the end of the map after a line.
      for (const [lane, items] of this.lanes) {
        const [item] = items;
        if (!item || this.cancelPingTimeout || this.pausing) return;
        const line = typeof item.line === 'function' ? item.line() : item.line;
        if (line !== undefined && !this.trySend(line)) return;
        items.shift();
        this.lanes.delete(lane);
        if (items.length > 0) this.lanes.set(lane, items);
        item.done?.(line !== undefined);
      }
    } finally {
      this.flushing = false;
    }
  }

  /** Sends the line if the limits allow it. Otherwise sees to it that the queue is flushed when they do. */
  private trySend(line: string): boolean {
    const bytes = this.link.byteLength(line) + 2;
    if (this.windowLines >= WINDOW_LINES || (this.windowLines > 0 && this.windowBytes + bytes > WINDOW_BYTES)) {
      this.ping();
      return false;
    }
    const interval = this.link.config.throttle_time * 1000;
    const early = this.nextSendAt - this.link.now() - (BURST_LINES - 1) * interval;
    if (early > 0) {
      this.pause(early);
      return false;
    }
    this.nextSendAt = Math.max(this.nextSendAt, this.link.now()) + interval;
    this.windowBytes += bytes;
    this.windowLines++;
    this.sendNow(line);
    return true;
  }

  private pause(milliseconds: number): void {
    this.pausing = true;
    this.link.after(milliseconds / 1000, () => {
      this.pausing = false;
      this.flush();
    });
  }
}
