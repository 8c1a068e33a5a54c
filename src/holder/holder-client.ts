import { Duplex } from 'node:stream';
import { TrestleError } from '../errors.ts';
import type { Dial, Endpoint, Transport, TransportEvents } from '../wire/transport.ts';
import { type Request, SNAPSHOT, type Start, type ToHolder, type ToWorker } from './messages.ts';
import { Pipe } from './pipe.ts';

/** How much a link may write before it waits to hear that the uplink has taken it. */
const WINDOW_BYTES = 256 * 1024;

export interface HolderEvents {
  /** Before a take-over: call `checked` if all is well, and otherwise print why not and exit. */
  check(request: unknown): void;
  start(start: Start, snapshot: Buffer | undefined): void;
  signal(signal: string): void;
  /** The holder has gone, and all sockets with it. */
  lost(): void;
}

/** A network's block holds secrets that the holder has no use for. */
function endpointOf(config: Endpoint): Endpoint {
  const entries = Object.entries(config).filter(([key]) => /^(ip|port|ipv6|bindhost|ssl.*)$/.test(key));
  return Object.fromEntries(entries) as unknown as Endpoint;
}

/** A worker's way to its holder, and to the sockets that are held for it. */
export class HolderClient {
  private readonly pipe: Pipe<ToWorker, ToHolder>;
  private readonly links = new Map<number, TransportEvents>();
  private readonly clients = new Map<number, Duplex>();
  private readonly requests = new Map<Request['type'], (result: unknown, error: string | undefined) => void>();
  /** The last worker's links that this one has not taken up. */
  private readonly leftOpen = new Set<number>();
  private readonly sockets = new WeakMap<Transport, number>();
  /** The links' input that is not being handled: from `holdInput` on, and from `resume` until `started`. */
  private readonly heldInput = new Map<number, Buffer[]>();
  private waitingClients: readonly number[] = [];
  private onClient: ((client: Duplex) => void) | undefined;
  private snapshot: Buffer | undefined;
  private nextLink = 1;

  constructor(
    stream: Duplex,
    private readonly events: HolderEvents,
  ) {
    this.pipe = new Pipe(stream, {
      message: (message) => this.receive(message),
      data: (socket, bytes) => {
        if (socket === SNAPSHOT) this.snapshot = bytes;
        else if (this.heldInput.has(socket)) this.heldInput.get(socket)?.push(bytes);
        else if (this.links.has(socket)) this.links.get(socket)?.data(bytes);
        else this.clients.get(socket)?.push(bytes);
      },
    });
    stream.on('close', () => events.lost());
  }

  readonly dial: Dial = (endpoint, events) => {
    const socket = this.nextLink;
    this.nextLink += 2;
    this.pipe.send({ type: 'dial', socket, endpoint: endpointOf(endpoint) });
    return this.transport(socket, events);
  };

  /** Takes up a link that the last worker left open. It gets no `open` event, and `unread` as its first input. */
  resume(socket: number, events: TransportEvents, unread: Buffer): Transport {
    if (!this.leftOpen.delete(socket)) throw new TrestleError('its connection has closed');
    this.heldInput.set(socket, [unread]);
    return this.transport(socket, events);
  }

  /** Locks the data and writes the PID file, in the holder's name. Both last until the holder ends. */
  async lock(database: string, pidFile: string): Promise<void> {
    await this.request({ type: 'lock', database, pidFile });
  }

  async listen(path: string, onClient: (client: Duplex) => void): Promise<void> {
    await this.request({ type: 'listen', path });
    this.onClient = onClient;
  }

  /** Closes a link of the last worker's, unless it has been taken up. */
  closeLink(socket: number): void {
    if (this.leftOpen.delete(socket)) this.pipe.send({ type: 'close', socket });
  }

  closeLinksExcept(kept: readonly number[]): void {
    for (const socket of this.leftOpen) if (!kept.includes(socket)) this.closeLink(socket);
  }

  checked(result: unknown): void {
    this.pipe.send({ type: 'checked', result });
  }

  /** Lets the input in, beginning with what has waited. */
  started(): void {
    for (const socket of this.waitingClients) this.accept(socket);
    this.pipe.send({ type: 'started' });
    for (const [socket, chunks] of this.heldInput) for (const chunk of chunks) this.links.get(socket)?.data(chunk);
    this.heldInput.clear();
  }

  /** Starts the next worker. Resolves to the result of its check, or rejects with its own words. */
  prepareSuccessor(request: unknown): Promise<unknown> {
    return this.request({ type: 'prepare', request });
  }

  /** From this moment on, no link gets another line. What still arrives is kept for the snapshot. */
  holdInput(): void {
    for (const socket of this.links.keys()) this.heldInput.set(socket, []);
  }

  heldInputOf(socket: number): readonly Buffer[] {
    return this.heldInput.get(socket) ?? [];
  }

  socketOf(transport: Transport): number {
    const socket = this.sockets.get(transport);
    if (socket === undefined) throw new Error('the holder does not hold its connection');
    return socket;
  }

  /** Resolves once all the input for this worker has arrived. */
  async pause(): Promise<void> {
    await this.request({ type: 'pause' });
  }

  /** The next worker gets this snapshot once this one has exited. */
  leaveSnapshot(snapshot: Buffer): void {
    this.pipe.write(SNAPSHOT, snapshot);
  }

  /** Tells the holder to end with this worker. */
  shutDown(): void {
    this.pipe.send({ type: 'shutdown' });
  }

  /** Resolves once the holder can read all that was sent. */
  flush(): Promise<void> {
    return new Promise((resolve) => this.pipe.stream.write('', () => resolve()));
  }

  private request(request: Request): Promise<unknown> {
    return new Promise((resolve, reject) => {
      this.requests.set(request.type, (result, error) =>
        error === undefined ? resolve(result) : reject(new TrestleError(error)),
      );
      this.pipe.send(request);
    });
  }

  private receive(message: ToWorker): void {
    switch (message.type) {
      case 'check':
        this.events.check(message.request);
        break;
      case 'start':
        this.start(message);
        break;
      case 'signal':
        this.events.signal(message.signal);
        break;
      case 'answer':
        this.requests.get(message.to)?.(message.result, message.error);
        break;
      case 'accepted':
        this.accept(message.socket);
        break;
      case 'open':
        this.links.get(message.socket)?.open();
        break;
      case 'drain':
        this.links.get(message.socket)?.drain();
        break;
      case 'end':
        this.clients.get(message.socket)?.push(null);
        break;
      case 'closed':
        this.closed(message.socket, message.reason);
        break;
    }
  }

  private start(start: Start): void {
    const { snapshot } = this;
    this.snapshot = undefined;
    this.nextLink = start.nextLink;
    this.waitingClients = start.clients;
    for (const socket of start.links) this.leftOpen.add(socket);
    this.events.start(start, snapshot);
  }

  private closed(socket: number, reason: string): void {
    const link = this.links.get(socket);
    this.links.delete(socket);
    link?.closed(reason);
    this.clients.get(socket)?.destroy();
    this.clients.delete(socket);
  }

  private accept(socket: number): void {
    const client = new Duplex({
      read() {},
      write: (bytes: Buffer, _encoding, done) => {
        this.pipe.write(socket, bytes);
        done();
      },
      final: (done) => {
        this.pipe.send({ type: 'close', socket });
        done();
      },
    });
    this.clients.set(socket, client);
    this.onClient?.(client);
  }

  private transport(socket: number, events: TransportEvents): Transport {
    let unconfirmed = 0;
    this.links.set(socket, {
      ...events,
      drain() {
        unconfirmed = 0;
        events.drain();
      },
    });
    const transport: Transport = {
      write: (bytes) => {
        this.pipe.write(socket, bytes);
        const wasOpen = unconfirmed < WINDOW_BYTES;
        unconfirmed += bytes.length;
        if (unconfirmed < WINDOW_BYTES) return true;
        if (wasOpen) this.pipe.send({ type: 'flush', socket });
        return false;
      },
      // The holder gives the last lines their time to leave, also after this worker has gone.
      close: () => {
        this.links.delete(socket);
        this.pipe.send({ type: 'close', socket });
        return this.flush();
      },
    };
    this.sockets.set(transport, socket);
    return transport;
  }
}
