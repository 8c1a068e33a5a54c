import assert from 'node:assert/strict';
import { EventEmitter, once } from 'node:events';
import { createServer } from 'node:net';
import { createInterface } from 'node:readline';
import { actionsOn } from '../../plugins/relay/model/actions.ts';
import { DIALECTS } from '../../plugins/relay/model/dialects.ts';
import { receive } from '../../plugins/relay/model/incoming.ts';
import { HUB, Network } from '../../plugins/relay/model/network.ts';
import { eventually } from './eventually.ts';

const ANSWER_TIMEOUT_MS = 40_000;

/** A simulated network of the Relay model on a loopback port. It emits `reply` for each notice to its oper. */
export class Hub extends EventEmitter {
  links = 0;
  /** When set, the next link is reset at this fraction of its burst. */
  dieAt;
  #sockets = new Set();
  #server = createServer((socket) => this.#accept(socket));

  constructor(index, random) {
    super();
    this.random = random;
    this.net = new Network(`n${index}`, DIALECTS[index], () => Math.floor(Date.now() / 1000));
    Object.assign(this, actionsOn(this.net, random, { length: 0, push() {} }));
  }

  async listen() {
    await once(this.#server.listen(0, '127.0.0.1'), 'listening');
    const address = { ip: '127.0.0.1', port: this.#server.address().port };
    const identity = { hostname: 'services.test', sid: '9SV', sidrange: '8##' };
    const passwords = { sendpass: 'linkpass', recvpass: 'linkpass' };
    this.block = { protocol: 'inspircd', target_version: 'insp3', autoconnect: 1, autoconnect_multiplier: 1 };
    Object.assign(this.block, address, identity, passwords);
    return this;
  }

  #accept(socket) {
    this.abandon();
    this.socket = socket.setNoDelay(true);
    this.#sockets.add(socket);
    this.links++;
    socket.on('close', () => {
      this.#sockets.delete(socket);
      if (this.socket === socket) this.abandon();
    });
    // A reset is what these tests are about.
    socket.on('error', () => {});
    createInterface(socket)
      .on('error', () => {})
      .on('line', (line) => this.socket === socket && this.#receive(line));
    this.net.accept({});
    this.flush();
  }

  #receive(line) {
    receive(this.net, line);
    const [, reply] = line.split(` NOTICE ${this.boss.uid} :`);
    if (reply) this.emit('reply', reply.replaceAll('\x02', ''));
    this.flush();
  }

  /** Sends what the network has to say. */
  flush() {
    if (this.net.outbox.length === 0) return;
    const { socket, dieAt } = this;
    const text = `${this.net.outbox.splice(0).join('\r\n')}\r\n`;
    if (dieAt === undefined || !this.net.linked) return void socket?.write(text);
    this.dieAt = undefined;
    this.abandon();
    socket.write(text.slice(0, Math.floor(text.length * dieAt)), () => setImmediate(() => socket.resetAndDestroy()));
  }

  /** Forgets the link and leaves its socket open, as a server does whose machine has lost power. */
  abandon() {
    this.socket = undefined;
    this.net.lose();
  }

  drop() {
    this.socket?.resetAndDestroy();
    this.abandon();
  }

  /** Resolves once Trestle's bots are on the network. */
  linked() {
    return eventually(() =>
      assert(this.net.userByNick('Trestle') && this.net.userByNick('ModeBot'), 'it does not link'),
    );
  }

  /** Has a user, by default the oper, give a command. */
  tell(bot, text, { uid } = this.boss) {
    this.net.send(`:${uid} PRIVMSG ${this.net.userByNick(bot)?.uid} :${text}`);
    this.flush();
  }

  /** The first line of the answer. */
  async ask(bot, text) {
    this.tell(bot, text);
    const [reply] = await once(this, 'reply', { signal: AbortSignal.timeout(ANSWER_TIMEOUT_MS) });
    return reply;
  }

  /** Connects a user whose names have never been seen before, and who joins `channels`. */
  arrive(channels) {
    const { net } = this;
    const number = ++net.serial;
    const tag = number.toString(36);
    const user = { uid: `${HUB}B${tag.toUpperCase().padStart(5, '0')}`, nick: `u${tag}`, ident: `i${tag}`, away: '' };
    const address = { host: `${tag}.example`, realhost: `secret-host-${tag}`, ip: `203.0.113.${number % 250}` };
    Object.assign(user, address, { ts: net.now(), realname: `${net.name}-${number}`, ours: true });
    net.users.set(user.uid, user);
    net.introduce(user);
    for (const name of channels) {
      const channel = net.channel(name) ?? net.addChannel(name, net.now());
      channel.members.set(user.uid, { id: ++net.serial, status: new Set() });
      net.sendJoin(HUB, channel, [user.uid]);
    }
    return user;
  }

  async close() {
    for (const socket of this.#sockets) socket.destroy();
    await once(this.#server.close(), 'close');
  }
}
