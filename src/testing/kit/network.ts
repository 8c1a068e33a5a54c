import type { Irc } from '../../network/irc.ts';
import type { ServerBans } from '../../network/server-bans.ts';
import type { ServerBanKey } from '../../state/server-bans.ts';
import type { Channel, Server, User } from '../../state/views.ts';
import type { Change } from './protocol.ts';
import type { Uplink } from './uplink.ts';
import type { SentServerBan, TestSaslOptions, TestSaslResult } from './uplink-services.ts';
import { TestUser, type Waits } from './user.ts';

/** The options of `network.connect`. */
export interface TestUserOptions {
  /** By default the nick's letters and digits, in lower case. */
  readonly ident?: string;
  /** By default the ident and `.example.org`. */
  readonly host?: string;
  readonly realhost?: string;
  readonly ip?: string;
  readonly realname?: string;
  /** The account with the network's services. */
  readonly account?: string;
  /** True, or an oper type. */
  readonly oper?: boolean | string;
  /** User mode letters. */
  readonly modes?: string;
  readonly certfp?: string;
  /** The name of a server made by `addServer`. */
  readonly server?: string;
  /** Takes the nick from one of Trestle's clients, which is renamed to its UID. */
  readonly collide?: boolean;
}

/** One network in memory. It answers from its own state, which holds only what Trestle has sent it. */
export class TestNetwork {
  readonly #uplink: Uplink;
  readonly #irc: () => Irc | undefined;
  readonly #settle: () => Promise<void>;
  readonly #waits: Waits;
  #serial = 0;

  constructor(
    readonly name: string,
    uplink: Uplink,
    irc: () => Irc | undefined,
    waits: Waits,
  ) {
    this.#uplink = uplink;
    this.#irc = irc;
    this.#settle = waits.settle;
    this.#waits = waits;
  }

  /** The same network, as plugins see it. */
  get irc(): Irc {
    const irc = this.#irc();
    if (!irc) throw new Error(`The network ${this.name} is not in the config`);
    return irc;
  }

  /** What Trestle has sent with `setServerBan` and `holdNick`. */
  get serverBans(): readonly SentServerBan[] {
    return this.#uplink.services.sentBans;
  }

  /** The server bans and nick holds that the network has now. */
  get activeServerBans(): ServerBans {
    return this.#uplink.services.bans;
  }

  /** The SASL mechanisms that Trestle offers. */
  get saslMechanisms(): readonly string[] {
    return this.#uplink.services.mechanisms;
  }

  /** What was sent with `irc.proto.raw`. */
  get rawLines(): readonly string[] {
    return this.#uplink.rawLines;
  }

  /** Connects a new user. */
  async connect(nick: string, options: TestUserOptions = {}): Promise<TestUser> {
    const uplink = this.#uplink;
    const holder = this.user(nick);
    if (holder && !options.collide) throw new Error(`${nick} is in use (433)`);
    const server = this.#server(options.server);
    const uid = `${server.sid}A${String(++this.#serial).padStart(5, '0')}`;
    const { ident = nick.toLowerCase().replace(/[^a-z0-9]/g, '') || 'user', oper } = options;
    const { host = `${ident}.example.org`, realhost = host, realname = nick, modes = '' } = options;
    const { ip = `192.0.2.${(this.#serial % 254) + 1}`, account, certfp } = options;
    const ban = uplink.services.banOn({ nick, ident, realhost, ip });
    if (ban) throw new Error(`${nick} is refused by the ban on ${ban.mask} (465)`);
    const change: Change = [
      'user',
      server,
      {
        ...{ uid, nick, ts: uplink.now(), ident, host, realhost, ip, realname, servicesAccount: account },
        modes: oper ? `${modes}o` : modes,
        opertype: typeof oper === 'string' ? oper : undefined,
      },
    ];
    uplink.commit(...change);
    const record = uplink.state.users.get(uid) as User;
    const user = new TestUser(record, uplink, this.#waits);
    if (holder) uplink.commit('save', uplink.state.me, holder);
    if (certfp) uplink.commit('tls', record, certfp);
    await this.#settle();
    return user;
  }

  /** Finds a user in the network's own state. */
  user(nick: string): User | undefined {
    return this.#uplink.state.findUser(nick);
  }

  /** Finds a channel in the network's own state. */
  channel(name: string): Channel | undefined {
    return this.#uplink.state.channels.get(name);
  }

  /** Finds a server in the network's own state. */
  server(name: string): Server | undefined {
    return this.#uplink.state.findServer(name);
  }

  /**
   * Gives each member's prefixes, such as `{ alice: '@+', bob: '' }`. The result is empty if there is no such channel.
   */
  names(channel: string): Record<string, string> {
    const { channelModes } = this.#uplink.state.profile;
    const prefixes = (status: string) => Array.from(status, (letter) => channelModes.get(letter)?.prefix).join('');
    const members = [...(this.channel(channel)?.members ?? [])];
    return Object.fromEntries(members.map(([uid, status]) => [this.user(uid)?.nick, prefixes(status)]));
  }

  /** Adds a server to the network. It links to the first server, or to the one that `behind` names. */
  async addServer(name: string, { behind }: { behind?: string } = {}): Promise<void> {
    const sid = `2${(++this.#serial).toString(36).toUpperCase().padStart(2, '0')}`;
    this.#uplink.commit('server', this.#server(behind), sid, name, 'Test server');
    this.#uplink.commit('endBurst', this.#server(name));
    await this.#settle();
  }

  /** Splits off one of the network's servers, or one that a plugin spawned. */
  async squit(name: string, text = 'Split'): Promise<void> {
    this.#uplink.commit('squit', this.#uplink.state.me, this.#server(name), text);
    await this.#settle();
  }

  /** Changes channel modes in the name of a server: `mode('#chan', '+o alice')`. */
  async mode(name: string, modes: string, { server }: { server?: string } = {}): Promise<void> {
    const channel = this.channel(name);
    if (!channel) throw new Error(`There is no channel ${name} (403)`);
    const changes = this.#uplink.state.profile.channelModes.parse(modes.split(' '));
    this.#uplink.commit('channelModes', this.#server(server), channel, changes);
    await this.#settle();
  }

  /** Sets a server ban in the name of the network's first server. By default it is for ever. */
  async setServerBan(ban: ServerBanKey, { duration = 0, reason = 'Banned' } = {}): Promise<void> {
    const { type, mask } = ban;
    const [{ me }, setAt] = [this.#uplink.state, this.#uplink.now()];
    const expires = duration && setAt + duration;
    this.#uplink.commit('serverBan', me, { type, mask, reason, setter: me.name, setAt, expires });
    this.#uplink.services.disconnectBanned();
    await this.#settle();
  }

  /** Lifts a server ban in the name of the network's first server. */
  async removeServerBan(ban: ServerBanKey): Promise<void> {
    const { type, mask } = ban;
    this.#uplink.commit('serverUnban', this.#uplink.state.me, { type, mask });
    await this.#settle();
  }

  /**
   * Logs in by SASL as a client that is still connecting. The client gives one answer to each challenge, and gives up
   * when it has none left. To go on as that user, call `connect` with the `account`.
   */
  async sasl(mechanism: string, answers: readonly string[], options: TestSaslOptions = {}): Promise<TestSaslResult> {
    if (!this.irc.supports('sasl')) throw new Error(`The network ${this.name} has no SASL now`);
    const result = await this.#uplink.services.authenticate(mechanism, answers, options);
    await this.#settle();
    return result;
  }

  /** Sends Trestle a line that no protocol module reads, for the hook `UNHANDLED`. */
  async sendUnhandled(line: string): Promise<void> {
    this.#uplink.sendLine(line);
    await this.#settle();
  }

  /** Drops the link, and refuses new ones until `link()`. The users stay. */
  async unlink(): Promise<void> {
    this.#uplink.accepting = false;
    this.#uplink.drop();
    await this.#settle();
  }

  /** Accepts links again. Trestle links at once, or with `connect: false`, when it next tries by itself. */
  async link({ connect = true } = {}): Promise<void> {
    this.#uplink.accepting = true;
    if (connect) this.irc.connect();
    await this.#settle();
  }

  #server(name: string | undefined): Server {
    const server = name === undefined ? this.#uplink.state.me : this.server(name);
    if (!server) throw new Error(`There is no server ${name} (402)`);
    return server;
  }
}
