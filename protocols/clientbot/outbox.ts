import type { Line } from 'trestle-irc/protocol';
import type { ClientLink } from './config.ts';

/** Below the smallest receive queue in common use, ircu's 1024 bytes, and Solanum's 20 lines. */
const WINDOW_BYTES = 900;
const WINDOW_LINES = 8;
const BURST_LINES = 4;
const MAX_LINES_A_TARGET = 100;
const MAX_MESSAGES = 500;
const MAX_COMMANDS = 2000;
const COMMANDS = '';
const TOKEN = 'trestle';

/** A function is asked when the line's turn has come, and may withdraw it. */
type Pending = string | (() => string | undefined);

/**
 * Sends no faster than the server reads. After each few lines it waits for the answer to a PING, so the server's
 * receive queue cannot overflow, whatever its flood limits are. Targets take turns, and each has a bounded queue.
 */
export class Outbox {
  private readonly queues = new Map<string, Pending[]>();
  private readonly dropped = new Map<string, number>();
  private messages = 0;
  private windowBytes = 0;
  private windowLines = 0;
  private cancelPingTimeout: (() => void) | undefined;
  private freeAt = 0;
  private pausing = false;

  constructor(
    private readonly link: ClientLink,
    /** Sends at once: for registration and PONG. */
    readonly now: (line: string) => void,
  ) {}

  /** Queues a command. */
  send(line: Pending): void {
    if ((this.queues.get(COMMANDS)?.length ?? 0) < MAX_COMMANDS) this.enqueue(COMMANDS, line);
    else this.drop(COMMANDS);
  }

  say(target: string, line: Pending): void {
    const waiting = this.queues.get(target)?.length ?? 0;
    // A flood on one target must not silence a quiet one, so an empty queue has room for longer.
    if (waiting >= MAX_LINES_A_TARGET || this.messages >= MAX_MESSAGES * (waiting ? 1 : 2)) this.drop(target);
    else {
      this.messages++;
      this.enqueue(target, line);
    }
  }

  heard({ command, params }: Line): void {
    if (command !== 'PONG' || params.at(-1) !== TOKEN) return;
    this.cancelPingTimeout?.();
    this.cancelPingTimeout = undefined;
    this.windowBytes = 0;
    this.windowLines = 0;
    this.flush();
  }

  /** Also what finds a dead connection. */
  ping(): void {
    if (this.cancelPingTimeout) return;
    const seconds = this.link.config.pingfreq;
    this.cancelPingTimeout = this.link.after(seconds, () =>
      this.link.fail(`ping timeout: no answer in ${seconds} seconds`),
    );
    this.now(`PING :${TOKEN}`);
  }

  private enqueue(key: string, line: Pending): void {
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
    // Going to the end of the map, as a queue does after each line, is what makes the targets take turns.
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
      const early = this.freeAt - this.link.now() - (BURST_LINES - 1) * interval;
      if (early > 0) {
        this.pause(early);
        return;
      }
      this.freeAt = Math.max(this.freeAt, this.link.now()) + interval;
      this.windowBytes += bytes;
      this.windowLines++;
      this.now(line);
      this.advance(key, queue);
    }
  }

  private advance(key: string, queue: Pending[]): void {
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
