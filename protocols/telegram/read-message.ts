import type { Chat, Message, MessageEntity, User } from 'grammy/types';
import type { IncomingMessage, Person, Span } from 'trestle-irc/protocol';
import { personOf, quoteFurtherLines } from '../shared/chat-service.ts';
import type { Me } from './rooms.ts';

const STYLES: Partial<Record<MessageEntity['type'], Omit<Span, 'text'>>> = {
  bold: { bold: true },
  italic: { italic: true },
  underline: { underline: true },
  strikethrough: { strike: true },
  spoiler: { spoiler: true },
  code: { code: true },
  pre: { code: true },
};

/** A message's id is unique only in its chat. */
export const messageId = (chat: number, id: number): string => `${chat}:${id}`;

/** `chat` is set when a channel or an anonymous admin speaks, and `user` is then a placeholder. */
export function personFrom(user: User | undefined, chat?: Chat): Person | undefined {
  if (chat) return personOf('telegram', String(chat.id), [chat.username, chat.title], chat.title);
  const name = [user?.first_name, user?.last_name].filter(Boolean).join(' ');
  return user && personOf('telegram', String(user.id), [user.username, name], name);
}

/** The text from `start` on, cut wherever an entity begins or ends. Offsets count UTF-16 units, as strings do. */
function spansOf(text: string, entities: readonly MessageEntity[], start: number): Span[] {
  const edges = entities.flatMap(({ offset, length }) => [offset, offset + length]);
  const cuts = [...new Set([start, ...edges, text.length])].filter((at) => at >= start).sort((a, b) => a - b);
  return cuts.slice(1).flatMap((end, i) => {
    const from = cuts[i] ?? 0;
    const over = entities.filter(({ offset, length }) => offset <= from && end <= offset + length);
    const style = Object.assign({}, ...over.map(({ type }) => STYLES[type]));
    const links = over.flatMap((entity) =>
      entity.type === 'text_link' && entity.offset + entity.length === end ? { text: ` (${entity.url})` } : [],
    );
    return [{ ...style, text: text.slice(from, end) }, ...links];
  });
}

/** A file's address holds the token, so only its kind and name are given. */
function filesOf(message: Message): NonNullable<IncomingMessage['files']> {
  const { forward_origin: origin, animation, document, audio, video, sticker, poll, location, contact, dice } = message;
  const author = origin && ('sender_user' in origin ? personFrom(origin.sender_user)?.nick : undefined);
  const files = [
    origin && { kind: 'forwarded', name: author ?? ('chat' in origin ? origin.chat.title : undefined) },
    message.photo && { kind: 'photo' },
    // An animation comes as a document too.
    animation
      ? { kind: 'animation', name: animation.file_name }
      : document && { kind: 'file', name: document.file_name },
    audio && { kind: 'audio', name: audio.title ?? audio.file_name },
    video && { kind: 'video', name: video.file_name },
    message.video_note && { kind: 'video message' },
    message.voice && { kind: 'voice message' },
    message.story && { kind: 'story' },
    sticker && { kind: 'sticker', name: sticker.emoji },
    poll && { kind: 'poll', name: poll.question },
    location && { kind: 'location', name: message.venue?.title },
    contact && { kind: 'contact', name: contact.first_name },
    dice && { kind: 'dice', name: `${dice.emoji} ${dice.value}` },
  ];
  return files.flatMap((file) => file ?? []);
}

function replyOf({ reply_to_message: parent, quote, chat }: Message, me: Me): IncomingMessage['replyTo'] {
  // Every message in a forum topic answers the one that opened it.
  if (!parent || parent.forum_topic_created) return undefined;
  return {
    id: messageId(chat.id, parent.message_id),
    // The bot's posts have their writers' names in the text.
    nick: parent.from?.id === me.id ? undefined : personFrom(parent.from, parent.sender_chat)?.nick,
    text: quote?.text ?? parent.text ?? parent.caption,
  };
}

/** What stands in place of a leading `/command`, which is how Telegram's users address a bot, and its length. */
function readCommand(text: string, isPrivate: boolean, me: Me): [replacement: string, length: number] {
  const [whole = '', name = '', bot] = /^\/(\w+)(?:@(\w+))?(?=\s|$)/.exec(text) ?? [];
  // Telegram sends /start when someone first opens a chat with the bot.
  if (isPrivate && name === 'start') return ['help', text.length];
  if (isPrivate) return [name, whole.length];
  return bot?.toLowerCase() === me.username.toLowerCase() ? [`@${me.username} ${name}`, whole.length] : ['', 0];
}

export function readMessage(message: Message, isPrivate: boolean, me: Me): IncomingMessage {
  const text = message.text ?? message.caption ?? '';
  const isAction = text.startsWith('/me ');
  const [lead, start] = isAction ? ['', '/me '.length] : readCommand(text, isPrivate, me);
  const spans = [{ text: lead }, ...spansOf(text, message.entities ?? message.caption_entities ?? [], start)];
  return {
    id: messageId(message.chat.id, message.message_id),
    kind: isAction ? 'action' : 'message',
    spans: message.forward_origin ? spans.map((span) => ({ ...span, text: quoteFurtherLines(span.text) })) : spans,
    files: filesOf(message),
    replyTo: replyOf(message, me),
  };
}
