import { TrestleError } from '../errors.ts';
import type { Owner } from '../hooks/activity.ts';
import type { Irc } from '../network/irc.ts';
import { networkBehind } from '../network/network.ts';
import { RateLimiter } from '../rate-limiter.ts';
import { checkDeclaration } from '../services/arguments.ts';
import type { ServiceBot } from '../services/bot.ts';
import type { CommandHandler, CommandOptions } from '../services/command.ts';
import { normalName } from '../services/command-table.ts';
import { addressedText } from '../services/messages.ts';
import type { Service } from '../services/service.ts';
import type { Core } from './core.ts';
import { checkHandler, checkOptions } from './option-checks.ts';
import { checkCommand, LISTENER } from './option-rules.ts';

/** Runs a registration, and keeps the function that undoes it for when the plugin is unloaded. */
export type Register = (register: () => () => unknown) => () => void;

/** A service's bot as one plugin sees it. */
export function botHandle(
  core: Core,
  service: Service,
  owner: Owner & { readonly gone?: boolean },
  register: Register,
): ServiceBot {
  const speakerOn = (irc: Irc) => core.services.speakerOf(service, irc);
  const user = (irc: Irc) => core.bots.get(networkBehind(irc), speakerOn(irc).name);
  return {
    name: service.name,
    user,
    configFor: (irc) => service.config.on(irc.name),
    addressedText(irc, text) {
      const nick = user(irc)?.nick;
      return nick && addressedText(irc, nick, text);
    },
    addCmd(name, options, handler, ...surplus: unknown[]) {
      checkCommand(name, options as CommandOptions, handler, surplus, owner.log);
      checkDeclaration(name, options);
      const limiter = options.rateLimit && new RateLimiter(core.clock, options.rateLimit);
      return register(() =>
        service.commands.add({ name: normalName(name), options, handler: handler as CommandHandler, owner, limiter }),
      );
    },
    addListener(pattern, handler, options) {
      if (!(pattern instanceof RegExp)) throw new TrestleError(`The listener ${pattern} needs a regular expression.`);
      checkHandler(`The listener ${pattern}`, handler);
      checkOptions(`The listener ${pattern}`, options, LISTENER, owner.log);
      // With either flag, a match would depend on the one before it.
      const stateless = new RegExp(pattern.source, pattern.flags.replace(/[gy]/g, ''));
      const listener = { pattern: stateless, handler, addressed: options?.addressed ?? false, owner };
      return register(() => {
        service.listeners.add(listener);
        return () => service.listeners.delete(listener);
      });
    },
    runCommand(irc, source, line, { channel, network = irc } = {}) {
      const caller = irc.users.get(source);
      if (!caller) return;
      const call = { irc: networkBehind(irc), speaker: speakerOn(irc), caller, channel };
      if (network === irc) core.commands.run(call, line);
      else core.commands.runRemotely(call, networkBehind(network), service, line);
    },
    addPersistentChannel(irc, channel) {
      if (!owner.gone) service.addChannel(owner, irc, channel);
      core.presence.syncChannel(networkBehind(irc), channel);
    },
    removePersistentChannel(irc, channel) {
      service.removeChannel(owner, irc, channel);
      core.presence.syncChannel(networkBehind(irc), channel);
    },
    msg: (irc, target, text) => irc.msg(target, text, { source: user(irc)?.uid ?? irc.sid }),
    notice: (irc, target, text) => irc.msg(target, text, { source: user(irc)?.uid ?? irc.sid, notice: true }),
  };
}
