import type { HookArgs, Irc, Tags, User } from 'trestle-irc';
import type { Actor, Relay } from '../context.ts';
import { narrate } from '../narration.ts';
import { isKeptOut } from '../policy/ignores.ts';
import { isService } from '../policy/trust.ts';
import type { LiveEnd } from '../state/shared.ts';
import { isReal, type Site } from '../state/site.ts';
import { subserverFor } from '../sync/subservers.ts';
import { localSymbol } from '../translate/statuses.ts';
import { MessageIds } from '../translate/tags.ts';
import { tellPrivately } from './private-messages.ts';

type Command = 'PRIVMSG' | 'NOTICE' | 'TAGMSG';

const ACTION = /^\x01ACTION ([^\x01]*)\x01?$/;

interface Message {
  readonly from: Site;
  readonly command: Command;
  readonly text: string;
  readonly tags: Tags;
  /** The id of its copies, once one has needed it. */
  id?: string;
}

/** How a bot quotes someone who has no clone to speak through. Undefined for a CTCP, which it must not make its own. */
function quoted(name: string, text: string): string | undefined {
  const action = ACTION.exec(text)?.[1];
  if (action !== undefined) return `* ${name} ${action}`;
  return text.startsWith('\x01') ? undefined : `<${name}> ${text}`;
}

class Messenger {
  private readonly ids = new MessageIds();

  constructor(private readonly relay: Relay) {}

  toChannel(message: Message, end: LiveEnd, actor: Actor, symbol: string): void {
    let hasListeners = false;
    for (const to of end.shared.ends) {
      if (to === end || !to.isLive()) continue;
      const { site, channel } = to;
      hasListeners ||= !site.hostsClones;
      if (!site.hostsClones) continue;
      const prefix = symbol && localSymbol(end.site.irc, site.irc, symbol);
      if (!channel || prefix === undefined) continue;
      const clone = actor.kind === 'user' ? site.cloneOf(actor)?.user : undefined;
      if (clone?.channels.has(channel)) this.send(message, site, clone.uid, prefix + to.name);
      else this.fromOutside(message, end, actor, to, prefix + to.name);
    }
    if (hasListeners) this.asText(message, end, actor, symbol);
  }

  private asText({ command, text, from }: Message, end: LiveEnd, actor: Actor, symbol: string): void {
    const action = command === 'PRIVMSG' ? ACTION.exec(text)?.[1] : undefined;
    const isOutsider = actor.kind === 'server' || !(actor.service || end.channel?.members.has(actor.uid));
    if (
      command === 'TAGMSG' ||
      (action === undefined && text.startsWith('\x01')) ||
      (isOutsider && !from.config.accept_weird_senders)
    )
      return;
    const kind = command === 'NOTICE' ? command : 'MESSAGE';
    narrate(this.relay, end, action === undefined ? kind : 'ACTION', actor, {
      values: { text: action ?? text },
      symbol,
    });
  }

  toClone(message: Message, sender: User, target: string): void {
    const { from, command, text } = message;
    const recipient = from.cloneWithUid(target);
    if (!recipient) return;
    const { home, real } = recipient;
    const clone = home.cloneOf(sender);
    let why: string | undefined;
    if (clone) this.send(message, home, clone.user.uid, real.uid);
    else if (home.hostsClones) why = `you must first join a channel that is shared with ${home.name}`;
    else if (command !== 'TAGMSG' && !text.startsWith('\x01'))
      why = tellPrivately(this.relay, from, sender, home, real, command === 'PRIVMSG' ? 'PM' : 'PNOTICE', text);
    if (why && command === 'PRIVMSG' && !sender.internal && !isService(from.irc, sender))
      this.relay.tell(from, sender, `Your message to ${recipient.nick} was not delivered: ${why}.`);
  }

  /** For a sender who is not shown in the channel on `to`. */
  private fromOutside(message: Message, end: LiveEnd, actor: Actor, to: LiveEnd, target: string): void {
    const { relay } = this;
    const { site } = to;
    const { command, from } = message;
    const bot = relay.bot.user(site.irc)?.uid ?? site.irc.sid;
    if (actor.kind === 'user' && actor.service) {
      const same = [...(site.irc.servers.get(site.irc.sid)?.users ?? [])].find(
        ({ service }) => service === actor.service,
      );
      this.send(message, site, same?.uid ?? bot, target);
      return;
    }
    // A member who is not shown there has been ignored or removed.
    if (actor.kind === 'user' && (end.channel?.members.has(actor.uid) || isKeptOut(relay, end, actor, to))) return;
    const clone = actor.kind === 'user' && site.cloneOf(actor);
    if (clone) this.send(message, site, clone.user.uid, target);
    else if (command === 'TAGMSG' || !from.config.accept_weird_senders) return;
    else if (actor.kind === 'server') {
      if (command === 'NOTICE') this.send(message, site, subserverFor(relay, site, from), target);
    } else {
      const text = quoted(`${actor.nick}/${from.name}`, message.text);
      if (text) this.send(message, site, bot, target, text);
    }
  }

  private send(message: Message, site: Site, source: string, target: string, text = message.text): void {
    const { proto } = site.irc;
    const tags = site.irc.supports('tags') ? this.tagsFor(message, site) : undefined;
    this.relay.attempt(site, 'pass on a message', () => {
      if (message.command === 'PRIVMSG') proto.message(source, target, text, tags);
      else if (message.command === 'NOTICE') proto.notice(source, target, text, tags);
      else if (tags) proto.tagmsg(source, target, tags);
    });
  }

  private tagsFor(message: Message, site: Site): Tags | undefined {
    const { from, command } = message;
    const tags = this.ids.localTags(message.tags, from.name, site.name, site.config.client_tags);
    if (command === 'TAGMSG') return Object.keys(tags).length > 0 ? tags : undefined;
    message.id ??= this.ids.add(from.name, message.tags.msgid);
    tags.msgid = message.id;
    return tags;
  }
}

export function followMessages(relay: Relay): void {
  const messenger = new Messenger(relay);

  function heard(irc: Irc, source: string, command: Command, args: HookArgs<'TAGMSG'> & { text?: string }): void {
    const { target, channel, tags, text = '' } = args;
    const end = channel === undefined ? undefined : relay.endAt(irc, channel);
    if (!end && channel !== undefined) return;
    const from = relay.siteOf(irc.name);
    const actor = irc.users.get(source) ?? irc.servers.get(source);
    if (!from || !actor || actor.origin) return;
    const message = { from, command, text, tags };
    if (end) messenger.toChannel(message, end, actor, target === channel ? '' : target.charAt(0));
    else if (actor.kind === 'user' && isReal(actor)) messenger.toClone(message, actor, target);
  }

  for (const name of ['PRIVMSG', 'NOTICE', 'TAGMSG'] as const) relay.plugin.addHook(name, heard);
}
