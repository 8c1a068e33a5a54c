import type { Dial, Transport, TransportEvents } from '../wire/transport.ts';

/** The uplink's end of one connection that exists in memory only. */
export class MemoryConnection implements Transport {
  open = true;
  /** While true, Trestle is told to wait after each write. */
  stalled = false;
  /** Called with each line that Trestle sends, as bytes in a latin-1 string. */
  onLine: (line: string) => void = () => {};
  /** Called once, whichever end closes. */
  onClose: () => void = () => {};
  private partial = '';

  constructor(private readonly events: TransportEvents) {}

  write(bytes: Buffer): boolean {
    const lines = (this.partial + bytes.toString('latin1')).split('\r\n');
    this.partial = lines.pop() ?? '';
    for (const line of lines) this.onLine(line);
    return !this.stalled;
  }

  async close(): Promise<void> {
    if (!this.open) return;
    this.open = false;
    this.onClose();
  }

  /** Delivers bytes to Trestle, which has applied every whole line of them when this returns. */
  feed(bytes: Buffer | string): void {
    if (this.open) this.events.data(Buffer.from(bytes));
  }

  resume(): void {
    this.stalled = false;
    this.events.drain();
  }

  drop(reason = 'the uplink closed the connection'): void {
    if (!this.open) return;
    this.open = false;
    this.onClose();
    this.events.closed(reason);
  }
}

/** Returns a `Dial` that connects in memory. `accept` gets each connection just before it opens, and may `drop` it. */
export function memoryDial(accept: (network: string, connection: MemoryConnection) => void): Dial {
  return (_config, events, network) => {
    const connection = new MemoryConnection(events);
    queueMicrotask(() => {
      if (connection.open) accept(network, connection);
      if (connection.open) events.open();
    });
    return connection;
  };
}
