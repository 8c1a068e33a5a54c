import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { createInterface } from 'node:readline';
import { MessageReader, piecesOf } from '../services/sasl/exchange.ts';
import { type Line, parseLine } from '../wire/line.ts';

const TIMEOUT_MS = 15_000;
/** The numerics that end an exchange. */
const OUTCOMES: Record<string, SaslOutcome> = {
  903: 'success',
  904: 'failure',
  905: 'failure',
  906: 'aborted',
  907: 'failure',
};

/** How a SASL exchange ended. */
export type SaslOutcome = 'success' | 'failure' | 'aborted';

/** A real client that has asked for the `sasl` capability, and has not finished connecting. */
export class SaslTestClient {
  /** The mechanisms that the server offers, where it says. */
  mechanisms: string[] = [];
  private readonly lines: AsyncIterator<string>;

  /** Resolves to undefined if the server does not offer SASL. */
  static async connect(nick: string, port: number, localAddress?: string): Promise<SaslTestClient | undefined> {
    const client = new SaslTestClient(connect({ host: '127.0.0.1', port, localAddress, noDelay: true }));
    await once(client.socket, 'connect');
    client.send('CAP LS 302', `NICK ${nick}`, 'USER sasl 0 * :SASL', 'CAP REQ :sasl');
    const { params } = await client.next(({ command, params }) => command === 'CAP' && /ACK|NAK/.test(params[1] ?? ''));
    if (params[1] === 'ACK') return client;
    client.close();
    return undefined;
  }

  private constructor(private readonly socket: Socket) {
    socket.setTimeout(TIMEOUT_MS, () => socket.destroy(new Error('The server has stopped answering')));
    this.lines = createInterface({ input: socket })[Symbol.asyncIterator]();
  }

  /** Gives one answer to each challenge, and gives up if they run out. Returns the challenges too. */
  async authenticate(mechanism: string, ...answers: string[]): Promise<{ outcome: SaslOutcome; challenges: string[] }> {
    const reader = new MessageReader();
    const challenges: string[] = [];
    this.send(`AUTHENTICATE ${mechanism}`);
    for (;;) {
      const { command, params } = await this.next(({ command }) => command === 'AUTHENTICATE' || command in OUTCOMES);
      const outcome = OUTCOMES[command];
      if (outcome) return { outcome, challenges };
      const challenge = reader.add(params[0] ?? '');
      if (challenge === 'incomplete') continue;
      const answer = answers[challenges.push(String(challenge)) - 1];
      this.send(...(answer === undefined ? ['*'] : piecesOf(answer)).map((piece) => `AUTHENTICATE ${piece}`));
    }
  }

  /** Finishes connecting. */
  async register(): Promise<void> {
    this.send('CAP END');
    await this.next(({ command }) => command === '001');
  }

  close(): void {
    this.socket.destroy();
  }

  private send(...lines: string[]): void {
    this.socket.write(`${lines.join('\r\n')}\r\n`);
  }

  private async next(wanted: (line: Line) => boolean): Promise<Line> {
    for (;;) {
      const { done, value } = await this.lines.next();
      if (done) throw new Error('The server has closed the connection');
      const line = parseLine(value);
      if (line.command === 'PING') this.send(`PONG :${line.params[0]}`);
      const list = line.command === '908' ? line.params[1] : / :?sasl=(\S+)/.exec(value)?.[1];
      if (list) this.mechanisms = list.split(',');
      if (wanted(line)) return line;
    }
  }
}
