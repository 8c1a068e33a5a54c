import type { Line } from 'trestle-irc/protocol';
import type { ClientLink } from './config.ts';

/**
 * How much is sent before waiting for a PONG. It fits the smallest common receive queues: ircu's 1024 bytes and
 * Solanum's 20 lines.
 */
const WINDOW_BYTES = 900;
const WINDOW_LINES = 8;
const BURST_LINES = 4;
const MAX_LINES_PER_TARGET = 100;
const MAX_MESSAGES = 500;
const MAX_COMMANDS = 2000;
const COMMANDS = '';
const TOKEN = 'trestle';

/** A function is called when the line is about to be sent, and returns undefined to cancel it. */
type QueuedLine = string | (() => string | undefined);

/**
 * Sends no faster than the server reads. After each few lines it waits for the answer to a PING, so the server's
 * receive queue cannot overflow, whatever its flood limits are. Targets take turns, and each has a bounded queue.
 */
export class SendQueue {
  private readonly queues = new Map<string, QueuedLine[]>();
  private readonly dropped = new Map<string, number>();
  private messages = 0;
  private windowBytes = 0;
  private windowLines = 0;
  private cancelPingTimeout: (() => void) | undefined;
  private nextSendAt = 0;
  private pausing = false;

  constructor(
    private readonly link: ClientLink,
    /** Bypasses the queue, for registration and PONG. */
    readonly sendNow: (line: string) => void,
  ) {}

  /** Queues a command. */
  send(line: QueuedLine): void {
    if ((this.queues.get(COMMANDS)?.length ?? 0) < MAX_COMMANDS) this.enqueue(COMMANDS, line);
    else this.drop(COMMANDS);
  }

  sendMessage(target: string, line: QueuedLine): void {
    const waiting = this.queues.get(target)?.length ?? 0;
    // A flood to one target must not silence the others, so a target with an empty queue gets twice the overall limit.
    if (waiting >= MAX_LINES_PER_TARGET || this.messages >= MAX_MESSAGES * (waiting ? 1 : 2)) this.drop(target);
    else {
      this.messages++;
      this.enqueue(target, line);
    }
  }

  handlePong({ command, params }: Line): void {
    if (command !== 'PONG' || params.at(-1) !== TOKEN) return;
    this.cancelPingTimeout?.();
    this.cancelPingTimeout = undefined;
    this.windowBytes = 0;
    this.windowLines = 0;
    this.flush();
  }

  /** Sends a PING and holds the queue until the PONG. Without an answer, the connection is dropped. */
  ping(): void {
    if (this.cancelPingTimeout) return;
    const seconds = this.link.config.pingfreq;
    this.cancelPingTimeout = this.link.after(seconds, () =>
      this.link.fail(`ping timeout: no answer in ${seconds} seconds`),
    );
    this.sendNow(`PING :${TOKEN}`);
  }

  private enqueue(key: string, line: QueuedLine): void {
    const queue = this.queues.get(key) ?? [];
    queue.push(line);
    this.queues.set(key, queue);
    this.flush();
  }

  private drop(key: string): void {
    if (!this.queues.has(key)) return;
    if (!this.dropped.has(key))
      this.link.log.warn(
        `Dropping ${key ? `messages to ${key}` : 'commands'}: they come faster than the server takes them`,
      );
    this.dropped.set(key, (this.dropped.get(key) ?? 0) + 1);
  }

  private flush(): void {
    const interval = this.link.config.throttle_time * 1000;
    // The targets take turns, because a queue moves to the end of the map after each line.
    for (const [key, queue] of this.queues) {
      if (this.cancelPingTimeout || this.pausing) return;
      const [next] = queue;
      const line = typeof next === 'function' ? next() : next;
      if (line === undefined) {
        this.advance(key, queue);
        continue;
      }
      const bytes = this.link.byteLength(line) + 2;
      if (this.windowLines >= WINDOW_LINES || (this.windowLines > 0 && this.windowBytes + bytes > WINDOW_BYTES)) {
        this.ping();
        return;
      }
      const early = this.nextSendAt - this.link.now() - (BURST_LINES - 1) * interval;
      if (early > 0) {
        this.pause(early);
        return;
      }
      this.nextSendAt = Math.max(this.nextSendAt, this.link.now()) + interval;
      this.windowBytes += bytes;
      this.windowLines++;
      this.sendNow(line);
      this.advance(key, queue);
    }
  }

  private advance(key: string, queue: QueuedLine[]): void {
    queue.shift();
    if (key !== COMMANDS) this.messages--;
    this.queues.delete(key);
    const lost = queue.length === 0 ? this.dropped.get(key) : undefined;
    if (lost) this.dropped.delete(key);
    if (lost && key !== COMMANDS) {
      this.messages++;
      queue.push(`NOTICE ${key} :(${lost} ${lost === 1 ? 'line was' : 'lines were'} dropped to avoid a flood)`);
    }
    if (queue.length > 0) this.queues.set(key, queue);
  }

  private pause(milliseconds: number): void {
    this.pausing = true;
    this.link.after(milliseconds / 1000, () => {
      this.pausing = false;
      this.flush();
    });
  }
}
