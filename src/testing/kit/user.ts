import { matchGlob } from '../../masks/glob.ts';
import type { Channel, User } from '../../state/views.ts';
import { NO_TAGS, type Tags } from '../../wire/tags.ts';
import { Inbox, type Line, type LineMatcher, toPredicate } from '../inbox.ts';
import type { ClientLine } from './client-lines.ts';
import type { Change } from './protocol.ts';
import type { Uplink } from './uplink.ts';

const EXPECT_TIMEOUT_MS = 5000;
/** The commands whose last parameter is free text, and so always follows a colon. */
const ENDS_IN_TEXT = /^(PRIVMSG|NOTICE|KICK|QUIT|TOPIC|\d{3})$/;

function lineOf({ from, command, params, tags }: ClientLine): Line {
  const colon = ENDS_IN_TEXT.test(command) || (command === 'PART' && params.length > 1);
  const words = params.map((param, i) => (colon && i === params.length - 1 ? `:${param}` : param));
  const text = `:${from} ${command} ${words.join(' ')}`;
  const nick = from.includes('!') ? (from.split('!', 1)[0] ?? '') : '';
  return { text, bytes: Buffer.from(text), tags: { ...tags }, source: from, nick, command, params: [...params] };
}

/** How the kit's users and networks wait for Trestle. */
export interface Waits {
  settle(): Promise<void>;
  /** The function returned waits for the async handlers that have begun since. */
  watchHandlers(): () => Promise<void>;
}

/**
 * A user of a `TestNetwork`. Each action resolves once Trestle has stopped sending. It does not wait for timers, or for
 * a handler that is busy with a file or a socket.
 */
export class TestUser {
  readonly #user: User;
  readonly #uplink: Uplink;
  readonly #waits: Waits;
  readonly #inbox = new Inbox(() => this.nick);
  readonly #consumed = new WeakSet<Line>();
  #synced = 0;

  constructor(user: User, uplink: Uplink, waits: Waits) {
    this.#user = user;
    this.#uplink = uplink;
    this.#waits = waits;
    uplink.receivers.set(user.uid, (line) => this.#inbox.add(lineOf(line)));
  }

  get uid(): string {
    return this.#user.uid;
  }

  get nick(): string {
    return this.#user.nick;
  }

  /** False after a quit, a kill or a split. */
  get online(): boolean {
    return this.#uplink.state.users.has(this.uid);
  }

  /** Every line received so far, parsed. */
  get received(): Line[] {
    return [...this.#inbox.lines];
  }

  /** The text of every line received so far. */
  get lines(): string[] {
    return this.#inbox.lines.map(({ text }) => text);
  }

  /**
   * Waits for the oldest matching line that is not yet consumed, and consumes that line alone. It rejects after
   * `timeout` milliseconds of real time, by default 5000.
   */
  expect(matcher: LineMatcher, { timeout = EXPECT_TIMEOUT_MS } = {}): Promise<Line> {
    const matches = toPredicate(matcher);
    return this.#inbox.wait(String(matcher), this.#synced, timeout, (line) => {
      if (this.#consumed.has(line) || !matches(line)) return false;
      this.#consumed.add(line);
      return true;
    });
  }

  /** Returns the lines since the last `sync()`, and consumes them. */
  async sync(): Promise<string[]> {
    await this.#waits.settle();
    const lines = this.lines.slice(this.#synced);
    this.#synced += lines.length;
    return lines;
  }

  /**
   * Sends a message, and resolves to the text of the messages and notices that followed, without bold. It waits up to
   * 10 real seconds for a handler that hashes a password or reads a file. Replies that came at once are consumed.
   */
  async ask(target: string, text: string): Promise<string[]> {
    const isAnswer = ({ command }: Line) => command === 'PRIVMSG' || command === 'NOTICE';
    const [prompt, late] = await this.#linesDuring(() => this.say(target, text));
    // The late ones are not consumed, so that a test can also wait for them with `expect`.
    for (const line of prompt.filter(isAnswer)) this.#consumed.add(line);
    return [...prompt, ...late].filter(isAnswer).map(({ params }) => (params[1] ?? '').replaceAll('\x02', ''));
  }

  /** Sends a PRIVMSG to a nick or a channel. */
  async say(target: string, text: string, tags: Tags = NO_TAGS): Promise<void> {
    await this.#do('message', this.#user, 'PRIVMSG', target, text, tags);
  }

  /** Sends a NOTICE. */
  async notice(target: string, text: string, tags: Tags = NO_TAGS): Promise<void> {
    await this.#do('message', this.#user, 'NOTICE', target, text, tags);
  }

  /** Sends a TAGMSG. */
  async tagmsg(target: string, tags: Tags): Promise<void> {
    await this.#do('message', this.#user, 'TAGMSG', target, '', tags);
  }

  /**
   * Joins a channel. The first user to join gets ops, and the channel gets `+nt`. It rejects if a plain ban matches.
   */
  async join(name: string): Promise<void> {
    const { state } = this.#uplink;
    const { fold } = state.profile;
    const channel = state.channels.get(name);
    const listed = (list: string) =>
      channel?.list(list).some((mask) => matchGlob(fold(mask), fold(this.#user.hostmask)));
    if (listed('ban') && !listed('banexception')) throw new Error(`${this.nick} is banned from ${name} (474)`);
    await this.#do(...this.#uplink.joinOf(this.#user, name));
  }

  /** Leaves a channel. */
  async part(channel: string, text = ''): Promise<void> {
    await this.#do('part', this.#user, [this.#channel(channel)], text);
  }

  /** Leaves the network. */
  async quit(text = 'Leaving'): Promise<void> {
    await this.#do('quit', this.#user, text);
  }

  /** Changes the user's nick. */
  async rename(nick: string): Promise<void> {
    if ((this.#uplink.state.findUser(nick) ?? this.#user) !== this.#user) throw new Error(`${nick} is in use (433)`);
    if (this.#uplink.services.banOn({ nick })) throw new Error(`${nick} is reserved (432)`);
    await this.#do('nick', this.#user, nick, this.#uplink.now());
  }

  /**
   * Changes modes as a user would type it: `mode('#chan', '+ov alice bob')` or `mode('alice', '-o')`. Rank is not
   * checked, as with oper override.
   */
  async mode(target: string, modes: string): Promise<void> {
    const { profile } = this.#uplink.state;
    const words = modes.split(' ');
    await (profile.isChannel(target)
      ? this.#do('channelModes', this.#user, this.#channel(target), profile.channelModes.parse(words))
      : this.#do('userModes', this.#user, this.#findUser(target), profile.userModes.parse(words)));
  }

  /** Sets a channel's topic. */
  async setTopic(channel: string, text: string): Promise<void> {
    await this.#do('topic', this.#user, this.#channel(channel), text);
  }

  /** Kicks another user. */
  async kick(channel: string, nick: string, text = nick): Promise<void> {
    await this.#do('kick', this.#user, this.#channel(channel), this.#findUser(nick), text);
  }

  /** Kills another user. */
  async kill(nick: string, text = 'No reason given'): Promise<void> {
    await this.#do('kill', this.#user, this.#findUser(nick), `Killed (${this.nick} (${text}))`);
  }

  /** Invites another user to a channel. */
  async invite(nick: string, channel: string): Promise<void> {
    await this.#do('invite', this.#user, this.#findUser(nick), channel);
  }

  /** Asks to be let into a channel. */
  async knock(channel: string, text = ''): Promise<void> {
    await this.#do('knock', this.#user, channel, text);
  }

  /** Marks the user as away, or as back if the text is empty. */
  async away(text: string): Promise<void> {
    await this.#do('away', this.#user, text);
  }

  /** Makes the user an oper. */
  async oper(opertype = 'IRC Operator'): Promise<void> {
    await this.#do('oper', this.#user, opertype);
  }

  /** Logs in to the network's services, or out with an empty name. */
  async setAccount(account: string): Promise<void> {
    await this.#do('servicesLogin', this.#user, account);
  }

  /** Changes the user's host, ident or real name. */
  async change(field: 'host' | 'ident' | 'realname', value: string): Promise<void> {
    await this.#do('update', this.#user, this.#user, field, value);
  }

  /** Asks Trestle about one of its clients. Returns the numerics, as in `320 Bot :likes tea`. */
  async whois(nick: string): Promise<string[]> {
    const lines = (await this.#linesDuring(() => this.#do('whois', this.#user, nick))).flat();
    return lines.filter(({ command }) => /^\d/.test(command)).map(({ text }) => text.replace(/^\S+ (\d+) \S+/, '$1'));
  }

  async #linesDuring(action: () => Promise<void>): Promise<[prompt: Line[], late: Line[]]> {
    const { lines } = this.#inbox;
    const start = lines.length;
    const handlersFinished = this.#waits.watchHandlers();
    let settled = start;
    try {
      await action();
      settled = lines.length;
    } finally {
      await handlersFinished();
    }
    return [lines.slice(start, settled), lines.slice(settled)];
  }

  #do(...change: Change): Promise<void> {
    if (!this.online) throw new Error(`${this.nick} is no longer online`);
    this.#uplink.commit(...change);
    return this.#waits.settle();
  }

  #channel(name: string): Channel {
    const channel = this.#uplink.state.channels.get(name);
    if (!channel) throw new Error(`There is no channel ${name} (403)`);
    return channel;
  }

  #findUser(nick: string): User {
    const user = this.#uplink.state.findUser(nick);
    if (!user) throw new Error(`There is no user ${nick} (401)`);
    return user;
  }
}
