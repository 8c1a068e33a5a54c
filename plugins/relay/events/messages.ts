import type { Actor, HookArgs, Irc, Tags, User } from 'trestle-irc';
import { isNetworkService } from 'trestle-irc';
import type { Relay } from '../context.ts';
import { isHiddenFrom, isKeptOff } from '../policy/ignores.ts';
import { judgeSpeech, whyKeptOut } from '../policy/rules.ts';
import type { LinkedChannel, LiveChannel } from '../state/channels.ts';
import { type Clone, isRealUser, type RelayNetwork } from '../state/network.ts';
import { ensureSubserver } from '../sync/subservers.ts';
import { needsVoice, speakWithVoice } from '../sync/voices.ts';
import { relayAsText } from '../text-events.ts';
import { ACTION } from '../translate/quotes.ts';
import { localSymbol } from '../translate/statuses.ts';
import { MessageIds } from '../translate/tags.ts';
import { isCtcp } from '../translate/text.ts';
import { ChatMessages, type Message } from './chat-messages.ts';
import { filterPrivately, relayPrivatelyAsText } from './private-messages.ts';

type Command = 'PRIVMSG' | 'NOTICE' | 'TAGMSG';

/** The text in which the bot quotes a sender who has no clone. It is undefined for a CTCP other than ACTION. */
function quoted(name: string, text: string): string | undefined {
  const action = ACTION.exec(text)?.[1];
  if (action !== undefined) return `* ${name} ${action}`;
  return text.startsWith('\x01') ? undefined : `<${name}> ${text}`;
}

const isOnBotConnection = ({ network }: LinkedChannel) => network?.hostsClones === false;

class MessageForwarder {
  private readonly ids = new MessageIds();

  readonly chats: ChatMessages;

  constructor(private readonly relay: Relay) {
    this.chats = new ChatMessages(relay, this.ids);
  }

  /** What the channel's rules leave of a user's message. If that is nothing, the user is told why. */
  private judged(message: Message, linked: LiveChannel, user: User, symbol: string): Message | undefined {
    const { relay } = this;
    // With this mode, an IRCd passes to the ops just what it has held back from the others.
    if (symbol === '@' && linked.channel?.hasMode('opmoderated')) return message;
    const { text, why: whySilenced } = judgeSpeech(relay, linked, user, message);
    // A user whom Relay has kicked on joining may have sent a line before the kick arrived.
    const isOutside = message.from.hostsClones
      ? !linked.channel?.members.has(user.uid)
      : isKeptOff(relay, linked, user);
    const why = whySilenced ?? (isOutside && whyKeptOut(relay, linked, user));
    if (!why) return text === message.text ? message : { ...message, text };
    // A bot connection is a guest on its network, and may send only a few lines.
    const seconds = message.from.hostsClones ? 60 : 3600;
    if (
      message.command === 'PRIVMSG' &&
      !user.internal &&
      relay.mayRemind(`${linked.label} ${user.uid} ${why}`, seconds)
    )
      relay.notice(message.from, user, `Your message to ${linked.name} did not reach the other networks: ${why}.`);
    return undefined;
  }

  toChannel(sent: Message, linked: LiveChannel, actor: Actor, symbol: string): void {
    if (actor.kind === 'user' && sent.command !== 'TAGMSG') {
      const now = this.relay.plugin.now();
      linked.shared.activity.record('message', now);
      if (isCtcp(sent.text)) linked.shared.activity.record('ctcp', now);
    }
    const allowed = actor.kind === 'user' ? this.judged(sent, linked, actor, symbol) : sent;
    if (!allowed) return;
    const hasBotNetworks = linked.shared.channels.some(isOnBotConnection);
    // A message for the ops alone must never be quoted to everyone.
    const recorded = hasBotNetworks && !symbol ? this.chats.record(allowed, linked, actor) : allowed;
    for (const to of linked.shared.channels) {
      if (to === linked || !to.isLive()) continue;
      const { network, channel } = to;
      if (!network.hostsClones) continue;
      const prefix = symbol && localSymbol(linked.network.irc, network.irc, symbol);
      if (!channel || prefix === undefined) continue;
      const clone = actor.kind === 'user' ? network.cloneOf(actor) : undefined;
      const target = prefix + to.name;
      const message = hasBotNetworks ? this.chats.shownOn(recorded, network) : recorded;
      if (!clone?.user.channels.has(channel)) this.fromOutside(message, linked, actor, to, target);
      else if (needsVoice(this.relay, linked, to, clone, prefix !== '')) this.sendWithVoice(message, to, clone, target);
      else this.send(message, network, clone.user.uid, target);
    }
    if (!hasBotNetworks) return;
    if (recorded.command !== 'TAGMSG') this.asText(recorded, linked, actor, symbol);
    else if (actor.kind === 'user') this.chats.react(recorded, linked, actor);
  }

  private sendWithVoice(message: Message, to: LiveChannel, clone: Clone, target: string): void {
    // A typing notice is not worth a mode change.
    if (message.command === 'TAGMSG' && !to.channel?.hasRank(clone.user.uid, 'voice')) return;
    speakWithVoice(this.relay, to, clone, () => this.send(message, to.network, clone.user.uid, target));
  }

  private asText(message: Message, linked: LiveChannel, actor: Actor, symbol: string): void {
    const { command, text, from } = message;
    const action = command === 'PRIVMSG' ? ACTION.exec(text)?.[1] : undefined;
    const isOutsider = actor.kind === 'server' || !(actor.service || linked.channel?.members.has(actor.uid));
    if ((action === undefined && text.startsWith('\x01')) || (isOutsider && !from.config.accept_weird_senders)) return;
    const kind = command === 'NOTICE' ? command : 'MESSAGE';
    relayAsText(this.relay, linked, action === undefined ? kind : 'ACTION', actor, {
      symbol,
      draftFor: (to) => this.chats.draftFor(message, to),
    });
  }

  toClone(message: Message, sender: User, target: string): void {
    const { from, command, text } = message;
    const recipient = from.cloneWithUid(target);
    if (!recipient) return;
    const { home, real } = recipient;
    const clone = home.cloneOf(sender);
    let why: string | undefined;
    if (clone) {
      const filtered = filterPrivately(this.relay, home, { command, text, sender, clone: clone.user, recipient: real });
      why = filtered.why;
      if (!why) this.send(message, home, clone.user.uid, real.uid, filtered.text);
    } else if (home.hostsClones) why = `you must first join a channel that is shared with ${home.name}`;
    else if (command !== 'TAGMSG' && !text.startsWith('\x01'))
      why = relayPrivatelyAsText(this.relay, from, sender, home, real, command === 'PRIVMSG' ? 'PM' : 'PNOTICE', text);
    if (why && command === 'PRIVMSG' && !sender.internal && !isNetworkService(from.irc, sender))
      this.relay.notice(from, sender, `Your message to ${recipient.nick} was not delivered: ${why}.`);
  }

  /** Forwards a channel message whose sender has no clone in the channel on `to`. */
  private fromOutside(message: Message, linked: LiveChannel, actor: Actor, to: LiveChannel, target: string): void {
    const { relay } = this;
    const { network } = to;
    const { command, from } = message;
    const bot = relay.bot.user(network.irc)?.uid ?? network.irc.sid;
    if (actor.kind === 'user' && actor.service) {
      const same = [...(network.irc.servers.get(network.irc.sid)?.users ?? [])].find(
        ({ service }) => service === actor.service,
      );
      this.send(message, network, same?.uid ?? bot, target);
      return;
    }
    // A member with no clone in that channel is ignored there, or was removed from it.
    if (actor.kind === 'user' && (linked.channel?.members.has(actor.uid) || isHiddenFrom(relay, linked, actor, to)))
      return;
    const clone = actor.kind === 'user' && network.cloneOf(actor);
    if (clone) this.send(message, network, clone.user.uid, target);
    else if (command === 'TAGMSG' || !from.config.accept_weird_senders) return;
    else if (actor.kind === 'server') {
      if (command === 'NOTICE') this.send(message, network, ensureSubserver(relay, network, from), target);
    } else {
      const text = quoted(`${actor.nick}/${from.name}`, message.text);
      if (text) this.send(message, network, bot, target, text);
    }
  }

  private send(message: Message, network: RelayNetwork, source: string, target: string, text = message.text): void {
    const { proto } = network.irc;
    this.relay.attempt(network, 'pass on a message', () => {
      const tags = network.irc.supports('tags') ? this.tagsFor(message, network, source, target) : undefined;
      if (message.command === 'PRIVMSG') proto.message(source, target, text, tags);
      else if (message.command === 'NOTICE') proto.notice(source, target, text, tags);
      else if (tags) proto.tagmsg(source, target, tags);
    });
  }

  private tagsFor(message: Message, network: RelayNetwork, source: string, target: string): Tags | undefined {
    const { from, command } = message;
    const localChannel = (name: string) => this.relay.liveChannel(from.irc, name)?.shared.channelOn(network.name)?.name;
    const tags = this.ids.localTags(message.tags, from.name, network.name, network.config.client_tags, localChannel);
    if (command === 'TAGMSG') return Object.keys(tags).length > 0 ? tags : undefined;
    message.id ??= this.ids.add(from.name, message.tags.msgid);
    tags.msgid = network.irc.supports('messageId') ? network.irc.proto.messageId(source, target) : message.id;
    if (tags.msgid !== message.id) this.ids.addOwnForm(message.id, network.name, tags.msgid);
    return tags;
  }
}

export function addMessageHooks(relay: Relay): void {
  const forwarder = new MessageForwarder(relay);

  function onMessage(irc: Irc, source: string, command: Command, args: HookArgs<'TAGMSG'> & { text?: string }): void {
    const { target, channel, tags, text = '' } = args;
    const linked = channel === undefined ? undefined : relay.liveChannel(irc, channel);
    if (!linked && channel !== undefined) return;
    const from = relay.liveNetwork(irc.name);
    const actor = irc.users.get(source) ?? irc.servers.get(source);
    if (!from || !actor || actor.origin) return;
    const message = { from, command, text, tags };
    if (linked) forwarder.toChannel(message, linked, actor, target === channel ? '' : target.charAt(0));
    else if (actor.kind === 'user' && isRealUser(actor)) forwarder.toClone(message, actor, target);
  }

  for (const name of ['PRIVMSG', 'NOTICE', 'TAGMSG'] as const) relay.plugin.addHook(name, onMessage);

  relay.plugin.addHook('REDACT', (irc, _source, _command, { channel, msgid }) => {
    const linked = channel === undefined ? undefined : relay.liveChannel(irc, channel);
    if (linked) forwarder.chats.redact(linked, msgid);
  });
}
