import { readFileSync } from 'node:fs';
import type { SlackEvent } from '@slack/web-api';
import { WebSocketServer } from 'ws';
import { parse } from 'yaml';
import { FakeService } from './fake-service.ts';

export const BOT_TOKEN = 'xoxb-test-bot-0000';
export const APP_TOKEN = 'xapp-test-app-0000';
export const CHANNEL = 'C0123';

/** The fake grants the scopes and sends the events that the shipped manifest asks for, and no others. */
const MANIFEST = parse(readFileSync('docs/slack-app-manifest.yml', 'utf8'));
const SCOPE_OF = {
  'chat.postMessage': 'chat:write',
  'chat.delete': 'chat:write',
  'conversations.info': 'channels:read',
  'users.info': 'users:read',
  'reactions.add': 'reactions:write',
  'reactions.remove': 'reactions:write',
};
const MESSAGE_EVENTS = { C: 'message.channels', G: 'message.groups', D: 'message.im' };
const EMOJI_NAMES = ['+1', 'heart', 'tada', 'thinking_face'];

const refusal = (error, fields) => ({ ok: false, error, ...fields });

/** Slack's Web API and Socket Mode on loopback, as documented. A call that breaks a rule fails the test. */
export class FakeSlack extends FakeService {
  scopes = MANIFEST.oauth_config.scopes.bot;
  appScopes = ['connections:write'];
  channels = new Map([[CHANNEL, { is_member: true }]]);
  users = new Map();
  /** What the bot has posted. */
  posts = [];
  messages = new Map();
  reactions = new Set();
  sockets = [];
  unacknowledged = new Map();
  serial = 0;
  webSockets = new WebSocketServer({ server: this.server }).on('connection', (socket) => this.accept(socket));

  get block() {
    const tokens = { bot_token: BOT_TOKEN, app_token: APP_TOKEN };
    return { protocol: 'slack', api_url: `${this.url}/api/`, ...tokens, rooms: { '#chat': CHANNEL } };
  }

  get texts() {
    return this.posts.map(({ username, text }) => (username ? `${username}: ${text}` : text));
  }

  stop() {
    for (const socket of this.webSockets.clients) socket.terminate();
    return super.stop();
  }

  accept(socket) {
    this.sockets.push(socket);
    socket.on('message', (data) => this.unacknowledged.delete(JSON.parse(data).envelope_id));
    socket.on('close', () => this.sockets.splice(this.sockets.indexOf(socket), 1));
    socket.send(JSON.stringify({ type: 'hello' }));
    for (const payload of [...this.unacknowledged.values()]) this.deliver(payload);
  }

  deliver(payload) {
    const envelope_id = `envelope-${payload.event_id}`;
    this.unacknowledged.set(envelope_id, payload);
    this.sockets.at(-1)?.send(JSON.stringify({ type: 'events_api', envelope_id, payload }));
  }

  /** Sends an event, and returns its payload, which `deliver` can send again. */
  push(event: SlackEvent, event_time = Math.floor(this.clock.now() / 1000)) {
    const name = event.type === 'message' ? MESSAGE_EVENTS[event.channel.charAt(0)] : event.type;
    this.require(MANIFEST.settings.event_subscriptions.bot_events.includes(name), `the manifest lacks ${name}`);
    const payload = { event_id: `Ev${++this.serial}`, event_time, event };
    this.deliver(payload);
    return payload;
  }

  say(user, text, { channel = CHANNEL, ...fields } = {}) {
    if (user) this.users.set(user.id, this.users.get(user.id) ?? user);
    const ts = `1900000000.${String(++this.serial * 10).padStart(6, '0')}`;
    const channel_type = channel.startsWith('D') ? 'im' : 'channel';
    const message = { type: 'message', channel, channel_type, user: user?.id, text, ts, ...fields };
    this.messages.set(ts, message);
    if (channel_type === 'im' || this.channels.get(channel)?.is_member) this.push(message);
    return message;
  }

  change(message, fields) {
    const { channel, channel_type } = message;
    const changed = { message: { ...message, ...fields }, previous_message: message };
    this.push({ type: 'message', subtype: 'message_changed', channel, channel_type, ts: '1.0', ...changed });
  }

  remove({ channel, channel_type, ts }) {
    this.push({ type: 'message', subtype: 'message_deleted', channel, channel_type, ts: '1.0', deleted_ts: ts });
  }

  react(user, { channel, ts }, reaction, type = 'reaction_added') {
    this.users.set(user.id, user);
    return this.push({ type, user: user.id, reaction, item: { type: 'message', channel, ts } });
  }

  answer(method, raw, { headers: { authorization } }) {
    const params = Object.fromEntries(new URLSearchParams(raw));
    const headers = { 'content-type': 'application/json', 'x-oauth-scopes': this.scopes.join(',') };
    return [200, this.respond(method, params, authorization.replace('Bearer ', '')), headers];
  }

  respond(method, params, token) {
    if (method === 'apps.connections.open') {
      if (token !== APP_TOKEN) return refusal('invalid_auth');
      if (this.appScopes.length === 0) return refusal('missing_scope', { needed: 'connections:write' });
      return { ok: true, url: `ws://127.0.0.1:${this.port}/link` };
    }
    if (token !== BOT_TOKEN) return refusal('invalid_auth');
    if (method === 'auth.test') return { ok: true, user: 'trestle', user_id: 'UBOT', bot_id: 'BBOT' };
    const needed = SCOPE_OF[method];
    this.require(needed, `${method} is not to be used`);
    if (!this.scopes.includes(needed)) return refusal('missing_scope', { needed });
    if (method === 'users.info')
      return this.users.has(params.user) ? { ok: true, user: this.users.get(params.user) } : refusal('user_not_found');
    const channel = /^[UD]/.test(params.channel) ? { is_member: true } : this.channels.get(params.channel);
    if (!channel) return refusal('channel_not_found');
    if (method === 'conversations.info') return { ok: true, channel };
    if (!channel.is_member) return refusal('not_in_channel');
    if (method === 'chat.postMessage') return this.postMessage(params);
    if (this.messages.get(params.ts ?? params.timestamp)?.channel !== params.channel)
      return refusal('message_not_found');
    if (method !== 'chat.delete') return this.changeReaction(method === 'reactions.add', params);
    this.posts = this.posts.filter(({ ts }) => ts !== params.ts);
    return { ok: true };
  }

  postMessage({ channel: to, text, blocks, username: asked, thread_ts, link_names, parse, mrkdwn }) {
    const channel = to.replace(/^U/, 'D');
    const inChannel = this.posts.filter((post) => post.channel === channel);
    const { elements } = JSON.parse(blocks)[0].elements[0];
    this.require(!this.exceeds(inChannel, 1, 1), 'one post a second in a channel');
    this.require(text.length > 0 && text.length <= 4000, '1 to 4000 characters');
    this.require(!/[<>]|&(?!amp;|lt;|gt;)/.test(text.replace(/<@U\w+>/g, '')), `unescaped: ${text}`);
    this.require(!/[\0-\x08\x0b-\x1f]/.test(text), 'no control characters');
    this.require(!link_names && parse !== 'full' && mrkdwn === 'false', 'text from IRC must not be parsed');
    for (const { type, text } of elements)
      this.require(['link', 'user'].includes(type) || (type === 'text' && text), type);
    const parent = this.messages.get(thread_ts);
    const isRoot = parent?.channel === channel && !parent.thread_ts;
    this.require(!thread_ts || isRoot, "thread_ts names a thread's first message in this channel");
    const username = this.scopes.includes('chat:write.customize') ? asked : undefined;
    const message = this.say(undefined, text, { channel, subtype: 'bot_message', bot_id: 'BBOT', username, thread_ts });
    this.posts.push({ ...message, elements, at: this.clock.now() });
    return { ok: true, channel, ts: message.ts };
  }

  changeReaction(adding, { channel, timestamp: ts, name }) {
    const key = `${ts} ${name}`;
    if (!EMOJI_NAMES.includes(name)) return refusal('invalid_name');
    if (this.reactions.has(key) === adding) return refusal(adding ? 'already_reacted' : 'no_reaction');
    this.reactions[adding ? 'add' : 'delete'](key);
    this.react({ id: 'UBOT' }, { channel, ts }, name, adding ? 'reaction_added' : 'reaction_removed');
    return { ok: true };
  }
}
