import { readFileSync } from 'node:fs';
import type { Socket } from 'node:net';
import { Client, ircLineParser } from 'irc-framework';
import { Inbox, type Line, type LineMatcher, toPredicate } from './inbox.ts';
import {
  findReply,
  isNumeric,
  isRefusal,
  readList,
  readModes,
  readNames,
  readSupport,
  readWhois,
  type Whois,
} from './replies.ts';

export type { Line, LineMatcher, Whois };

/** The options of `TestClient.connect`. */
export interface TestClientOptions {
  /** The server's address. Default: 127.0.0.1. */
  host?: string;
  port: number;
  /** Default: the nick's letters and digits, in lower case. */
  ident?: string;
  /** Default: the nick. */
  realname?: string;
  /** Connects by TLS. The server's certificate is not verified. */
  tls?: boolean;
  /** Paths of a client certificate and its key. Implies `tls`. */
  certificate?: { certFile: string; keyFile: string };
  /** The address to connect from, such as 127.0.0.11. */
  localAddress?: string;
  /** Capabilities to request beyond irc-framework's own, such as `chghost`. */
  capabilities?: string[];
  /** Milliseconds that any wait may take. Default: 15000. */
  timeout?: number;
}

const BARRIER = 'barrier-';

// The connection runs in latin-1, a character a byte, so that any bytes pass through irc-framework unchanged.
const toWire = (text: string | Uint8Array): string => Buffer.from(text).toString('latin1');

function fromWire(wire: string): Line {
  const bytes = Buffer.from(wire.replace(/\r?\n$/, ''), 'latin1');
  const decoded = bytes.toString();
  const { tags, prefix, nick, command, params } = ircLineParser(decoded);
  return { text: decoded.replace(/^@\S* +/, ''), bytes, tags, source: prefix, nick, command, params };
}

const isBarrier = (line: Line): boolean => line.command === 'PONG' && line.text.includes(BARRIER);

/** A real IRC client for tests. It waits on what the server sends, never on the clock. */
export class TestClient {
  /** Resolves when the connection has closed, for whatever reason. */
  readonly closed: Promise<void>;
  readonly #client = new Client();
  readonly #inbox = new Inbox(() => this.#nick);
  readonly #consumed = new WeakSet<Line>();
  readonly #timeout: number;
  #nick: string;
  #synced = 0;
  #barriers = 0;

  /** Connects and registers. Rejects with the server's reason if it refuses. */
  static async connect(nick: string, options: TestClientOptions): Promise<TestClient> {
    const client = new TestClient(nick, options);
    try {
      const answer = await client.#next('the welcome', (line) => line.command === '001' || isRefusal(line));
      if (isRefusal(answer)) throw new Error(`${nick} could not register: ${answer.text}`);
      await client.sync();
      return client;
    } catch (error) {
      await client.disconnect();
      throw error;
    }
  }

  private constructor(nick: string, options: TestClientOptions) {
    const { certificate } = options;
    this.#nick = nick;
    this.#timeout = options.timeout ?? 15_000;
    this.closed = new Promise((resolve) => {
      this.#client.on('socket close', (error) => {
        this.#inbox.close(`the connection closed${error ? ` (${error.message})` : ''}`);
        resolve();
      });
    });
    this.#client.on('raw', (event) => {
      if (event.from_server && event.line.trim()) this.#receive(fromWire(event.line));
    });
    this.#client.requestCap(options.capabilities ?? []);
    this.#client.connect({
      host: options.host ?? '127.0.0.1',
      port: options.port,
      nick: toWire(nick),
      username: toWire(options.ident ?? (nick.toLowerCase().replace(/[^a-z0-9]/g, '') || 'user')),
      gecos: toWire(options.realname ?? nick),
      encoding: 'latin1',
      version: null,
      tls: options.tls || certificate !== undefined,
      rejectUnauthorized: false,
      client_certificate: certificate && {
        certificate: readFileSync(certificate.certFile, 'utf8'),
        private_key: readFileSync(certificate.keyFile, 'utf8'),
      },
      outgoing_addr: options.localAddress,
      auto_reconnect: false,
      ping_interval: 0,
      ping_timeout: 0,
    });
  }

  /** Follows nick changes, forced ones too. */
  get nick(): string {
    return this.#nick;
  }

  /** Every line received so far, parsed. */
  get received(): Line[] {
    return this.#inbox.lines.filter((line) => !isBarrier(line));
  }

  /** The text of every line received so far. */
  get lines(): string[] {
    return this.received.map((line) => line.text);
  }

  /** Sends one line: a string as UTF-8, bytes as they are. */
  send(line: string | Uint8Array): void {
    const wire = toWire(line);
    if (/[\r\n]/.test(wire)) throw new Error('send() takes one line, without a line ending');
    // Lines sent together leave in one packet. One by one, each would wait 40 ms for the acknowledgement of the last.
    const { socket } = (this.#client.connection as { transport?: { socket?: Socket } }).transport ?? {};
    socket?.setNoDelay().cork();
    process.nextTick(() => socket?.uncork());
    this.#client.connection.write(wire);
  }

  /** Sends a PRIVMSG and returns at once. Wait for the answer with `expect`. */
  say(target: string, text: string): void {
    this.send(`PRIVMSG ${target} :${text}`);
  }

  /** Waits for the oldest matching line that is not yet consumed, and consumes that line alone. */
  expect(matcher: LineMatcher, { timeout = this.#timeout } = {}): Promise<Line> {
    const matches = toPredicate(matcher);
    return this.#inbox.wait(String(matcher), this.#synced, timeout, (line) => {
      if (this.#consumed.has(line) || isBarrier(line) || !matches(line)) return false;
      this.#consumed.add(line);
      return true;
    });
  }

  /**
   * Waits until this client's server has handled all it sent. Returns the lines since the last `sync()`, and
   * consumes them. An answer from another server may still be on its way: `expect()` that.
   */
  async sync(): Promise<string[]> {
    const end = await this.#barrier();
    const lines = this.#inbox.lines.slice(this.#synced, end);
    this.#synced = end;
    return lines.filter((line) => !isBarrier(line)).map((line) => line.text);
  }

  /** Opers up. The default name and password are those that `startIrcd` sets up. */
  async oper(name = 'oper', password = 'operpass'): Promise<void> {
    const answer = this.#next('the answer to OPER', (line) => line.command === '381' || isRefusal(line));
    this.send(`OPER ${name} ${password}`);
    const line = await answer;
    if (isRefusal(line)) throw new Error(`${this.#nick} was refused OPER: ${line.text}`);
    await this.#barrier();
  }

  /** Joins a channel. It rejects with the server's reason if the server refuses. */
  async join(channel: string, key?: string): Promise<void> {
    await this.#ask(key ? `JOIN ${channel} ${key}` : `JOIN ${channel}`);
  }

  /**
   * Gives each member's prefixes, such as `{ alice: '@+', bob: '' }`. The result is empty if there is no such channel.
   */
  async names(channel: string): Promise<Record<string, string>> {
    return readNames(await this.request(`NAMES ${channel}`), this.#support('PREFIX').replace(/^.*\)/, ''));
  }

  /** Resolves to the channel's modes, such as `{ n: true, l: '30' }`. */
  async modes(channel: string): Promise<Record<string, string | true>> {
    const reply = findReply(await this.#ask(`MODE ${channel}`), '324');
    if (!reply) throw new Error(`The server did not give the modes of ${channel}`);
    return readModes(reply, this.#support('CHANMODES').split(',').slice(1, 3).join(''));
  }

  /** Resolves to the masks on a list mode, such as `b`. */
  async list(channel: string, letter: string): Promise<string[]> {
    return readList(await this.#ask(`MODE ${channel} +${letter}`));
  }

  /** Resolves to the channel's topic, or null if it has none. */
  async topic(channel: string): Promise<string | null> {
    return findReply(await this.#ask(`TOPIC ${channel}`), '332')?.params[2] || null;
  }

  /** Sends a WHOIS, and resolves to null if there is no such user. With `remote`, the user's own server is asked. */
  async whois(nick: string, { remote = false } = {}): Promise<Whois | null> {
    if (!remote) return readWhois(await this.request(`WHOIS ${nick}`));
    const start = await this.#barrier();
    const answer = this.#next(`the end of WHOIS ${nick}`, (line) => ['318', '402'].includes(line.command));
    this.send(`WHOIS ${nick} ${nick}`);
    return readWhois(this.#takeNumerics(start, this.#inbox.lines.lastIndexOf(await answer) + 1));
  }

  /** Sends a command that this client's own server answers, and consumes and returns the numerics it gave. */
  async request(command: string): Promise<Line[]> {
    const before = this.#barrier();
    // Should send() throw, nobody would await this barrier.
    before.catch(() => {});
    this.send(command);
    return this.#takeNumerics(...(await Promise.all([before, this.#barrier()])));
  }

  /** Sends QUIT and waits for the server to close the connection. */
  async quit(reason = 'Leaving'): Promise<void> {
    this.send(`QUIT :${reason}`);
    const timer = setTimeout(() => this.disconnect(), this.#timeout);
    await this.closed;
    clearTimeout(timer);
  }

  /** Drops the connection without a QUIT. */
  disconnect(): Promise<void> {
    this.#client.connection.end(undefined, true);
    return this.closed;
  }

  #receive(line: Line): void {
    if (line.command === '001' || (line.command === 'NICK' && line.nick === this.#nick)) {
      this.#nick = line.params[0] ?? this.#nick;
    }
    this.#inbox.add(line);
  }

  #support(token: string): string {
    return readSupport(this.#inbox.lines, token);
  }

  #next(what: string, accept: (line: Line) => boolean): Promise<Line> {
    return this.#inbox.wait(what, this.#inbox.lines.length, this.#timeout, accept);
  }

  /** Sends a PING and waits for its PONG, which proves that earlier lines were handled. Returns the PONG's index. */
  async #barrier(): Promise<number> {
    const token = `${BARRIER}${++this.#barriers}`;
    const pong = this.#next('a PONG', (line) => line.command === 'PONG' && line.params.at(-1) === token);
    this.send(`PING ${token}`);
    return this.#inbox.lines.lastIndexOf(await pong);
  }

  #takeNumerics(start: number, end: number): Line[] {
    const numerics = this.#inbox.lines.slice(start, end).filter(isNumeric);
    for (const line of numerics) this.#consumed.add(line);
    return numerics;
  }

  async #ask(command: string): Promise<Line[]> {
    const reply = await this.request(command);
    const refusal = reply.find(isRefusal);
    if (refusal) throw new Error(`${this.#nick} was refused ${command}: ${refusal.text}`);
    return reply;
  }
}
