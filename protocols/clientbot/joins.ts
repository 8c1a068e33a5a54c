import { type Channel, formatLine, type Line, parseLine } from 'trestle-irc/protocol';
import type { ClientLink } from './config.ts';
import type { SendQueue } from './send-queue.ts';

/** Numerics that say that the bot has logged in, become an oper or got another host, any of which may lift a refusal. */
const NEW_STANDING = new Set(['900', '381', '396']);
/** Errors about what the bot did in a channel just before it was kicked, which may come while it is rejoining. */
const NOT_ABOUT_JOINS = new Set(['404', '441', '442', '482']);
/** Anyone can invite, and each retry costs a JOIN for every channel that refuses the bot. */
const RETRY_PAUSE_SECONDS = 10;
/** What servers show in place of a key. */
const HIDDEN_KEY = /^(?:\*|<key>)$/;

/** Gets the bot into channels: it remembers their keys, reports refusals, and sees when another try may work. */
export class Joins {
  /** The folded names of the channels that have been asked for, and not answered. */
  private readonly asked = new Set<string>();
  /** Where the server is sending the bot in place of the channel that it asked for. */
  private forwardedTo: string | undefined;
  private retry: 'none' | 'made' | 'waiting' = 'none';

  constructor(
    private readonly link: ClientLink,
    private readonly sendQueue: SendQueue,
  ) {}

  join(name: string): void {
    const { link } = this;
    this.asked.add(link.toLower(name));
    const key = link.store.get<string>(this.storeKey(name)) ?? this.configuredKey(name);
    const line = formatLine('', 'JOIN', key ? [name, key] : [name]);
    this.sendQueue.send(() => (link.channels.has(name) ? undefined : line));
  }

  /** The bot has joined. Returns false if it was forwarded there against its wish, and is leaving again. */
  accept(name: string): boolean {
    const { link } = this;
    const folded = link.toLower(name);
    const wasForwarded = folded === this.forwardedTo;
    if (wasForwarded) this.forwardedTo = undefined;
    if (this.asked.delete(folded) || !wasForwarded || this.isWanted(name)) return true;
    this.sendQueue.send(formatLine('', 'PART', [name]));
    return false;
  }

  isWanted(name: string): boolean {
    const { link } = this;
    return link.wantedChannels.some((wanted) => link.toLower(wanted.name) === link.toLower(name));
  }

  /** Keeps the channel's key, for after a kick or a restart. */
  noteKey(channel: Channel): void {
    const { store } = this.link;
    const [key, storeKey] = [channel.modeArgument('key'), this.storeKey(channel.name)];
    if (key === store.get(storeKey) || HIDDEN_KEY.test(key ?? '')) return;
    if (key === undefined) store.delete(storeKey);
    else store.set(storeKey, key);
  }

  /** Returns true for the refusal of a join, which needs no other handling. */
  handle({ command, params }: Line): boolean {
    const { link } = this;
    if (NEW_STANDING.has(command)) this.onNewStanding();
    const [, name = '', other = ''] = params;
    // While the bot is outside a channel, any other error that names it is about the join.
    if (!/^(?:[45]\d\d|9[2-9]\d|FAIL)$/.test(command) || NOT_ABOUT_JOINS.has(command)) return false;
    const channel = command === 'FAIL' && params[0] === 'JOIN' ? other : name;
    // A forward may come after another refusal of the same join.
    const isForward = command === '470' && link.isChannel(other);
    if (!this.asked.delete(link.toLower(channel)) && !isForward) return false;
    if (isForward) this.forwardedTo = link.toLower(other);
    // A key that was seen may be older than one that the config has now.
    if (command === '475') link.store.delete(this.storeKey(channel));
    link.joinRefused(channel, isForward ? `the server forwards it to ${other}` : (params.at(-1) ?? ''));
    return true;
  }

  /** The bot has another nick, host or account. */
  onNewStanding(): void {
    if (this.link.wantedChannels.some(({ reason }) => reason !== undefined)) this.retrySoon();
  }

  /** Tries the refused channels again, at once unless that was done a moment ago. */
  retrySoon(): void {
    if (this.retry !== 'none') {
      this.retry = 'waiting';
      return;
    }
    this.retry = 'made';
    this.link.retryJoins();
    this.link.after(RETRY_PAUSE_SECONDS, () => {
      const again = this.retry === 'waiting';
      this.retry = 'none';
      if (again) this.retrySoon();
    });
  }

  private storeKey(name: string): string {
    return `key ${this.link.config.ip} ${this.link.toLower(name)}`;
  }

  /** The key from `channel_keys`, or from a JOIN in `autoperform`. */
  private configuredKey(name: string): string | undefined {
    const { link } = this;
    const performed = link.config.autoperform.flatMap((text) => {
      const [names = '', keys = ''] = /^join /i.test(text) ? parseLine(text).params : [];
      return names.split(',').map((channel, i) => [channel, keys.split(',')[i]] as const);
    });
    const all = [...Object.entries(link.config.channel_keys), ...performed];
    return all.find(([channel, key]) => key && link.toLower(channel) === link.toLower(name))?.[1];
  }
}
