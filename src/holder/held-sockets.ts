import type { Socket } from 'node:net';
import { messageOf } from '../errors.ts';
import { dialSocket } from '../wire/dial.ts';
import type { Endpoint, PausableTransport } from '../wire/transport.ts';
import type { SocketEvent, ToHolder, ToWorker } from './messages.ts';
import type { Pipe } from './pipe.ts';

/** How much input of one socket may wait for a worker. Beyond that, the socket is closed. */
export const MAX_WAITING_BYTES = 64 * 2 ** 20;

interface Entry {
  readonly stream: PausableTransport;
  blocked: boolean;
  wantsDrain: boolean;
  waitingBytes: number;
}

type Input = SocketEvent | { readonly type: 'data'; readonly socket: number; readonly bytes: Buffer };

const isLink = (socket: number) => socket % 2 === 1;

/** The links and the control socket's clients. Their input goes to a worker, or waits in order for the next one. */
export class HeldSockets {
  nextLink = 1;
  /** Keeps back the control socket's input, so that the next worker answers it. */
  clientsPaused = false;
  private nextClient = 2;
  private readonly entries = new Map<number, Entry>();
  /** The sockets that the worker takes to be open, which includes those whose `closed` is still waiting. */
  private readonly known = new Set<number>();
  private waiting: Input[] = [];
  private pipe: Pipe<ToHolder, ToWorker> | undefined;

  get links(): number[] {
    return [...this.known].filter(isLink);
  }

  get clients(): number[] {
    return [...this.known].filter((socket) => !isLink(socket));
  }

  dial(socket: number, endpoint: Endpoint): void {
    this.nextLink = socket + 2;
    this.known.add(socket);
    try {
      const stream = dialSocket(endpoint, {
        open: () => this.pass({ type: 'open', socket }),
        data: (bytes) => this.pass({ type: 'data', socket, bytes }),
        drain: () => this.drained(socket),
        closed: (reason) => this.closed(socket, reason),
      });
      this.add(socket, stream);
    } catch (error) {
      this.pass({ type: 'closed', socket, reason: messageOf(error) });
    }
  }

  accept(client: Socket): void {
    const socket = this.nextClient;
    this.nextClient += 2;
    this.add(socket, {
      write: (bytes) => client.write(bytes),
      close: async () => client.destroySoon(),
      pause: () => client.pause(),
      resume: () => client.resume(),
    });
    this.pass({ type: 'accepted', socket });
    client.on('data', (bytes) => this.pass({ type: 'data', socket, bytes }));
    client.on('end', () => this.pass({ type: 'end', socket }));
    client.on('close', () => this.closed(socket, ''));
    // A client may leave before its answer.
    client.on('error', () => undefined);
  }

  write(socket: number, bytes: Buffer): void {
    const entry = this.entries.get(socket);
    if (entry) entry.blocked = !entry.stream.write(bytes);
  }

  flush(socket: number): void {
    const entry = this.entries.get(socket);
    if (!entry) return;
    entry.wantsDrain = true;
    if (!entry.blocked) this.drained(socket);
  }

  close(socket: number): void {
    void this.entries.get(socket)?.stream.close();
  }

  /** Closes every socket, and forgets their input. No worker hears of it. */
  async closeAll(): Promise<void> {
    this.pause();
    const streams = Array.from(this.entries.values(), ({ stream }) => stream);
    this.entries.clear();
    this.known.clear();
    this.waiting = [];
    await Promise.all(streams.map((stream) => stream.close()));
  }

  /** Keeps back all input. Reading goes on, or the uplinks' send queues would fill. */
  pause(): void {
    this.pipe = undefined;
    this.resumeReading();
  }

  /** Sends a worker the input that has waited, and all that follows. */
  deliverTo(pipe: Pipe<ToHolder, ToWorker>): void {
    this.pipe = pipe;
    this.clientsPaused = false;
    pipe.stream.on('drain', () => this.resumeReading());
    for (const entry of this.entries.values()) entry.waitingBytes = 0;
    for (const input of this.waiting.splice(0)) this.send(pipe, input);
  }

  private add(socket: number, stream: PausableTransport): void {
    this.entries.set(socket, { stream, blocked: false, wantsDrain: false, waitingBytes: 0 });
  }

  private drained(socket: number): void {
    const entry = this.entries.get(socket);
    if (!entry) return;
    entry.blocked = false;
    if (entry.wantsDrain) this.pass({ type: 'drain', socket });
    entry.wantsDrain = false;
  }

  private closed(socket: number, reason: string): void {
    if (!this.entries.has(socket)) return;
    this.pass({ type: 'closed', socket, reason });
    this.entries.delete(socket);
  }

  private pass(input: Input): void {
    const { socket } = input;
    const entry = this.entries.get(socket);
    if (!entry && input.type !== 'closed') return;
    if (this.pipe && (isLink(socket) || !this.clientsPaused)) {
      this.send(this.pipe, input);
      return;
    }
    this.waiting.push(input);
    if (!entry || input.type !== 'data') return;
    entry.waitingBytes += input.bytes.length;
    if (entry.waitingBytes <= MAX_WAITING_BYTES) return;
    this.waiting = this.waiting.filter((other) => other.socket !== socket || other.type !== 'data');
    this.closed(socket, `the uplink sent more than ${MAX_WAITING_BYTES / 2 ** 20} MiB during the restart`);
    void entry.stream.close();
  }

  private send(pipe: Pipe<ToHolder, ToWorker>, input: Input): void {
    if (input.type === 'accepted') this.known.add(input.socket);
    if (input.type === 'closed') this.known.delete(input.socket);
    if (input.type !== 'data') pipe.send(input);
    // A busy worker slows the uplink down, as one process would.
    else if (!pipe.write(input.socket, input.bytes)) this.entries.get(input.socket)?.stream.pause();
  }

  private resumeReading(): void {
    for (const { stream } of this.entries.values()) stream.resume();
  }
}
