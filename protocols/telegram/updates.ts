import type { ChatMemberUpdated, Message, MessageReactionUpdated, ReactionType, Update } from 'grammy/types';
import type { Channel, User } from 'trestle-irc/protocol';
import { BACKLOG_SECONDS, enterRoom, type RecentMap } from '../shared/chat-service.ts';
import type { TelegramLink } from './config.ts';
import { messageId, personFrom, readMessage } from './read-message.ts';
import type { Me, Room, Rooms } from './rooms.ts';

const emojiIn = (reactions: readonly ReactionType[]) =>
  reactions.flatMap((reaction) => (reaction.type === 'emoji' ? reaction.emoji : []));

/** Turns Telegram's updates into events. */
export class Updates {
  private readonly oldestDate: number;

  constructor(
    private readonly link: TelegramLink,
    private readonly rooms: Rooms,
    private readonly me: Me,
    /** The room of each recent message, since a reaction does not name its topic. */
    private readonly roomOfMessage: RecentMap<Room>,
  ) {
    this.oldestDate = link.now() / 1000 - BACKLOG_SECONDS;
  }

  handle(update: Update): void {
    const message = update.message ?? update.channel_post;
    const edited = update.edited_message ?? update.edited_channel_post;
    if (message) this.onMessage(message, false);
    else if (edited) this.onMessage(edited, true);
    else if (update.message_reaction) this.onReaction(update.message_reaction);
    else if (update.my_chat_member) this.onOwnMembership(update.my_chat_member);
    else if (update.chat_member) {
      const { chat, new_chat_member: member } = update.chat_member;
      if (member.status === 'left' || member.status === 'kicked') this.onLeft(chat.id, member.user.id);
    }
  }

  private onMessage(message: Message, isEdit: boolean): void {
    const { link, rooms, me } = this;
    const { chat, migrate_to_chat_id: newId, migrate_from_chat_id: oldId, left_chat_member: leaver } = message;
    if (newId || oldId) rooms.migrate(oldId ?? chat.id, newId ?? chat.id);
    else if (leaver) this.onLeft(chat.id, leaver.id);
    else if (message.date >= this.oldestDate) {
      const person = personFrom(message.from, message.sender_chat);
      const place = this.placeOf(message);
      if (!person || !place || person.id === String(me.id)) return;
      const incoming = readMessage(message, place === link.self, me);
      if (isEdit) link.messages.edited(link.see(person), place, incoming);
      else link.messages.said(link.see(person), place, incoming);
    }
  }

  /** The channel that a message is in, or the bot for a private one. */
  private placeOf({ chat, message_id, is_topic_message, message_thread_id }: Message): Channel | User | undefined {
    const topic = is_topic_message ? message_thread_id : undefined;
    const room = this.rooms.inChat(chat.id).find((one) => one.topic === topic);
    if (room) {
      this.roomOfMessage.set(messageId(chat.id, message_id), room);
      return enterRoom(this.link, room.name);
    }
    if (chat.type === 'private') return this.link.self;
    this.rooms.hint(chat, topic);
    return undefined;
  }

  private onReaction(update: MessageReactionUpdated): void {
    const { link } = this;
    const id = messageId(update.chat.id, update.message_id);
    const channel = link.channels.get(this.roomOfMessage.get(id)?.name ?? '');
    const person = personFrom(update.user, update.actor_chat);
    if (!channel || !person) return;
    const [before, after] = [emojiIn(update.old_reaction), emojiIn(update.new_reaction)];
    for (const emoji of [...before, ...after])
      if (before.includes(emoji) !== after.includes(emoji))
        link.messages.reacted(link.see(person), channel, id, emoji, after.includes(emoji));
  }

  private onOwnMembership({ chat, new_chat_member: { status } }: ChatMemberUpdated): void {
    const rooms = this.rooms.inChat(chat.id);
    // The update may be a day old, so Telegram is asked how things stand now.
    for (const room of rooms) void this.rooms.check(room, this.me);
    if (rooms.length === 0 && chat.type !== 'private' && status !== 'left' && status !== 'kicked')
      this.rooms.hint(chat, undefined);
  }

  private onLeft(chat: number, userId: number): void {
    const { link } = this;
    for (const { name } of this.rooms.inChat(chat)) {
      const channel = link.channels.get(name);
      const user = link.findById(String(userId));
      if (channel && user && user !== link.self) link.events.part(user, [channel], 'Left the group');
    }
  }
}
