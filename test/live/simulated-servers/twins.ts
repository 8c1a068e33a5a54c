import { once } from 'node:events';
import { connect } from 'node:net';
import { createInterface } from 'node:readline';
import { ircLineParser } from 'irc-framework';
import { Inbox } from '../../../src/testing/inbox.ts';
import { receive } from '../../plugins/relay/model/incoming.ts';
import { localCommands } from '../../plugins/relay/model/locals.ts';
import { Network } from '../../plugins/relay/model/network.ts';
import { Site } from '../random-play/site.ts';
import { Trace } from '../random-play/trace.ts';

/** What the simulated servers leave out: notices, pings, and facts that Relay's tests do not use. */
const NOT_SIMULATED =
  /^(PING|PONG|SLOG|MD|METADATA|MLOCK|SNONOTICE|ENCAP|NOTICE|REPUTATION|NETINFO|SINFO|WALLOPS|436)$/;
const FREE_TEXT = ['KILL', 'KICK', 'PART', 'QUIT', 'SQUIT', 'RSQUIT'];

const sorted = (items) => [...items].sort();

/** A line without what two servers may word differently: reasons, setters, membership ids, and the order in a list. */
function gist(text) {
  const { prefix, command, params } = ircLineParser(text.replace(/ {2,}/g, ' '));
  if (NOT_SIMULATED.test(command)) return [];
  const kept = FREE_TEXT.includes(command) || /^\d+$/.test(command) ? params.slice(0, -1) : params;
  if (command === 'IJOIN' || (command === 'KICK' && kept.length > 2)) kept.pop();
  if (/TOPIC$/.test(command) && kept.length > 3)
    kept.splice(command === 'TOPIC' ? 1 : 3, kept.length === 4 && command === 'FTOPIC' ? 0 : 1);
  const words = kept.flatMap((param) => param.trim().split(' ')).map((word) => word.replace(/:\d+$/, ''));
  const changes = (word) =>
    /^[+-][a-zA-Z+-]*$/.test(word)
      ? Array.from(
          word.matchAll(/[a-zA-Z]/g),
          ({ 0: letter, index }) => /[+-](?=[a-zA-Z]*$)/.exec(word.slice(0, index))[0] + letter,
        )
      : word;
  return `${prefix} ${command} ${sorted(words.flatMap(changes)).join(' ')}`;
}

/** A real IRCd and its simulation, each linked to a scripted server that says the same to both. */
export class Twins {
  /** All that was played, to be shown when the two differ. */
  history = [];
  /** The real server's users, each with its `client` and its twin `user` in the simulation. */
  locals = [];
  #inbox = new Inbox(() => 'the link');
  #read = 0;
  #time = Math.floor(Date.now() / 1000);

  constructor(kind, dialect, script) {
    this.site = new Site('a', kind, new Trace());
    this.net = new Network('test', dialect, () => this.#time);
    Object.assign(this, { script, command: localCommands(this.net) });
  }

  async start() {
    await this.site.start(0);
    this.socket = connect({ host: '127.0.0.1', port: this.site.ircd.serverPort, noDelay: true });
    await once(this.socket, 'connect');
    createInterface(this.socket).on('line', (text) => this.#inbox.add({ text }));
    this.socket.on('close', () => this.#inbox.close('it closed'));
    this.net.accept({});
    for (const line of this.script.handshake(this.#time)) this.#send(line);
    await this.#answers();
    this.net.outbox.length = 0;
  }

  async stop() {
    this.socket?.destroy();
    await this.site.stop();
  }

  #send(line) {
    this.socket.write(`${line}\r\n`);
    receive(this.net, line);
  }

  /** The real server's lines since the last call. */
  async #answers() {
    const pong = this.#inbox.wait('a PONG', this.#read, 15_000, ({ text }) => / PONG /.test(text));
    this.socket.write(`${this.script.ping}\r\n`);
    const end = this.#inbox.lines.lastIndexOf(await pong) + 1;
    const lines = this.#inbox.lines.slice(this.#read, end).map(({ text }) => text.replace(/^@\S+ /, ''));
    this.#read = end;
    return lines;
  }

  /** Connects a real client, who is made an oper so that the real server checks no ranks either. */
  async connect(nick) {
    const { client } = await this.site.connect(nick, 'user');
    const { oper, operModes } = this.site.traits;
    await client.oper(oper);
    if (operModes) await client.request(`MODE ${nick} ${operModes}`);
    const line = (await this.#answers()).find((text) => / E?UID /.test(text));
    const [uid, ts] = [/\b1HB\w{6}\b/.exec(line)[0], Number(/\b\d{10}\b/.exec(line)[0])];
    const user = {
      uid,
      nick,
      ts,
      ident: 'user',
      host: 'local',
      realhost: 'local',
      ip: '127.0.0.1',
      ours: true,
      away: '',
    };
    this.net.users.set(uid, Object.assign(user, { realname: this.site.players.at(-1).id }));
    this.locals.push({ client, user });
  }

  /** Sends lines on both links. Resolves to what each server answered. */
  async fromLink(...lines) {
    for (const line of lines) {
      this.history.push(line);
      this.#send(line);
    }
    return this.#compare(await this.#answers());
  }

  /** Has a real client send `line`, and then calls `simulate` at the time that the real server gave it. */
  async fromClient({ client }, line, simulate) {
    this.history.push(`${client.nick}: ${line}`);
    this.#time = Math.floor(Date.now() / 1000);
    for (const { text } of await client.request(line)) if (/^\S+ [4-9]/.test(text)) this.history.push(`  ${text}`);
    const answers = await this.#answers();
    const times = answers.flatMap((text) => (gist(text).length > 0 && text.match(/\b\d{10}\b/g)) || []);
    if (times.length > 0) this.#time = Number(times.at(-1));
    simulate();
    return this.#compare(answers);
  }

  #compare(answers) {
    const simulated = this.net.outbox.splice(0);
    this.history.push(
      ...answers.flatMap((text) => (gist(text).length > 0 ? `  real: ${text}` : [])),
      ...simulated.map((text) => `  simulated: ${text}`),
    );
    return { real: sorted(answers.flatMap(gist)), simulated: sorted(simulated.flatMap(gist)) };
  }

  /** The users and these channels, as the real server shows them to an oper and as the simulation holds them. */
  async states(names) {
    const { site, net } = this;
    const [users, ...views] = await Promise.all([site.everyone(), ...names.map((name) => site.look(name))]);
    const person = ({ id, realname = id, nick, away }) => `${realname} is ${nick}${away ? ', away' : ''}`;
    const real = { users: sorted(users.filter(({ id }) => id !== site.oper.id).map(person)) };
    const simulated = { users: sorted([...net.users.values()].map(person)) };
    for (const { name, members, modes, ts, topic, entries } of views) {
      if (members.length > 0) {
        const statuses = members.map(({ id, statuses: letters }) => `${id} ${sorted(letters).join('')}`);
        real[name] = { members: sorted(statuses), modes, ts: Number(ts), topic, entries: sorted(entries) };
      }
      const channel = net.channel(name);
      if (!channel) continue;
      simulated[name] = {
        members: sorted(
          [...channel.members].map(([uid, { status }]) => `${net.users.get(uid).realname} ${sorted(status).join('')}`),
        ),
        modes: Object.fromEntries([...channel.settings].map(([letter, argument]) => [letter, argument ?? true])),
        ts: channel.ts,
        topic: channel.topic,
        entries: sorted(channel.lists.map(({ letter, mask }) => `${letter} ${mask}`)),
      };
    }
    return { real, simulated };
  }
}
