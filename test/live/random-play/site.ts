import { startIrcd } from '../../../src/testing/ircd/index.ts';
import { DelayingProxy } from '../support/delaying-proxy.ts';
import { FLAGS, IRCDS, STATUSES } from './ircds.ts';
import { KILL_REASON, Player } from './player.ts';

const KEEPALIVE = /^(@\S+ )?(:\S+ )?P[IO]NG /;
const REMOVAL = /^(@\S+ )?(:\S+ )?(KICK|KILL) /;

/** One network: a real IRCd, the proxy on its link, its players, and an oper who stays out of the channels. */
export class Site {
  /** Every player that there has been. */
  players = [];
  /** Counts the lines on the link, other than pings. */
  traffic = 0;
  /** Set from the moment that the test ends the link until Trestle has linked again. */
  mayBeUnlinked = true;
  isUp = false;
  /** The channels as they were last seen, by their names here. */
  views = new Map();
  /** Each channel's members at the last glance. Players choose their targets from these. */
  lastMembers = new Map();
  /** The users who, or whose clones, were kicked or killed here in this round. */
  removed = new Set();
  /** The users whom the link has reported gone by a player's KILL. */
  killedInPlay = new Set();
  #serial = 0;

  constructor(name, kind, trace) {
    Object.assign(this, { name, kind, trace, traits: IRCDS[kind], flags: { ...FLAGS, ...IRCDS[kind].flags } });
  }

  async start(lag, options = {}) {
    this.ircd = await startIrcd(this.kind, { ...options, extraConfig: this.traits.extraConfig });
    this.proxy = await DelayingProxy.start(this.ircd, lag);
    this.proxy.onLine = (passage) => {
      this.trace.pass(this.name, passage);
      if (!KEEPALIVE.test(passage.line)) this.traffic++;
      if (passage.line.includes(KILL_REASON)) this.killedInPlay.add(passage.names.at(-1));
      if (REMOVAL.test(passage.line)) this.removed.add(passage.names.at(-1));
    };
    await this.#connectOper();
  }

  async #connectOper() {
    const client = await this.ircd.connect(`boss${this.name}`, { realname: `${this.name}-oper`, unlimited: true });
    await client.oper(this.traits.oper);
    if (this.traits.operModes) await client.request(`MODE ${client.nick} ${this.traits.operModes}`);
    // A ban can forward only to a channel that exists and takes anyone's forwards.
    await client.join('#overflow');
    if (this.traits.family === 'ts6') await client.request('MODE #overflow +F');
    this.oper = new Player(`${this.name}-oper`, this, client);
    this.players.push(this.oper);
    const support = client.received.flatMap(({ command, params }) => (command === '005' ? params : []));
    const token = (name) => support.find((word) => word.startsWith(`${name}=`))?.slice(name.length + 1);
    this.statuses = [...token('PREFIX').split(')')[1]].flatMap((prefix) => STATUSES[prefix] ?? []);
    this.topicLength = Number(token('TOPICLEN'));
    this.isUp = true;
  }

  get online() {
    return this.players.filter((player) => !player.isClosed && player !== this.oper);
  }

  /** Resolves to undefined if the nick is taken, or if the IRCd is restarting. */
  async connect(nick, ident) {
    const id = `${this.name}-${++this.#serial}`;
    const { oper } = this;
    this.trace.note(this.name, `${id} connects as ${nick}`);
    try {
      const player = new Player(id, this, await this.ircd.connect(nick, { ident, realname: id, unlimited: true }));
      player.mayClose = oper.mayClose;
      this.players.push(player);
      return player;
    } catch (error) {
      // An IRCd drops a connection that is still registering when a server introduces its nick.
      if (oper.mayClose || /could not register: \S+ 43\d |\(Overridden\)/.test(error.message)) return undefined;
      throw error;
    }
  }

  async restart() {
    this.trace.note(this.name, 'the IRCd restarts');
    Object.assign(this, { isUp: false, mayBeUnlinked: true });
    for (const player of this.players) player.mayClose = true;
    await this.ircd.restart();
    await this.#connectOper();
  }

  /** The users that a WHO shows. `id` is the real name. */
  async who(target, { client } = this.oper) {
    return (await client.request(`WHO ${target}`))
      .filter(({ command }) => command === '352')
      .map(({ params: [, , , , server, nick, flags, rest] }) => ({
        id: rest.replace(/^\d+ /, ''),
        nick,
        server,
        away: flags.startsWith('G'),
        statuses: [...flags].flatMap((prefix) => STATUSES[prefix] ?? []),
      }));
  }

  /** On Solanum, a single star would mean the oper's own channel. */
  everyone() {
    return this.who('?*');
  }

  /** The client that can see most of a channel. */
  #lookerAt(name) {
    return (this.traits.hidesFromOpers && this.online.find(({ channels }) => channels.has(name))) || this.oper;
  }

  async glanceAt(name) {
    const looker = this.#lookerAt(name);
    try {
      this.lastMembers.set(name, await this.who((this.traits.spy ?? '') + name, looker));
    } catch (error) {
      if (!/the connection closed/.test(error.message)) throw error;
    }
  }

  /** InspIRCd shows an outsider the key only in CHECK. Only the join flood mode comes before it. */
  async #hiddenKey(name) {
    const reply = await this.oper.client.request(`CHECK ${name}`);
    return reply
      .find(({ params }) => params[1] === 'modes')
      .params[2].replace(/ \d+:\d+/, '')
      .split(' ')[1];
  }

  /** Asks the IRCd for all that a client can see of a channel. What it hides from this client is left undefined. */
  async look(name) {
    const { spy = '', lists, hidesFromOpers } = this.traits;
    const looker = this.#lookerAt(name);
    const { client } = looker;
    const view = { site: this, name, label: this.name + name };
    view.members = await this.who(spy + name, looker);
    if (view.members.length > 0 && (looker !== this.oper || !hidesFromOpers)) {
      const [modes, topic, ...masks] = await Promise.all([
        client.modes(spy + name),
        client.topic(spy + name),
        ...Array.from(lists, (letter) => client.list(name, letter)),
      ]);
      if (modes.k === '<key>') modes.k = await this.#hiddenKey(name);
      const ts = client.received.findLast(({ command, params }) => command === '329' && params[1].endsWith(name))
        .params[2];
      const entries = masks.flatMap((list, i) => list.map((mask) => `${lists[i]} ${mask}`));
      Object.assign(view, { modes, ts, topic: topic ?? '', entries });
    }
    this.views.set(name, view);
    this.lastMembers.set(name, view.members);
    return view;
  }

  async stop() {
    for (const player of this.players) player.mayClose = true;
    await Promise.all([this.proxy?.stop(), this.ircd?.stop()]);
  }
}
