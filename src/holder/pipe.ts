import type { Duplex } from 'node:stream';

/** Each frame starts with the length of its body and a socket number, both as 32-bit big-endian integers. */
const HEADER_BYTES = 8;
/** The body of a frame with this socket number is a message, in JSON. */
const MESSAGE = 0xffffffff;

export interface PipeEvents<Incoming> {
  message(message: Incoming): void;
  data(socket: number, bytes: Buffer): void;
}

/** The connection between the holder and a worker. It carries messages and the sockets' bytes, all in one order. */
export class Pipe<Incoming, Outgoing> {
  private chunks: Buffer[] = [];
  private received = 0;
  /** How many bytes must have come before the next frame is whole. */
  private needed = HEADER_BYTES;

  constructor(
    readonly stream: Duplex,
    private readonly events: PipeEvents<Incoming>,
  ) {
    stream.on('data', (chunk: Buffer) => this.receive(chunk));
    // An error means that the other process has gone, which its owner learns from `close`.
    stream.on('error', () => undefined);
  }

  send(message: Outgoing): void {
    this.write(MESSAGE, Buffer.from(JSON.stringify(message)));
  }

  /** Returns false when the caller should wait for the stream's `drain`. */
  write(socket: number, bytes: Buffer): boolean {
    const header = Buffer.allocUnsafe(HEADER_BYTES);
    header.writeUInt32BE(bytes.length, 0);
    header.writeUInt32BE(socket, 4);
    this.stream.cork();
    this.stream.write(header);
    this.stream.write(bytes);
    this.stream.uncork();
    return !this.stream.writableNeedDrain;
  }

  private receive(chunk: Buffer): void {
    this.chunks.push(chunk);
    this.received += chunk.length;
    if (this.received < this.needed) return;
    let rest = this.chunks.length === 1 ? chunk : Buffer.concat(this.chunks);
    const frames: [socket: number, body: Buffer][] = [];
    for (;;) {
      this.needed = HEADER_BYTES + (rest.length < HEADER_BYTES ? 0 : rest.readUInt32BE(0));
      if (rest.length < this.needed) break;
      frames.push([rest.readUInt32BE(4), rest.subarray(HEADER_BYTES, this.needed)]);
      rest = rest.subarray(this.needed);
    }
    this.chunks = rest.length > 0 ? [rest] : [];
    this.received = rest.length;
    for (const [socket, body] of frames) {
      if (socket === MESSAGE) this.events.message(JSON.parse(body.toString()));
      else this.events.data(socket, body);
    }
  }
}
