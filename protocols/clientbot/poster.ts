import {
  type Channel,
  formatLine,
  type Line,
  type Post,
  stripFormatting,
  TryAgainError,
  type User,
} from 'trestle-irc/protocol';
import type { ClientLink } from './config.ts';
import { mergedLine } from './merging.ts';
import { followNick, isFromServer, parsePrefix } from './nicks.ts';
import { TargetPace } from './pace.ts';
import { RELAYMSG, RelayNicks, refusesRelaymsg } from './relaymsg.ts';
import type { SendQueue } from './send-queue.ts';
import type { ServerFacts } from './server.ts';

/** Numerics by which a server refuses a message. Each names the target second. */
const REFUSALS = new Set(['401', '403', '404', '408', '415', '439', '477', '486', '492', '531', '707', '716']);
const TOO_FAST = new Set(['439', '707']);
const THROTTLED = /^\*\*\* Message to (\S+) throttled/;
const THROTTLE_WAIT_SECONDS = 6;
const MAX_THROTTLES = 20;
/** How long an echo may take before a PING asks whether one is coming at all. */
const ECHO_SECONDS = 3;

/** A message that has been sent, and that the server may still refuse. */
interface Unconfirmed {
  readonly target: Channel | User;
  readonly relayNick: string | undefined;
  readonly isFormatted: boolean;
  /** Takes the message's id, or why it was refused. Only the first call counts. */
  settle(result: string | undefined | Error): void;
}

/** Sends messages and learns what became of each, so that one which is refused can be sent again in a way that passes. */
export class Poster {
  readonly pace: TargetPace;
  private readonly relayNicks: RelayNicks;
  /** By the folded name of the target. There is at most one for each. */
  private readonly unconfirmed = new Map<string, Unconfirmed>();
  /** Targets that refused a line with formatting, and have not refused a plain one since. */
  private readonly plainOnly = new WeakSet<Channel | User>();
  private readonly throttles = new WeakMap<Channel | User, number>();

  constructor(
    private readonly link: ClientLink,
    private readonly sendQueue: SendQueue,
    private readonly server: ServerFacts,
  ) {
    this.pace = new TargetPace(link);
    this.relayNicks = new RelayNicks(link, server);
  }

  post(post: Post): Promise<string | undefined> {
    const { target, status, messages } = post;
    const [{ kind, sender, text, line, replyTo }] = messages;
    const relayNick = this.relayNicks.nickFor(post);
    // A text that is no CTCP must not become one when the formatting before its \x01 is removed.
    const words = text.startsWith('\x01') && !sender ? text : text.replaceAll('\x01', '');
    const own = kind === 'action' ? `\x01ACTION ${words}\x01` : words;
    const styled = relayNick || line === undefined ? own : mergedLine(messages);
    // Wherever there is a channel mode +c, it blocks or strips colours.
    const isPlain = this.plainOnly.has(target) || (!('nick' in target) && target.modes.has('c'));
    const shown = isPlain ? stripFormatting(styled) || ' ' : styled;
    const tags = replyTo !== undefined && this.server.has('message-tags') ? replyTags(replyTo) : undefined;
    // A relayed notice in a channel is quoted in a PRIVMSG, since many clients show a channel notice as an alarm.
    const command = kind === 'notice' && (line === undefined || 'nick' in target) ? 'NOTICE' : 'PRIVMSG';
    return this.send({ target, relayNick, isFormatted: shown !== stripFormatting(shown) }, (name) =>
      relayNick
        ? formatLine('', 'RELAYMSG', [name, relayNick], shown, tags)
        : formatLine('', command, [status + name], shown, tags),
    );
  }

  /** Where there are no tags a reaction is left out, since a line of text for each would spend the bot's few lines. */
  async react(target: Channel | User, id: string, emoji: string, add: boolean): Promise<boolean> {
    const tags = { ...replyTags(id), [add ? '+draft/react' : '+draft/unreact']: emoji };
    if (this.server.has('message-tags') && !('nick' in target))
      this.sendQueue.send(formatLine('', 'TAGMSG', [target.name], undefined, tags));
    return true;
  }

  async redact(target: Channel | User, id: string): Promise<void> {
    if (this.server.has('draft/message-redaction') && !('nick' in target))
      this.sendQueue.send(formatLine('', 'REDACT', [target.name, id]));
  }

  /** Returns true for a line that tells of a message of the bot's, and needs no other handling. */
  handle(line: Line): boolean {
    const { command, source, params } = line;
    const [first = '', second = ''] = params;
    if (command === 'NOTICE' && isFromServer(source))
      return this.onThrottled(this.find(THROTTLED.exec(second)?.[1]), second);
    if (command === 'PRIVMSG' || command === 'NOTICE') return this.onMessage(line, this.find(first));
    const reason = params.at(-1) ?? '';
    if (REFUSALS.has(command)) return this.onRefused(this.find(second), reason, TOO_FAST.has(command));
    const relayed = refusesRelaymsg(line)
      ? [...this.unconfirmed.values()].find(({ relayNick }) => relayNick)
      : undefined;
    return this.onRefused(relayed, reason, false);
  }

  private send(message: Omit<Unconfirmed, 'settle'>, format: (name: string) => string): Promise<string | undefined> {
    const { target } = message;
    const currentName = 'nick' in target ? followNick(this.link, target) : () => target.name;
    return new Promise((resolve, reject) => {
      const line = () => {
        const name = currentName();
        return name && format(name);
      };
      this.sendQueue.sendMessage(line, (wasSent) => {
        if (!wasSent || !this.server.confirmsMessages) resolve(undefined);
        else this.awaitAnswer(message, (result) => (result instanceof Error ? reject(result) : resolve(result)));
      });
    });
  }

  private awaitAnswer(message: Omit<Unconfirmed, 'settle'>, onResult: Unconfirmed['settle']): void {
    const { link, sendQueue } = this;
    const { target } = message;
    const key = link.toLower('nick' in target ? target.nick : target.name);
    const expectsEcho = this.server.has('echo-message');
    const entry: Unconfirmed = {
      ...message,
      settle: (result) => {
        if (this.unconfirmed.get(key) === entry) this.unconfirmed.delete(key);
        if (!(result instanceof TryAgainError)) this.throttles.delete(target);
        cancelTimer?.();
        onResult(result);
      },
    };
    this.unconfirmed.set(key, entry);
    // The echo of a private message may come later, from the recipient's server.
    const silence = expectsEcho && !('nick' in target) ? new Error('the server dropped it without a word') : undefined;
    const ask = () => sendQueue.ping(() => entry.settle(silence));
    const cancelTimer = expectsEcho ? link.after(ECHO_SECONDS, ask) : undefined;
    if (!expectsEcho) ask();
  }

  private find(name = ''): Unconfirmed | undefined {
    const { link, unconfirmed } = this;
    if (unconfirmed.size === 0) return undefined;
    return (
      unconfirmed.get(link.toLower(name)) ?? (link.isChannel(name.slice(1)) ? this.find(name.slice(1)) : undefined)
    );
  }

  private onMessage(line: Line, message: Unconfirmed | undefined): boolean {
    const { link } = this;
    const { nick } = parsePrefix(line.source);
    const relayer = this.server.has(RELAYMSG) ? line.tags[RELAYMSG] : undefined;
    const isEcho = nick === message?.relayNick || link.findUser(relayer ?? nick) === link.self;
    if (isEcho) message?.settle(line.tags.msgid);
    return isEcho;
  }

  private onThrottled(message: Unconfirmed | undefined, reason: string): boolean {
    if (!message) return false;
    const count = (this.throttles.get(message.target) ?? 0) + 1;
    this.throttles.set(message.target, count);
    this.pace.slowDown(message.target);
    message.settle(count > MAX_THROTTLES ? new Error(reason) : new TryAgainError(reason, THROTTLE_WAIT_SECONDS));
    return true;
  }

  private onRefused(message: Unconfirmed | undefined, reason: string, isTooFast: boolean): boolean {
    if (!message) return false;
    const { target, relayNick, isFormatted } = message;
    if (isTooFast || /flood|too fast/i.test(reason)) return this.onThrottled(message, reason);
    if (!('nick' in target) && this.link.channels.get(target.name) !== target) {
      message.settle(new TryAgainError('the bot is not in the channel'));
      return true;
    }
    if (relayNick && !('nick' in target)) this.relayNicks.refusedIn(target, reason);
    else if (isFormatted) this.plainOnly.add(target);
    else this.plainOnly.delete(target);
    message.settle(relayNick || isFormatted ? new TryAgainError(reason, 0) : new Error(reason));
    return true;
  }
}

/** Servers and clients know one name or the other. */
const replyTags = (id: string) => ({ '+draft/reply': id, '+reply': id });
