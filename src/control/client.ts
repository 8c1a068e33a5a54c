import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { createInterface } from 'node:readline';
import { TrestleError } from '../errors.ts';
import { socketAddress } from './socket-address.ts';

/** Longer than a rehash may wait for a plugin's setup. */
const TIMEOUT_SECONDS = 120;

/** A connection to the control socket of a running Trestle. It makes one call at a time. */
export class ControlClient {
  private readonly lines: AsyncIterator<string>;

  /** Rejects with the system's error. */
  static async connect(path: string): Promise<ControlClient> {
    const { address, release } = socketAddress(path);
    const socket = connect(address);
    await once(socket, 'connect').finally(release);
    return new ControlClient(socket);
  }

  private constructor(private readonly socket: Socket) {
    this.lines = createInterface({ input: socket })[Symbol.asyncIterator]();
    socket.setTimeout(TIMEOUT_SECONDS * 1000, () =>
      socket.destroy(new Error(`it was silent for ${TIMEOUT_SECONDS} seconds`)),
    );
  }

  async call<Result>(method: string, params?: object): Promise<Result> {
    this.socket.write(`${JSON.stringify({ jsonrpc: '2.0', id: 1, method, params })}\n`);
    const line = await this.nextLine();
    if (line === undefined) throw new TrestleError('Trestle stopped before it answered.');
    const { result, error } = JSON.parse(line);
    if (error) throw new TrestleError(error.message);
    return result;
  }

  /** Resolves when Trestle has closed the connection. */
  async ended(): Promise<void> {
    while ((await this.nextLine()) !== undefined);
  }

  close(): void {
    this.socket.destroy();
  }

  private async nextLine(): Promise<string | undefined> {
    const { value } = await this.lines.next().catch((error: Error) => {
      throw new TrestleError(`Trestle did not answer: ${error.message}.`);
    });
    return value;
  }
}
