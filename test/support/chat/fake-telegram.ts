import type { Message, Update } from 'grammy/types';
import { FakeService } from './fake-service.ts';

export const TOKEN = '4242:AAH-secret_token_of_the_test_bot';
export const GROUP = -100123;
export const BOT = { id: 4242, is_bot: true, first_name: 'Trestle', username: 'trestle_bot' };

const REACTIONS = ['👍', '👎', '❤', '🔥', '🎉'];
/** These are sent only to a bot that asks for them by name, and is an admin. */
const ADMIN_UPDATES = ['message_reaction', 'chat_member'];

const ok = (result) => [200, { ok: true, result }];
export const refusal = (code, description, parameters) => [
  code,
  { ok: false, error_code: code, description, parameters },
];

/** The Bot API on loopback, as its documentation describes it. A call that breaks a rule fails the test. */
export class FakeTelegram extends FakeService {
  /** By id: `status` is the bot's, and `movedTo` the id of the supergroup that it has become. */
  chats = new Map([[GROUP, { type: 'supergroup', title: 'Chat', status: 'administrator' }]]);
  privacyMode = true;
  webhook = false;
  /** What the bot has posted. */
  posts = [];
  reactions = new Map();
  updates: Update[] = [];
  nextUpdateId = 500;
  nextMessageId = 1;
  allowedUpdates = [];
  endPoll;

  get block() {
    return { protocol: 'telegram', api_url: this.url, token: TOKEN, rooms: { '#chat': GROUP } };
  }

  get texts() {
    return this.posts.map(({ text }) => text);
  }

  push(update: Omit<Update, 'update_id'>) {
    const [kind] = Object.keys(update);
    const isAdmin = this.chats.get(update[kind].chat.id)?.status === 'administrator';
    if (ADMIN_UPDATES.includes(kind) && !(isAdmin && this.allowedUpdates.includes(kind))) return;
    this.updates.push({ update_id: this.nextUpdateId++, ...update });
    this.endPoll?.(ok(this.updates));
  }

  chat(id) {
    const { type, title } = this.chats.get(id);
    return { id, type, title };
  }

  say(from, text, { chat = GROUP, ...fields } = {}): Message {
    if (chat > 0) this.chats.set(chat, { type: 'private' });
    const date = Math.floor(this.clock.now() / 1000);
    const message = { message_id: this.nextMessageId++, date, chat: this.chat(chat), from, text, ...fields };
    const isHidden = this.privacyMode && this.chats.get(chat).status === 'member' && text && !text.startsWith('/');
    if (!isHidden) this.push({ message });
    return message;
  }

  react(user, { chat, message_id }, before, after) {
    const [old_reaction, new_reaction] = [before, after].map((all) => all.map((emoji) => ({ type: 'emoji', emoji })));
    this.push({ message_reaction: { chat, message_id, user, date: 0, old_reaction, new_reaction } });
  }

  setStatus(chat, status) {
    this.chats.get(chat).status = status;
    this.push({ my_chat_member: { chat: this.chat(chat), new_chat_member: { status, user: BOT } } });
  }

  answer(method, raw, request, response) {
    if (request.url !== `/bot${TOKEN}/${method}`) return refusal(401, 'Unauthorized');
    const params = JSON.parse(raw || '{}');
    if (method === 'getMe') return ok({ ...BOT, can_read_all_group_messages: !this.privacyMode });
    if (method === 'getUpdates') return this.getUpdates(params, response);
    const chat = this.chats.get(params.chat_id);
    if (!chat && params.chat_id > 0) return refusal(403, "Forbidden: bot can't initiate conversation with a user");
    if (!chat) return refusal(400, 'Bad Request: chat not found');
    if (chat.movedTo)
      return refusal(400, 'Bad Request: group chat was upgraded to a supergroup chat', {
        migrate_to_chat_id: chat.movedTo,
      });
    if (chat.status === 'kicked') return refusal(403, 'Forbidden: bot was kicked from the supergroup chat');
    if (method === 'getChatMember') return ok({ status: chat.status, user: BOT });
    if (method === 'sendMessage') return this.sendMessage(params);
    if (method === 'setMessageReaction') return this.setMessageReaction(params);
    if (method === 'deleteMessage') {
      this.posts = this.posts.filter(({ message_id }) => message_id !== params.message_id);
      return ok(true);
    }
    this.require(false, `there is no method ${method}`);
    return refusal(404, 'Not Found');
  }

  getUpdates({ offset, timeout, allowed_updates }, response) {
    if (this.webhook) return refusal(409, "Conflict: can't use getUpdates method while webhook is active");
    this.require(timeout > 0, 'short polling is for testing only');
    this.endPoll?.(refusal(409, 'Conflict: terminated by other getUpdates request'));
    this.allowedUpdates = allowed_updates ?? this.allowedUpdates;
    this.updates = this.updates.filter(({ update_id }) => update_id >= (offset ?? 0));
    if (this.updates.length > 0) return ok(this.updates);
    return new Promise((resolve) => {
      const end = (answer) => {
        cancel();
        if (this.endPoll === end) this.endPoll = undefined;
        resolve(answer);
      };
      const cancel = this.clock.after(timeout * 1000, () => end(ok([])));
      this.endPoll = end;
      response.once('close', () => end(ok([])));
    });
  }

  sendMessage({ chat_id, text, entities = [], parse_mode, reply_parameters, message_thread_id }) {
    const inChat = this.posts.filter(({ chat }) => chat.id === chat_id);
    this.require(!this.exceeds(inChat, 1, 1), 'one message a second in a chat');
    this.require(chat_id > 0 || !this.exceeds(inChat, 20, 60), '20 messages a minute in a group');
    this.require(!this.exceeds(this.posts, 30, 1), '30 messages a second in all');
    this.require(text.trim() && text.length <= 4096 && text.isWellFormed(), '1 to 4096 characters of Unicode');
    this.require(!/[\0-\x08\x0b-\x1f]/.test(text), 'no control characters');
    this.require(parse_mode === undefined, 'text from IRC must not be parsed');
    this.require(entities.length <= 100, 'at most 100 entities');
    for (const { offset, length } of entities)
      this.require(length > 0 && offset + length <= text.length, 'an entity lies within the text');
    const outsideLinks = text.replace(/https:\/\/example\.org\/\S*/g, '');
    this.require(!/(?<!\w)@\w|(?<![\w/])\/\w/.test(outsideLinks), `a mention or command in ${JSON.stringify(text)}`);
    this.require(reply_parameters?.allow_sending_without_reply ?? !reply_parameters, 'the parent may be gone');
    const message = {
      message_id: this.nextMessageId++,
      date: Math.floor(this.clock.now() / 1000),
      chat: this.chat(chat_id),
      from: BOT,
      text,
      entities,
      message_thread_id,
    };
    this.posts.push({ ...message, at: this.clock.now(), replyTo: reply_parameters?.message_id });
    return ok(message);
  }

  setMessageReaction({ message_id, reaction }) {
    this.require(reaction.length <= 1, 'a bot has one reaction on a message');
    if (reaction.some(({ emoji }) => !REACTIONS.includes(emoji))) return refusal(400, 'Bad Request: REACTION_INVALID');
    this.reactions.set(message_id, reaction[0]?.emoji);
    return ok(true);
  }
}
