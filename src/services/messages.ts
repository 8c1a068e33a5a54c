import { TrestleError } from '../errors.ts';
import type { Activity } from '../hooks/activity.ts';
import type { HookBus } from '../hooks/bus.ts';
import type { Irc } from '../network/irc.ts';
import type { Network } from '../network/network.ts';
import type { BotUsers } from './bot-users.ts';
import type { Listener } from './listener.ts';
import type { ServiceRegistry } from './registry.ts';
import type { Call, CommandRunner } from './run-command.ts';

interface Dependencies {
  readonly activity: Activity;
  readonly hooks: HookBus<Network>;
  readonly bots: BotUsers;
  readonly services: ServiceRegistry;
  readonly commands: CommandRunner;
}

/** What follows `nick:`, `nick,` or `@nick `. Undefined if the text does not start with one of them. */
export function addressedText(irc: Irc, nick: string, text: string): string | undefined {
  const [head = '', name = ''] = /^@([^ :,]+)[:, ] */.exec(text) ?? /^([^ :,]+)[:,] */.exec(text) ?? [];
  return irc.toLower(name) === irc.toLower(nick) ? text.slice(head.length) : undefined;
}

/** Takes what users say to the commands and listeners of the bots that hear it. */
export function routeMessages({ activity, hooks, bots, services, commands }: Dependencies): void {
  function tryListener(call: Call, { pattern, handler, owner, addressed }: Listener, text: string): boolean {
    const match = pattern.exec(text);
    if (!match) return false;
    const { irc, caller, channel } = call;
    const admitted = commands.countCommand(call);
    // A listener may be there to moderate the channel, so it still hears a flooder. Only its replies are dropped.
    if (!admitted && addressed) return true;
    const reply = admitted ? commands.replyTo(call) : () => {};
    const answer = (result: unknown) => void (result && typeof result === 'string' && reply(result));
    activity.guard(
      { owner, reply },
      () => {
        const result = handler(irc, caller.uid, match.groups ?? {}, { channel, text });
        return result instanceof Promise ? result.then(answer) : answer(result);
      },
      (err) => {
        if (err instanceof TrestleError) reply(`Error: ${err.message}`);
        else owner.log.error({ network: irc.name, err }, `The listener ${pattern} failed`);
      },
    );
    return true;
  }

  function onPrivateMessage(call: Call, text: string): void {
    const { irc, speaker } = call;
    const listeners = services.findCommand(speaker, irc, text)
      ? []
      : services.spokenBy(speaker, irc).flatMap((service) => [...service.listeners]);
    const matched = listeners.filter((listener) => listener.addressed && tryListener(call, listener, text));
    if (matched.length === 0) commands.run(call, text);
  }

  function onChannelMessage(call: Call & { channel: string }, listeners: readonly Listener[], text: string): void {
    const { irc, speaker, channel } = call;
    const bot = bots.get(irc, speaker.name);
    if (!bot || !irc.channels.get(channel)?.members.has(bot.uid)) return;
    const rest = addressedText(irc, bot.nick, text);
    const forListeners = rest !== undefined && !services.findCommand(speaker, irc, rest);
    for (const listener of listeners) {
      if (!listener.addressed) tryListener(call, listener, text);
      else if (forListeners) tryListener(call, listener, rest);
    }
  }

  function anyoneListens(): boolean {
    for (const service of services.all()) if (service.listeners.size > 0) return true;
    return false;
  }

  hooks.add('PRIVMSG', (irc, source, _, { target, channel, text }) => {
    if (channel !== undefined && !anyoneListens()) return;
    const caller = irc.users.get(source);
    if (!caller || caller.internal || text.startsWith('\x01')) return;
    if (channel === undefined) {
      const speaker = services.get(irc.users.get(target)?.service);
      if (speaker) onPrivateMessage({ irc, speaker, caller, channel }, text);
      return;
    }
    // An answer to a line for `@#channel` would show it to everyone.
    if (target !== channel) return;
    for (const service of services.all()) {
      if (service.listeners.size > 0)
        onChannelMessage(
          { irc, speaker: services.speakerOf(service, irc), caller, channel },
          [...service.listeners],
          text,
        );
    }
  });
}
