import type { Codec } from './codec.ts';
import type { Transport } from './transport.ts';

export const MAX_QUEUE_BYTES = 256 * 1024 * 1024;
const BATCH_CHARS = 32 * 1024;

/** Sends a link's lines in order, many in one write, and queues them while the uplink reads slowly. */
export class Writer {
  private batch = '';
  private readonly waiting: Buffer[] = [];
  private waitingBytes = 0;
  private blocked = false;
  private scheduled = false;

  constructor(
    private readonly transport: Transport,
    private readonly codec: Codec,
    private readonly onOverflow: () => void,
    /** Runs just before a write, and may add lines to it. */
    private readonly beforeWrite: () => void,
  ) {}

  /** Whether the uplink reads so slowly that lines are waiting. */
  get isBlocked(): boolean {
    return this.blocked;
  }

  get queuedBytes(): number {
    return this.waitingBytes + this.batch.length;
  }

  write(line: string): void {
    if (this.waitingBytes > MAX_QUEUE_BYTES) return;
    this.batch += `${line}\r\n`;
    if (this.batch.length >= BATCH_CHARS) this.queueBatch();
    if (this.scheduled) return;
    this.scheduled = true;
    queueMicrotask(() => {
      this.beforeWrite();
      this.scheduled = false;
      if (this.waitingBytes > MAX_QUEUE_BYTES) this.overflow();
      else this.flush();
    });
  }

  /** Sends a PING or PONG ahead of the queue, so that a slow link is not taken for a dead one. */
  writeUrgent(line: string): void {
    if (this.blocked) this.transport.write(this.codec.encode(`${line}\r\n`));
    else this.write(line);
  }

  drained(): void {
    this.blocked = false;
    this.flush();
  }

  /** Hands everything to the transport, ready or not: the link is about to close. */
  finish(): void {
    this.queueBatch();
    for (const bytes of this.waiting.splice(0)) this.transport.write(bytes);
    this.waitingBytes = 0;
  }

  /** An uplink this far behind would not read the rest before the link closes, so the memory is given back at once. */
  private overflow(): void {
    this.waiting.length = 0;
    this.onOverflow();
  }

  private queueBatch(): void {
    if (!this.batch) return;
    const bytes = this.codec.encode(this.batch);
    this.batch = '';
    this.waiting.push(bytes);
    this.waitingBytes += bytes.length;
  }

  private flush(): void {
    if (!this.blocked) this.queueBatch();
    while (!this.blocked) {
      const bytes = this.waiting.shift();
      if (!bytes) return;
      this.waitingBytes -= bytes.length;
      this.blocked = !this.transport.write(bytes);
    }
  }
}
