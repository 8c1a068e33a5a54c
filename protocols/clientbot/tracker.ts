import {
  type Actor,
  BadLineError,
  type Channel,
  formatLine,
  type Line,
  type Member,
  type User,
} from 'trestle-irc/protocol';
import type { ClientLink } from './config.ts';
import { History } from './history.ts';
import type { Joins } from './joins.ts';
import { isFromServer, parsePrefix } from './nicks.ts';
import type { SendQueue } from './send-queue.ts';
import type { ServerFacts } from './server.ts';
import type { ServerLog } from './server-log.ts';
import { UserDetails } from './user-details.ts';

const LIST_OF_NUMERIC: Record<string, string> = { '367': 'b', '348': 'e', '346': 'I' };
/** ZNC speaks as `*status`, and its modules under other such names. */
const BOUNCER = /^\*\w+!znc@/;

/** Other parts of the module read these. */
const OF_THE_CONNECTION = new Set(['PONG', 'CAP', 'AUTHENTICATE', 'BATCH']);

type Handler = (line: Line) => void;

/** Turns the lines that a registered client receives into events. */
export class Tracker {
  private readonly details: UserDetails;
  private readonly handlers: ReadonlyMap<string, Handler>;
  private readonly history: History;

  constructor(
    private readonly link: ClientLink,
    private readonly sendQueue: SendQueue,
    private readonly server: ServerFacts,
    private readonly joins: Joins,
    private readonly serverLog: ServerLog,
  ) {
    this.details = new UserDetails(link, sendQueue, (capability) => server.has(capability));
    this.history = new History(link, sendQueue);
    this.handlers = new Map(
      Object.entries({ ...this.userHandlers(), ...this.channelHandlers(), ...this.numericHandlers() }),
    );
  }

  handle(line: Line): void {
    if (this.history.isInBatch(line)) return;
    const handler = this.handlers.get(line.command);
    if (handler) handler(line);
    else if (!OF_THE_CONNECTION.has(line.command)) this.link.unhandled(line);
  }

  /** Pings, and asks for what this server does not announce. */
  refresh(): void {
    this.sendQueue.ping();
    if (this.server.has('away-notify') && this.server.has('chghost') && !this.link.config.track_oper_statuses) return;
    for (const { name } of this.link.channels.values()) this.details.lookUp(name);
  }

  /** The bot has missed what happened in these channels, so it forgets them and their people. */
  private leave(channels: Iterable<Channel>): void {
    const { self, events } = this.link;
    if (self) events.part(self, channels, 'Reconnecting');
  }

  /** An answer would only draw another from the bouncer. */
  private onBouncerMessage(text: string): void {
    this.serverLog.write('info', `The bouncer says: ${text}`);
    if (/Disconnected from IRC/.test(text)) this.leave(this.link.channels.values());
  }

  private onOwnJoin(self: User, name: string, line: Line): void {
    const { link, sendQueue } = this;
    const before = link.channels.get(name);
    // A second JOIN comes from a bouncer whose own connection was lost.
    if (before) this.leave([before]);
    link.events.join(self, { channel: name, members: [['', self.uid]] });
    this.history.onJoined(this.channel(name), line);
    sendQueue.send(formatLine('', 'MODE', [name]));
    this.details.lookUp(name);
    if (link.config.fetch_ban_lists) sendQueue.send(formatLine('', 'MODE', [name, '+b']));
  }

  private applyModes(actor: Actor, channel: Channel, words: readonly string[], areAll = false): void {
    const { link } = this;
    const changes = link.channelModes.parse(words);
    link.events.channelModes(actor, channel, changes);
    if (areAll || changes.some(([mode]) => mode.slice(1) === 'k')) this.joins.noteKey(channel);
    if (areAll) this.history.onModesKnown(channel);
  }

  private actor({ source }: Line): Actor {
    return isFromServer(source) ? this.link.service : this.link.see(parsePrefix(source));
  }

  /** Returns the line's sender, after delivering their held messages so that events stay in order. */
  private user(line: Line): User {
    const actor = this.actor(line);
    if (actor.kind !== 'user') throw new BadLineError(`a server sent ${line.command}`);
    this.details.deliverHeld(actor);
    return actor;
  }

  private channel(name = ''): Channel {
    const channel = this.link.channels.get(name);
    if (!channel) throw new BadLineError(`the bot is not in ${name}`);
    return channel;
  }

  private userHandlers(): Record<string, Handler> {
    const { link, details } = this;
    const { events } = link;
    const message = (command: 'PRIVMSG' | 'NOTICE' | 'TAGMSG') => (line: Line) => {
      const [target = '', text = ''] = line.params;
      const name = link.isChannel(target) ? target : target.slice(1);
      // The sender is looked at only for a new line, since an old one may show a host that they no longer have.
      const deliverNew = () => {
        const source = this.actor(line);
        // Server notices to `*`, and mass messages, concern no plugin.
        const deliver = () =>
          (link.channels.has(name) || link.findUser(target) === link.self) &&
          events.message(source, command, target, text, line.tags);
        if (source.kind === 'server') deliver();
        else if (source.internal) return;
        // Tags alone run no command, so they need not wait for a WHO.
        else if (command === 'TAGMSG') deliver();
        else details.deliverWhenVerified(source, line, deliver);
      };
      if (BOUNCER.test(line.source)) this.onBouncerMessage(text);
      else this.history.deliverIfNew(link.channels.get(name), line, deliverNew);
    };
    return {
      PRIVMSG: message('PRIVMSG'),
      NOTICE: message('NOTICE'),
      TAGMSG: message('TAGMSG'),
      NICK: (line) => {
        const [user, nick = ''] = [this.user(line), line.params[0]];
        // If we still know another user by this nick, they quit or changed it where the bot could not see.
        const previous = link.findUser(nick);
        if (previous && previous !== user) events.quit(previous, 'Out of sight');
        if (nick) events.nick(user, nick, Math.floor(link.now() / 1000));
        if (user === link.self) this.joins.onNewStanding();
      },
      QUIT: (line) => events.quit(this.user(line), line.params[0] ?? ''),
      AWAY: (line) => events.away(this.user(line), line.params[0] ?? ''),
      ACCOUNT: (line) => {
        const user = this.user(line);
        details.noteAccount(user, line.params[0]);
        if (user === link.self) this.joins.onNewStanding();
      },
      CHGHOST: (line) => {
        const [user, [ident, host]] = [this.user(line), line.params];
        if (!ident || !host) throw new BadLineError('a CHGHOST line lacks parameters');
        events.update(user, user, 'ident', ident);
        for (const field of ['realhost', 'host'] as const) events.update(user, user, field, host.replace(/^:/, '0:'));
      },
      SETNAME: (line) => link.see({ ...parsePrefix(line.source), realname: line.params[0] }),
      INVITE: (line) => {
        const [nick = '', channel = ''] = line.params;
        const target = link.findUser(nick);
        if (target) events.invite(this.actor(line), target, channel);
        if (target === link.self) this.joins.retrySoon();
      },
      CAP: ({ params }) => {
        if (params[1] === 'DEL' && /account-/.test(params.at(-1) ?? '')) details.forgetAccounts();
      },
    };
  }

  private channelHandlers(): Record<string, Handler> {
    const { link, details } = this;
    const { events } = link;
    return {
      JOIN: (line) => {
        const [channel = '', account, realname] = line.params;
        const user = link.see({ ...parsePrefix(line.source), realname });
        if (!this.server.has('account-notify')) details.noteAccountTag(user, line);
        details.noteAccount(user, account);
        if (user === link.self) {
          if (this.joins.accept(channel)) this.onOwnJoin(user, channel, line);
          return;
        }
        events.join(user, { channel, members: [['', user.uid]] });
        if (realname === undefined || link.config.track_oper_statuses)
          details.lookUpNewcomer(user, this.channel(channel));
      },
      PART: (line) => {
        const [user, channel, text] = [this.user(line), this.channel(line.params[0]), line.params[1] ?? ''];
        // Servers show REMOVE and SAPART as the bot's own PART.
        const wasForced = user === link.self && this.joins.isWanted(channel.name);
        events.part(user, [channel], text);
        if (wasForced) link.joinRefused(channel.name, `it was made to leave${text && ` (${text})`}`);
      },
      KICK: (line) => {
        const [name, nick = '', text = ''] = line.params;
        const target = link.findUser(nick);
        details.deliverHeld(target);
        if (target) events.kick(this.actor(line), this.channel(name), target, text);
      },
      TOPIC: (line) => events.topic(this.actor(line), this.channel(line.params[0]), line.params[1] ?? ''),
      MODE: (line) => {
        const [target = '', ...words] = line.params;
        if (link.isChannel(target)) this.applyModes(this.actor(line), this.channel(target), words);
        else if (link.self && link.findUser(target) === link.self)
          events.userModes(link.self, link.self, link.userModes.parse(words));
      },
    };
  }

  private numericHandlers(): Record<string, Handler> {
    const { link, details } = this;
    const { events, service } = link;
    const listEntry: Handler = ({ command, params: [, name, mask = ''] }) =>
      events.channelModes(service, this.channel(name), [[`+${LIST_OF_NUMERIC[command]}`, mask]]);
    return {
      ...Object.fromEntries(Object.keys(LIST_OF_NUMERIC).map((numeric) => [numeric, listEntry])),
      // A second welcome comes from a bouncer that has connected again.
      '001': ({ params: [nick] }) => {
        this.leave(link.channels.values());
        if (link.self && nick && nick !== link.self.nick) events.nick(link.self, nick, Math.floor(link.now() / 1000));
      },
      '376': () => link.retryJoins(),
      '422': () => link.retryJoins(),
      '315': ({ params: [, target = ''] }) => details.deliverHeld(link.findUser(target)),
      '352': ({ params }) => details.readWho(params),
      '354': ({ params }) => details.readWhox(params),
      '324': ({ params: [, name, ...words] }) => this.applyModes(service, this.channel(name), words, true),
      '332': ({ params: [, name, text = ''] }) => events.topic(service, this.channel(name), text),
      '353': ({ params }) => {
        const { name } = this.channel(params.at(-2));
        events.join(service, {
          channel: name,
          members: (params.at(-1)?.match(/[^ ]+/g) ?? []).map((entry) => this.member(entry)),
        });
      },
    };
  }

  /** Reads `@+nick!ident@host`. */
  private member(entry: string): Member {
    let status = '';
    for (const char of entry) {
      const mode = this.link.channelModes.statuses.find(({ prefix }) => prefix === char);
      if (!mode) break;
      status += mode.letter;
    }
    return [status, this.link.see(parsePrefix(entry.slice(status.length))).uid];
  }
}
