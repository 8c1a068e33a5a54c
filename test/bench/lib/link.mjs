// The hub's end of one TS6 link.
import { EventEmitter, once } from 'node:events';
import { createServer } from 'node:net';
import { HOST, PASSWORD } from './settings.mjs';

const CAPAB = 'QS EX CHW IE KLN KNOCK TB UNKLN CLUSTER ENCAP SERVICES RSFNC SAVE EUID EOPMOD BAN MLOCK';

function parse(line) {
  const start = line[0] === '@' ? line.indexOf(' ') + 1 : 0;
  const cut = line.indexOf(' :', start);
  const params = line
    .slice(start, cut < 0 ? undefined : cut)
    .split(' ')
    .filter(Boolean);
  if (cut >= 0) params.push(line.slice(cut + 2));
  const source = params[0]?.[0] === ':' ? params.shift().slice(1) : null;
  return { source, command: params.shift(), params };
}

/** Emits 'message' with `{ source, command, params }` and the time of arrival for each line. */
export class Link extends EventEmitter {
  /** SID of the program under test. */
  peerSid = null;
  /** Clients that it has introduced: UID to `{ nick, realName }`. */
  clients = new Map();
  registered = false;
  linesReceived = 0;
  #server = createServer((socket) => this.#accept(socket));
  #socket = null;
  #partial = '';
  #pongs = 0;
  /** TS6 reads a PONG as the end of a burst, so ours wait here until the burst is sent. */
  #heldPongs = [];

  /** `run` gives the abort `signal`, `fail(reason)` and, optionally, `trace(text)`. */
  constructor(settings, run) {
    super();
    this.settings = settings;
    this.run = run;
  }

  async listen() {
    await once(this.#server.listen(this.settings.port, HOST), 'listening');
  }

  async close() {
    this.#socket?.destroy();
    await new Promise((resolve) => this.#server.close(resolve));
  }

  write(buffer) {
    this.#socket.write(buffer);
  }

  send(line) {
    this.run.trace?.(`${this.settings.name} > ${line}`);
    this.write(`${line}\r\n`);
  }

  /** Resolves with the arrival time of the line that makes `done()` true, or null after `limitMs`. */
  until(done, limitMs) {
    const { signal } = this.run;
    signal.throwIfAborted();
    if (done()) return Promise.resolve(performance.now());
    return new Promise((resolve, reject) => {
      const finish = (settle, value) => {
        clearTimeout(timer);
        this.off('message', onMessage);
        signal.removeEventListener('abort', onAbort);
        settle(value);
      };
      const onMessage = (_message, at) => done() && finish(resolve, at);
      const onAbort = () => finish(reject, signal.reason);
      const timer = limitMs && setTimeout(finish, limitMs, resolve, null);
      this.on('message', onMessage);
      signal.addEventListener('abort', onAbort);
    });
  }

  /** Sends a PING and resolves with the arrival time of its PONG. One at a time. */
  ping() {
    const expected = this.#pongs + 1;
    this.send(`PING :${this.settings.sid}`);
    return this.until(() => this.#pongs >= expected);
  }

  /** Sends the burst and the PING that ends it; resolves like `ping`. */
  burst(buffer) {
    this.write(buffer);
    const answered = this.ping();
    for (const line of this.#heldPongs) this.send(line);
    this.#heldPongs = null;
    return answered;
  }

  /** Resolves with the UID of the client called `nick`, or null if none appears in `limitMs`. */
  async findClient(nick, limitMs) {
    const find = () => [...this.clients].find(([, c]) => c.nick.toLowerCase() === nick.toLowerCase());
    await this.until(find, limitMs);
    return find()?.[0] ?? null;
  }

  #accept(socket) {
    if (this.#socket) return socket.destroy();
    this.#socket = socket.setNoDelay(true).setEncoding('latin1');
    socket.on('data', (chunk) => this.#receive(chunk));
    socket.on('error', (error) => this.#fail(error.message));
    socket.on('close', () => this.#fail('link closed'));
  }

  #fail(reason) {
    this.run.fail(`${this.settings.name}: ${reason}`);
  }

  #receive(chunk) {
    const at = performance.now();
    const lines = (this.#partial + chunk).split(/\r?\n/);
    this.#partial = lines.pop();
    for (const line of lines) {
      this.linesReceived++;
      this.run.trace?.(`${this.settings.name} < ${line}`);
      const message = parse(line);
      this.#handle(message);
      this.emit('message', message, at);
    }
  }

  #handle({ source, command, params }) {
    switch (command) {
      case 'PASS':
        if (params[0] !== PASSWORD) this.#fail('wrong link password');
        this.peerSid = params[3];
        break;
      case 'SERVER':
        if (!this.registered) this.#register();
        break;
      case 'PING':
        this.#pong(source ?? this.peerSid, params[1]);
        break;
      case 'PONG':
        this.#pongs++;
        break;
      case 'UID':
      case 'EUID':
        this.clients.set(params[7], { nick: params[0], realName: params.at(-1) });
        break;
      case 'ERROR':
        this.#fail(`ERROR ${params[0]}`);
        break;
    }
  }

  #register() {
    if (!this.peerSid) return this.#fail('SERVER came before a TS6 PASS');
    const { sid, hub } = this.settings;
    this.send(`PASS ${PASSWORD} TS 6 :${sid}`);
    this.send(`CAPAB :${CAPAB}`);
    this.send(`SERVER ${hub} 1 :Bench hub`);
    this.send(`SVINFO 6 6 0 :${Math.floor(Date.now() / 1000)}`);
    this.registered = true;
  }

  /** Answers for the hub, or for the leaf that the PING names. */
  #pong(asker, target) {
    const { hub, leaves } = this.settings;
    const server = leaves.find((leaf) => leaf.name === target || leaf.sid === target);
    const line = `:${server?.sid ?? this.settings.sid} PONG ${server?.name ?? hub} :${asker}`;
    if (this.#heldPongs) this.#heldPongs.push(line);
    else this.send(line);
  }
}
