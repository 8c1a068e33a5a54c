import { type Actor, type Draft, nameOf, type Tags, type User } from 'trestle-irc';
import type { Relay } from '../context.ts';
import { isHiddenFrom } from '../policy/ignores.ts';
import type { LiveChannel } from '../state/channels.ts';
import { MessageHistory, type PastMessage } from '../state/message-history.ts';
import type { RelayNetwork } from '../state/network.ts';
import { isChatService, senderOn } from '../text-events.ts';
import { ACTION, asReaction, asReply } from '../translate/quotes.ts';
import type { MessageIds } from '../translate/tags.ts';

const MAX_REACTION_LENGTH = 40;
/** A reaction from IRC may be any text, and each different one is remembered. */
const MAX_REACTIONS_PER_MESSAGE = 20;

export interface Message {
  readonly from: RelayNetwork;
  readonly command: 'PRIVMSG' | 'NOTICE' | 'TAGMSG';
  readonly text: string;
  readonly tags: Tags;
  /** The message ID of the relayed copies, which is assigned when the first copy needs it. */
  id?: string;
  /** In a shared channel that includes a bot connection: the message that this one answers or reacts to. */
  readonly parent?: PastMessage;
}

const replyIdIn = (tags: Tags) => tags['+draft/reply'] ?? tags['+reply'];

/** Carries replies, reactions, mentions and deletions between bot connections and the other networks. */
export class ChatMessages {
  private readonly history = new MessageHistory();

  constructor(
    private readonly relay: Relay,
    private readonly ids: MessageIds,
  ) {}

  /** Records a channel message. Returns it with its parent, and with a reply tag that the other networks can follow. */
  record(message: Message, { shared }: LiveChannel, sender: Actor): Message {
    const { from, command, text, tags } = message;
    const named = this.find(from, replyIdIn(tags));
    // A client can name any id, and must reach no other channel by it.
    const parent = named?.channel === shared ? named : undefined;
    const pointers = parent && { ...(tags['+reply'] && { '+reply': parent.id }), '+draft/reply': parent.id };
    const answer = { ...message, parent, tags: { ...tags, ...pointers } };
    if (command === 'TAGMSG') return answer;
    const id = this.ids.add(from.name, tags.msgid);
    const past: PastMessage = {
      id,
      sender,
      network: from.name,
      channel: shared,
      text: ACTION.exec(text)?.[1] ?? text,
      posts: new Map(),
    };
    this.history.add(past);
    if (!from.hostsClones && tags.msgid) this.history.addPost(past, from.name, tags.msgid, false);
    return { ...answer, id };
  }

  /** The message as `to` should see it. What a chat service shows by itself is spelt out where it would be lost. */
  shownOn(message: Message, to: RelayNetwork): Message {
    const { from, command, text, tags, parent } = message;
    if (!isChatService(from) || replyIdIn(tags) === undefined) return message;
    if (isChatService(to) && parent) return message;
    const nick = parent ? nickOn(to, parent) : tags['trestle/reply-nick'];
    // A merged post holds several messages, and the service may know which part of it was meant.
    const isExact = parent && !parent.posts.get(from.name)?.wasMerged;
    const quoted = isExact ? parent.text : (tags['trestle/reply-text'] ?? parent?.text ?? '');
    if (command !== 'TAGMSG') return { ...message, text: asReply(text, nick, quoted) };
    const emoji = tags['+draft/react'];
    const when = to.config.reactions_as_text;
    if (!emoji || !parent || when === 'never' || (when === 'auto' && to.irc.supports('reactionTags'))) return message;
    const action = `\x01ACTION ${asReaction(emoji, nick, parent.text)}\x01`;
    return { from, command: 'PRIVMSG', text: action, tags: {} };
  }

  /** A message as the bot is to post it. */
  draftFor(message: Message, to: LiveChannel): Draft {
    const { from, id, parent, text } = this.shownOn(message, to.network);
    const past = this.history.get(id);
    return {
      text: ACTION.exec(text)?.[1] ?? text,
      replyTo: parent && (() => parent.posts.get(to.networkName)?.id),
      findMention: (word, isAddress) => findMember(from, to, word, isAddress),
      onSent: (postId, wasMerged) => past && this.history.addPost(past, to.networkName, postId, wasMerged),
    };
  }

  /** Has the bot repeat a member's reaction on each bot connection. */
  react({ tags, parent }: Message, from: LiveChannel, user: User): void {
    const tag = tags['+draft/react'] ? '+draft/react' : '+draft/unreact';
    const emoji = tags[tag];
    if (!parent || !emoji || emoji.length > MAX_REACTION_LENGTH || !from.channel?.members.has(user.uid)) return;
    parent.reactions ??= new Map();
    const reactors = parent.reactions.get(emoji) ?? new Set();
    const adding = tag === '+draft/react';
    const isFull = reactors.size === 0 && parent.reactions.size >= MAX_REACTIONS_PER_MESSAGE;
    if (isFull || reactors.has(user) === adding) return;
    if (adding) parent.reactions.set(emoji, reactors.add(user));
    else if (reactors.delete(user) && reactors.size === 0) parent.reactions.delete(emoji);
    for (const to of postingChannels(from)) {
      const { network } = to;
      if (!network.config.client_tags.includes(tag) || isHiddenFrom(this.relay, from, user, to)) continue;
      const id = () => parent.posts.get(network.name)?.id;
      const isStillWanted = [...reactors].some((other) => other.kind === 'user' && !network.has(other));
      const sender = senderOn(network, from.network.irc, user);
      const instead: Draft = { kind: 'action', sender, text: `reacted with ${emoji}`, replyTo: id };
      this.relay.attempt(network, 'pass on a reaction', () => {
        if (adding) network.irc.chat?.react(to.name, id, emoji, instead);
        else if (!isStillWanted) network.irc.chat?.unreact(to.name, id, emoji);
      });
    }
  }

  /** Deletes the bot's posts of a message, unless they hold other messages too. No linked IRCd can take a line back. */
  redact(from: LiveChannel, msgid: string): void {
    const past = this.history.findPost(from.networkName, msgid);
    if (past?.network !== from.networkName) return;
    past.text = '';
    for (const { network, name } of postingChannels(from)) {
      const id = () => {
        const post = past.posts.get(network.name);
        return post?.wasMerged ? undefined : post?.id;
      };
      this.relay.attempt(network, 'delete a message', () => network.irc.chat?.redact(name, id));
    }
  }

  private find(network: RelayNetwork, id: string | undefined): PastMessage | undefined {
    if (id === undefined) return undefined;
    return this.history.findPost(network.name, id) ?? this.history.get(this.ids.copyId(id, network.name));
  }
}

const postingChannels = (from: LiveChannel) =>
  from.shared.liveChannels().filter((to) => to !== from && to.channel && to.network.irc.chat);

/** The nick that a message's writer goes by on a network. */
function nickOn(network: RelayNetwork, { sender }: PastMessage): string {
  return (sender.kind === 'user' && network.userOrClone(sender)?.nick) || nameOf(sender);
}

/** The member of `to` whom a word names: by their clone's nick, or by their own where it is plainly an address. */
function findMember(from: RelayNetwork, to: LiveChannel, word: string, isAddress: boolean): User | undefined {
  const { irc } = to.network;
  const tag = `/${to.networkName}`;
  // Someone of that nick on the writer's own network is more likely to be meant.
  const isOwnNick = isAddress && !from.irc.findUser(word);
  const user =
    from.cloneWithNick(word)?.real ??
    (word.endsWith(tag) ? irc.findUser(word.slice(0, -tag.length)) : isOwnNick ? irc.findUser(word) : undefined);
  return user && !user.internal && to.channel && user.channels.has(to.channel) ? user : undefined;
}
