import type { OutgoingMessage, Post } from 'trestle-irc/protocol';
import { Refusal, type SlackApi } from './api.ts';
import type { SlackLink } from './config.ts';
import type { EmojiNames } from './emoji.ts';
import { messageId, type Rooms } from './rooms.ts';
import { MAX_LENGTH, writeMessages } from './write-message.ts';

const MAX_USERNAME_LENGTH = 80;
/** At a post a second this is a minute's delay. Past it, several people's lines share a post, so as to catch up. */
const LONG_QUEUE = 60;
/** Refusals of a reaction or a deletion which mean that there is nothing left to do. */
const DONE_ALREADY = new Set(['already_reacted', 'no_reaction', 'message_not_found']);

/** Makes the calls that Trestle's send queue asks for. */
export class Poster {
  /** Without the scope for it, Slack ignores a post's `username`, so the names must go in the text. */
  mayUseNames = true;

  constructor(
    private readonly link: SlackLink,
    private readonly api: SlackApi,
    private readonly rooms: Rooms,
    private readonly emoji: EmojiNames,
  ) {}

  canMerge(messages: Post['messages'], next: OutgoingMessage, waiting: number): boolean {
    const [first] = messages;
    const mayShare = this.hasOneName([first, next]) || !this.mayUseNames || waiting > LONG_QUEUE;
    return mayShare && next.replyTo === first.replyTo && this.write([...messages, next]).text.length <= MAX_LENGTH;
  }

  async post({ target, messages }: Post): Promise<string | undefined> {
    const [{ sender, replyTo }] = messages;
    const { text, blocks } = this.write(messages);
    if (text.trim() === '') return undefined;
    const thread_ts = replyTo && (this.rooms.threads.get(replyTo) ?? replyTo.split(':')[1]);
    const request = {
      // A post to a user's id goes to their conversation with the app.
      channel: ('nick' in target ? this.link.idOf(target) : this.rooms.idOf(target.name)) ?? '',
      // Only escapes can make it this long, and the blocks still hold all of it.
      text: text.length > MAX_LENGTH ? text.slice(0, MAX_LENGTH).replace(/[&<][^;>]*$|[\ud800-\udbff]$/, '') : text,
      blocks,
      mrkdwn: false,
      parse: 'none',
      username: this.hasOneName(messages) ? sender?.name.slice(0, MAX_USERNAME_LENGTH) : undefined,
      thread_ts,
    } as const;
    const { channel, ts } = await this.api.call((web) => web.chat.postMessage(request));
    if (!channel || !ts) return undefined;
    if (thread_ts) this.rooms.threads.set(messageId(channel, ts), thread_ts);
    return messageId(channel, ts);
  }

  async react(id: string, emoji: string, add: boolean): Promise<boolean> {
    const [channel = '', timestamp = ''] = id.split(':');
    for (const name of this.emoji.namesOf(emoji)) {
      try {
        await this.api.call((web) => web.reactions[add ? 'add' : 'remove']({ channel, timestamp, name }));
        return true;
      } catch (error) {
        if (error instanceof Refusal && DONE_ALREADY.has(error.code)) return true;
        if (!(error instanceof Refusal && error.code === 'invalid_name')) throw error;
      }
    }
    return false;
  }

  async redact(id: string): Promise<void> {
    const [channel = '', ts = ''] = id.split(':');
    await this.api
      .call((web) => web.chat.delete({ channel, ts }))
      .catch((error) => {
        if (!(error instanceof Refusal && DONE_ALREADY.has(error.code))) throw error;
      });
  }

  /** Whether the post can go under one person's name. If not, each line starts with its writer's. */
  private hasOneName(messages: readonly OutgoingMessage[]): boolean {
    return this.mayUseNames && messages.every(({ sender }) => sender?.name === messages[0]?.sender?.name);
  }

  private write(messages: readonly OutgoingMessage[]) {
    return writeMessages(messages, !this.hasOneName(messages), (user) => this.link.idOf(user));
  }
}
