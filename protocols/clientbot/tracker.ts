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
import type { SendQueue } from './send-queue.ts';
import { parsePrefix, UserDetails } from './user-details.ts';

/** Numerics by which a server refuses a join, a message, or an op's command. Each names the channel second. */
const REFUSALS = ['403', '404', '405', '471', '473', '474', '475', '477', '482', '489', '520'];
const LIST_OF_NUMERIC: Record<string, string> = { '367': 'b', '348': 'e', '346': 'I' };
/** Anyone can invite, and each retry costs a JOIN for every channel that refuses the bot. */
const INVITE_PAUSE_SECONDS = 10;

type Handler = (line: Line) => void;

/** Turns the lines that a registered client receives into events. */
export class Tracker {
  private readonly details: UserDetails;
  private readonly handlers: ReadonlyMap<string, Handler>;
  /** Open batches of old messages, which must be neither relayed nor obeyed again. */
  private readonly historyBatches = new Set<string>();
  private invitations: 'none' | 'followed' | 'waiting' = 'none';

  constructor(
    private readonly link: ClientLink,
    private readonly sendQueue: SendQueue,
    private readonly has: (capability: string) => boolean,
  ) {
    this.details = new UserDetails(link, sendQueue, has);
    this.handlers = new Map(
      Object.entries({ ...this.userHandlers(), ...this.channelHandlers(), ...this.numericHandlers() }),
    );
  }

  handle(line: Line): void {
    if (this.historyBatches.size === 0 || !this.historyBatches.has(line.tags.batch ?? '') || line.command === 'BATCH')
      this.handlers.get(line.command)?.(line);
  }

  /** Pings, and asks for what this server does not announce. */
  refresh(): void {
    this.sendQueue.ping();
    if (this.has('away-notify') && this.has('chghost') && !this.link.config.track_oper_statuses) return;
    for (const { name } of this.link.channels.values()) this.details.sendWho(name);
  }

  private followInvitation(): void {
    if (this.invitations !== 'none') {
      this.invitations = 'waiting';
      return;
    }
    this.invitations = 'followed';
    this.link.retryJoins();
    this.link.after(INVITE_PAUSE_SECONDS, () => {
      const again = this.invitations === 'waiting';
      this.invitations = 'none';
      if (again) this.followInvitation();
    });
  }

  private actor({ source }: Line): Actor {
    return source.includes('!') || (source && !source.includes('.'))
      ? this.link.see(parsePrefix(source))
      : this.link.service;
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
    const message = (command: 'PRIVMSG' | 'NOTICE') => (line: Line) => {
      const [target = '', text = ''] = line.params;
      const source = this.actor(line);
      const name = link.isChannel(target) ? target : target.slice(1);
      // Server notices to `*`, and mass messages, concern no plugin.
      const deliver = () =>
        (link.channels.has(name) || link.findUser(target) === link.self) &&
        events.message(source, command, target, text, line.tags);
      if (source.kind === 'server') deliver();
      else if (!source.internal) details.deliverWhenVerified(source, line, deliver);
    };
    return {
      PRIVMSG: message('PRIVMSG'),
      NOTICE: message('NOTICE'),
      NICK: (line) => {
        const [user, nick = ''] = [this.user(line), line.params[0]];
        // If we still know another user by this nick, they quit or changed it where the bot could not see.
        const previous = link.findUser(nick);
        if (previous && previous !== user) events.quit(previous, 'Out of sight');
        if (nick) events.nick(user, nick, Math.floor(link.now() / 1000));
      },
      QUIT: (line) => events.quit(this.user(line), line.params[0] ?? ''),
      AWAY: (line) => events.away(this.user(line), line.params[0] ?? ''),
      ACCOUNT: (line) => details.noteAccount(this.user(line), line.params[0]),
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
        if (target === link.self) this.followInvitation();
      },
      BATCH: ({ params: [reference = '', type = ''] }) => {
        if (reference.startsWith('-')) this.historyBatches.delete(reference.slice(1));
        else if (/chathistory|playback/.test(type)) this.historyBatches.add(reference.slice(1));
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
        if (!this.has('account-notify')) details.noteAccountTag(user, line);
        details.noteAccount(user, account);
        events.join(user, { channel, members: [['', user.uid]] });
        if (user !== link.self) {
          if (realname === undefined || link.config.track_oper_statuses) details.sendWho(user.nick);
          return;
        }
        this.sendQueue.send(formatLine('', 'MODE', [channel]));
        details.sendWho(channel);
        if (link.config.fetch_ban_lists) this.sendQueue.send(formatLine('', 'MODE', [channel, '+b']));
      },
      PART: (line) => events.part(this.user(line), [this.channel(line.params[0])], line.params[1] ?? ''),
      KICK: (line) => {
        const [name, nick = '', text = ''] = line.params;
        const target = link.findUser(nick);
        details.deliverHeld(target);
        if (target) events.kick(this.actor(line), this.channel(name), target, text);
      },
      TOPIC: (line) => events.topic(this.actor(line), this.channel(line.params[0]), line.params[1] ?? ''),
      MODE: (line) => {
        const [target = '', ...words] = line.params;
        if (link.isChannel(target))
          events.channelModes(this.actor(line), this.channel(target), link.channelModes.parse(words));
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
    const refusal: Handler = ({ params }) =>
      link.log.warn(`The server refused the bot in ${params[1]}: ${params.at(-1)}`);
    return {
      ...Object.fromEntries(Object.keys(LIST_OF_NUMERIC).map((numeric) => [numeric, listEntry])),
      ...Object.fromEntries(REFUSALS.map((numeric) => [numeric, refusal])),
      '315': ({ params: [, target = ''] }) => details.deliverHeld(link.findUser(target)),
      '352': ({ params }) => details.readWho(params),
      '354': ({ params }) => details.readWhox(params),
      '324': ({ params: [, name, ...words] }) =>
        events.channelModes(service, this.channel(name), link.channelModes.parse(words)),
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
