import { once } from 'node:events';
import { connect, createServer } from 'node:net';

/** One direction of a link. Its lines keep their order, whatever their delays. */
class Direction {
  #queue = [];
  #timer;
  #held = false;

  constructor(name, proxy) {
    Object.assign(this, { name, proxy });
  }

  /** The lines that have entered and not yet left. */
  get waiting() {
    return this.#queue.flatMap(({ passage }) => passage?.line ?? []);
  }

  /** Lets nothing pass until `release()`. */
  hold() {
    this.#held = true;
  }

  release() {
    this.#held = false;
    this.#deliver();
  }

  /** The end of `from` travels like a line, so that what was sent before it still arrives. */
  carry(from, to) {
    let rest = '';
    from.setEncoding('latin1').on('data', (chunk) => {
      const lines = (rest + chunk).split('\n');
      rest = lines.pop();
      const sent = performance.now();
      const due = sent + this.proxy.delay();
      for (const raw of lines) {
        const line = Buffer.from(raw.replace(/\r$/, ''), 'latin1').toString();
        const passage = { direction: this.name, line, sent, arrived: undefined };
        this.proxy.onLine(passage);
        this.#queue.push({ due, to, raw, passage });
      }
      this.#deliver();
    });
    from.on('close', () => {
      this.#queue.push({ due: 0, to });
      this.#deliver();
    });
  }

  #deliver() {
    clearTimeout(this.#timer);
    while (!this.#held && this.#queue[0]?.due <= performance.now()) {
      const { to, raw, passage } = this.#queue.shift();
      if (raw === undefined) to.end();
      else if (to.writable) {
        passage.arrived = performance.now();
        to.cork();
        to.write(`${raw}\n`, 'latin1');
        process.nextTick(() => to.uncork());
      }
    }
    if (!this.#held && this.#queue.length > 0)
      this.#timer = setTimeout(() => this.#deliver(), this.#queue[0].due - performance.now());
  }
}

/**
 * Sits between Trestle and an IRCd on loopback, and delays lines so that they cross. Give Trestle `link`.
 *
 * `lag` is the milliseconds that each direction takes, or a function that gives them for each packet. It can be changed
 * at any time. For an exact crossing, `hold()` and `release()` `toIrcd` or `toTrestle` instead.
 */
export class DelayingProxy {
  toIrcd = new Direction('toIrcd', this);
  toTrestle = new Direction('toTrestle', this);
  /** Called with `{ direction, line, sent }` as a line enters. Its `arrived` is set when the line leaves. */
  onLine = () => {};
  /** How often Trestle has reached the IRCd. */
  connections = 0;
  #sockets = new Set();
  #server = createServer({ noDelay: true }, (socket) => this.#accept(socket));

  static async start(ircd, lag = 0) {
    const proxy = Object.assign(new DelayingProxy(), { ircd, lag });
    await once(proxy.#server.listen(0, '127.0.0.1'), 'listening');
    return proxy;
  }

  get link() {
    return { ...this.ircd.link, port: this.#server.address().port };
  }

  delay() {
    return typeof this.lag === 'function' ? this.lag() : this.lag;
  }

  /** Cuts the link, and loses what was on its way. */
  cut() {
    for (const socket of this.#sockets) socket.destroy();
  }

  async stop() {
    this.cut();
    await new Promise((resolve) => this.#server.close(resolve));
  }

  #accept(trestle) {
    const ircd = connect({ host: '127.0.0.1', port: this.ircd.serverPort, noDelay: true }, () => this.connections++);
    for (const socket of [trestle, ircd]) {
      this.#sockets.add(socket);
      socket.on('error', () => {}).on('close', () => this.#sockets.delete(socket));
    }
    this.toIrcd.carry(trestle, ircd);
    this.toTrestle.carry(ircd, trestle);
  }
}
