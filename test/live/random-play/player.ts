/** Marks the kills that players asked for. */
export const KILL_REASON = 'killed-in-play';

const RECEIPT = 'sent-';
const CANNOT_SEND = '404';

/** A real client that acts without waiting for answers, and remembers what its server has shown it. */
export class Player {
  /** The channels that it is in, by their names on its network. */
  channels = new Set();
  /** The channels that it has not left since `startRound()`. */
  stayedIn = new Set();
  /** How often each message has arrived, by its id. */
  heard = new Map();
  /** The ids of its own messages that its server took while it was a member. */
  accepted = new Set();
  /** Set before the test itself ends the connection. */
  mayClose = false;
  isClosed = false;
  #renames = [];
  #lastLines;
  #nicksAsked = new Set();
  #nick;
  #read = 0;
  #refused = false;

  /** `id` is its real name, which its clones have too. */
  constructor(id, site, client) {
    Object.assign(this, { id, site, client });
    this.#nick = client.nick;
    void client.closed.then(() => this.#onClose());
  }

  get nick() {
    return this.client.nick;
  }

  /** What happened to it that no player asked for. A reset can cost it the reason for a kill, which the link then has. */
  get harms() {
    const wasDropped = this.#lastLines !== undefined && !this.site.killedInPlay.has(this.id);
    return [...this.#renames, ...(wasDropped ? [`${this.id} was disconnected: ${this.#lastLines}`] : [])];
  }

  send(line) {
    if (this.isClosed) return;
    this.site.trace.note(this.site.name, `${this.id} (${this.nick}): ${line}`);
    this.client.send(line);
  }

  rename(nick) {
    this.#nicksAsked.add(nick);
    this.send(`NICK ${nick}`);
  }

  /** The PING shows afterwards where in the server's answers this message was handled. */
  say(command, channel, id, text) {
    this.send(`${command} ${channel} :${id} ${text}`);
    if (!this.isClosed) this.client.send(`PING ${RECEIPT}${id}${channel}`);
  }

  startRound() {
    this.catchUp();
    this.stayedIn = new Set(this.channels);
  }

  /** Takes in the lines that have arrived since the last call. */
  catchUp() {
    const lines = this.client.received;
    for (const line of lines.slice(this.#read)) this.#see(line);
    this.#read = lines.length;
  }

  #see({ command, nick, params, text }) {
    const isOwn = nick === this.#nick;
    if (command === 'JOIN' && isOwn) this.channels.add(params[0]);
    else if ((command === 'PART' && isOwn) || (command === 'KICK' && params[1] === this.#nick)) {
      this.channels.delete(params[0]);
      this.stayedIn.delete(params[0]);
    } else if (command === 'NICK' && isOwn) {
      if (!this.#nicksAsked.has(params[0])) this.#renames.push(`${this.id} was renamed: ${text}`);
      this.#nick = params[0];
    } else if (command === 'PRIVMSG' || command === 'NOTICE') {
      const id = /\bsaid\d+\b/.exec(params[1])?.[0];
      if (id) this.heard.set(id, (this.heard.get(id) ?? 0) + 1);
    } else if (command === CANNOT_SEND) this.#refused = true;
    else if (command === 'PONG' && params.at(-1).startsWith(RECEIPT)) {
      const [id, channel] = params.at(-1).slice(RECEIPT.length).split(/(?=#)/);
      if (!this.#refused && this.channels.has(channel)) this.accepted.add(id);
      this.#refused = false;
    }
  }

  #onClose() {
    this.catchUp();
    this.isClosed = true;
    this.channels.clear();
    this.stayedIn.clear();
    const last = this.client.lines.slice(-2).join(' / ');
    if (!this.mayClose && !last.includes(KILL_REASON)) this.#lastLines = last;
  }
}
