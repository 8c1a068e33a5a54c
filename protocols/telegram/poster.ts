import type { ReactionTypeEmoji } from 'grammy/types';
import type { Channel, OutgoingMessage, Post, Rate, User } from 'trestle-irc/protocol';
import { RecentMap } from '../shared/chat-service.ts';
import { Refusal, type TelegramApi } from './api.ts';
import type { TelegramLink } from './config.ts';
import { messageId } from './read-message.ts';
import type { Room, Rooms } from './rooms.ts';
import { MAX_ENTITIES, MAX_LENGTH, writeMessages } from './write-message.ts';

/** The number of a message in this chat. A group's messages do not keep theirs when it becomes a supergroup. */
const numberIn = (chat: number, id: string | undefined) =>
  id?.startsWith(`${chat}:`) ? Number(id.split(':')[1]) : undefined;

/** Makes the calls that Trestle's send queue asks for. */
export class Poster {
  /** A bot has one reaction on a message, so taking back an earlier one must not clear it. */
  private readonly reactions = new RecentMap<string>();

  constructor(
    private readonly link: TelegramLink,
    private readonly api: TelegramApi,
    private readonly rooms: Rooms,
    private readonly roomOfMessage: RecentMap<Room>,
  ) {}

  /** One post a second in any chat, and 20 a minute in a group, which its topics share. */
  ratesFor(target: User | Channel): Rate[] {
    const room = this.roomOf(target);
    const sharers = room ? this.rooms.inChat(this.rooms.chatOf(room)).length : 1;
    // The 20 are spread out, since using them all at once would leave the group silent for most of the minute.
    return [{ count: 1, seconds: sharers }, ...(room ? [{ count: 4, seconds: 12 * sharers }] : [])];
  }

  canMerge(messages: Post['messages'], next: OutgoingMessage): boolean {
    if (next.replyTo !== messages[0].replyTo) return false;
    const { text, entities } = this.write([...messages, next]);
    return text.length <= MAX_LENGTH && entities.length <= MAX_ENTITIES;
  }

  async post({ target, messages }: Post): Promise<string | undefined> {
    const { text, entities } = this.write(messages);
    if (text.trim() === '') return undefined;
    const room = this.roomOf(target);
    return this.inChatOf(target, async (chat_id) => {
      const parent = numberIn(chat_id, messages[0].replyTo);
      const request = {
        chat_id,
        message_thread_id: room?.topic,
        text,
        entities: entities.slice(0, MAX_ENTITIES),
        reply_parameters: parent ? { message_id: parent, allow_sending_without_reply: true } : undefined,
      };
      const { message_id } = await this.api.call((api, signal) => api.sendMessage(request, signal));
      if (room) this.roomOfMessage.set(messageId(chat_id, message_id), room);
      return messageId(chat_id, message_id);
    });
  }

  async react(target: User | Channel, id: string, emoji: string, add: boolean): Promise<boolean> {
    // Telegram spells its emoji without variation selectors and skin tones.
    const plain = emoji.replace(/[\ufe0f\p{Emoji_Modifier}]/gu, '') as ReactionTypeEmoji['emoji'];
    if (!add && this.reactions.get(id) !== plain) return true;
    const reaction = add ? [{ type: 'emoji', emoji: plain } as const] : [];
    try {
      await this.aboutMessage(target, id, (where) =>
        this.api.call((api, signal) => api.setMessageReaction({ ...where, reaction }, signal)),
      );
    } catch (error) {
      if (error instanceof Refusal && /REACTION_INVALID/.test(error.message)) return false;
      throw error;
    }
    if (add) this.reactions.set(id, plain);
    else this.reactions.delete(id);
    return true;
  }

  redact(target: User | Channel, id: string): Promise<void> {
    return this.aboutMessage(target, id, (where) => this.api.call((api, signal) => api.deleteMessage(where, signal)));
  }

  private write(messages: readonly OutgoingMessage[]) {
    return writeMessages(messages, (user) => this.link.idOf(user));
  }

  private roomOf(target: User | Channel): Room | undefined {
    return 'nick' in target ? undefined : this.rooms.named(target.name);
  }

  private aboutMessage(
    target: User | Channel,
    id: string,
    request: (where: { chat_id: number; message_id: number }) => Promise<unknown>,
  ): Promise<void> {
    return this.inChatOf(target, async (chat_id) => {
      const message_id = numberIn(chat_id, id);
      if (message_id) await request({ chat_id, message_id });
    });
  }

  private async inChatOf<Result>(target: User | Channel, request: (chat: number) => Promise<Result>): Promise<Result> {
    const room = this.roomOf(target);
    if (room) return this.rooms.call(room, request);
    const id = Number('nick' in target && this.link.idOf(target));
    // The id of an anonymous admin is the group's, where a private message would be seen by all.
    if (!(id > 0)) throw new Error('a channel or an anonymous admin cannot be written to in private');
    try {
      return await request(id);
    } catch (error) {
      if (!(error instanceof Refusal && error.code === 403)) throw error;
      throw new Error('Telegram lets the bot write only to those who have opened a chat with it');
    }
  }
}
