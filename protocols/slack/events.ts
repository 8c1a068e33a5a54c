import type { ReactionAddedEvent, ReactionRemovedEvent, SlackEvent } from '@slack/web-api';
import type { Channel, IncomingMessage, Person, User } from 'trestle-irc/protocol';
import { enterRoom, personOf, quoteFurtherLines } from '../shared/chat-service.ts';
import type { SlackLink } from './config.ts';
import type { EmojiNames } from './emoji.ts';
import type { People } from './people.ts';
import { mentionedIn, readText } from './read-text.ts';
import { messageId, type Rooms } from './rooms.ts';

/** The fields that Trestle reads, of all the kinds of message event. */
interface SlackMessage {
  readonly subtype?: string;
  readonly ts: string;
  readonly user?: string;
  readonly text?: string;
  readonly thread_ts?: string;
  readonly parent_user_id?: string;
  readonly bot_id?: string;
  readonly username?: string;
  readonly bot_profile?: { readonly name?: string };
  readonly files?: readonly { readonly name?: string | null; readonly title?: string | null }[];
  readonly attachments?: readonly { readonly fallback?: string }[];
}

interface MessageEvent extends SlackMessage {
  readonly channel: string;
  readonly channel_type?: string;
  /** For an edit: the message as it is now. */
  readonly message?: SlackMessage;
  readonly deleted_ts?: string;
}

/** The bot's two ids, which are known once it has signed in. */
export interface Me {
  user?: string;
  bot?: string;
}

/** The kinds of message that someone wrote. The others tell of joins, topics and the like. */
const SPOKEN = new Set([undefined, 'bot_message', 'me_message', 'file_share', 'thread_broadcast']);
const ROOM_CHANGES = new Set(['channel_left', 'group_left', 'channel_archive', 'group_archive']);
const MAX_LOOKUPS = 20;

/** Turns Slack's events into Trestle's, in the order in which they came. */
export class Events {
  constructor(
    private readonly link: SlackLink,
    private readonly rooms: Rooms,
    private readonly people: People,
    private readonly emoji: EmojiNames,
    private readonly me: Me,
    private readonly checkRoom: (name: string) => void,
  ) {}

  /** Looks up the people that an event names, and then handles it. */
  async handle(event: SlackEvent): Promise<void> {
    for (const id of this.peopleIn(event).slice(0, MAX_LOOKUPS)) await this.people.lookUp(id);
    this.link.receive(() => this.apply(event));
  }

  private peopleIn(event: SlackEvent): string[] {
    if (event.type === 'reaction_added' || event.type === 'reaction_removed')
      return this.rooms.nameOf(event.item.channel) && event.user !== this.me.user ? [event.user] : [];
    if (event.type !== 'message' || (event.channel_type !== 'im' && !this.rooms.nameOf(event.channel))) return [];
    const message = this.spokenIn(event as MessageEvent);
    return [message?.user ?? [], message?.parent_user_id ?? [], mentionedIn(message?.text ?? '')].flat();
  }

  private apply(event: SlackEvent): void {
    if (event.type === 'message') this.onMessage(event as MessageEvent);
    else if (event.type === 'reaction_added' || event.type === 'reaction_removed') this.onReaction(event);
    else if (event.type === 'user_change') this.people.onChange(event.user.id, event.user);
    else if (event.type === 'channel_id_changed') this.rooms.onNewId(event.old_channel_id, event.new_channel_id);
    else if (event.type === 'app_uninstalled')
      this.link.giveUp('the app was removed from the workspace: install it again, and renew bot_token');
    else if (event.type === 'member_joined_channel' || event.type === 'member_left_channel') {
      if (event.user === this.me.user) this.recheck(event.channel);
      else if (event.type === 'member_left_channel') this.onLeft(event.user, event.channel);
    } else if (ROOM_CHANGES.has(event.type) && 'channel' in event) this.recheck(String(event.channel));
  }

  /** The message that an event brings or changes, unless it is the bot's own or nobody's words. */
  private spokenIn(event: MessageEvent): SlackMessage | undefined {
    const message = event.subtype === 'message_changed' ? event.message : event;
    const isOwn = message?.bot_id ? message.bot_id === this.me.bot : message?.user === this.me.user;
    return message && SPOKEN.has(message.subtype) && !isOwn ? message : undefined;
  }

  private onMessage(event: MessageEvent): void {
    const { link } = this;
    const { channel, subtype } = event;
    const message = this.spokenIn(event);
    // A deleted message that has a thread stays as a tombstone.
    const deleted = event.message?.subtype === 'tombstone' ? event.message.ts : event.deleted_ts;
    const place = message || deleted ? this.placeOf(event) : undefined;
    if (place && deleted) link.messages.deleted(place, messageId(channel, deleted));
    const person = message && this.authorOf(message);
    if (!place || !message || !person) return;
    if (message.thread_ts) this.rooms.threads.set(messageId(channel, message.ts), message.thread_ts);
    if (subtype === 'message_changed') link.messages.edited(link.see(person), place, this.read(channel, message));
    else link.messages.said(link.see(person), place, this.read(channel, message));
  }

  private placeOf({ channel, channel_type }: MessageEvent): Channel | User | undefined {
    const name = this.rooms.nameOf(channel);
    if (name) return enterRoom(this.link, name);
    return channel_type === 'im' ? this.link.self : undefined;
  }

  private authorOf({ user, bot_id, username, bot_profile }: SlackMessage): Person | undefined {
    if (user) return this.people.get(user);
    return bot_id ? personOf('slack', bot_id, [username, bot_profile?.name]) : undefined;
  }

  private read(channel: string, message: SlackMessage): IncomingMessage {
    const { ts, thread_ts: root, parent_user_id: parent, files = [], attachments = [] } = message;
    const nickOf = (id: string) => (id === this.me.user ? this.link.self?.nick : this.people.get(id).nick);
    // Apps often say everything in attachments. A person's is a message that they share, or a link's preview.
    const attached = attachments.map(({ fallback = '' }) => fallback).join('\n');
    const text = message.text || (message.bot_id || !attached ? attached : `> ${quoteFurtherLines(attached)}`);
    const spans = readText(text, {
      user: nickOf,
      channel: (id) => this.rooms.nameOf(id),
      emoji: (name) => this.emoji.emojiOf(name),
    });
    const nick = parent && parent !== this.me.user ? nickOf(parent) : undefined;
    return {
      id: messageId(channel, ts),
      kind: message.subtype === 'me_message' ? 'action' : 'message',
      spans,
      // A file's address opens only for members of the workspace.
      files: files.map(({ name, title }) => ({ kind: 'file', name: name ?? title ?? undefined })),
      replyTo: root && root !== ts ? { id: messageId(channel, root), nick } : undefined,
    };
  }

  private onReaction({ type, user, item, reaction }: ReactionAddedEvent | ReactionRemovedEvent): void {
    const { link } = this;
    const channel = link.channels.get(this.rooms.nameOf(item.channel) ?? '');
    if (!channel || user === this.me.user) return;
    const [id, emoji] = [messageId(item.channel, item.ts), this.emoji.emojiOf(reaction)];
    link.messages.reacted(link.see(this.people.get(user)), channel, id, emoji, type === 'reaction_added');
  }

  private onLeft(userId: string, channelId: string): void {
    const { link } = this;
    const [user, channel] = [link.findById(userId), link.channels.get(this.rooms.nameOf(channelId) ?? '')];
    if (user && channel) link.events.part(user, [channel], 'Left the channel');
  }

  private recheck(channelId: string): void {
    const name = this.rooms.nameOf(channelId);
    if (name) this.checkRoom(name);
  }
}
