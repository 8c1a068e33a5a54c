import type { Owner } from '../hooks/activity.ts';
import type { Irc } from '../network/irc.ts';
import type { Network } from '../network/network.ts';
import { RateLimiter } from '../rate-limiter.ts';
import type { ServiceBot } from '../services/bot.ts';
import type { CommandHandler } from '../services/command.ts';
import { normalName } from '../services/command-table.ts';
import type { Service } from '../services/service.ts';
import type { Core } from './core.ts';

/** Registers something, and keeps its undo for the day the plugin unloads. */
export type Register = (register: () => () => unknown) => () => void;

/** One plugin's hold on one service. */
export function botHandle(core: Core, service: Service, owner: Owner, register: Register): ServiceBot {
  const speakerOn = (irc: Irc) => core.services.speakerOf(service, irc);
  const user = (irc: Irc) => (irc as Network).bot(speakerOn(irc).name);
  let loaded = true;
  register(() => () => {
    loaded = false;
    service.releaseAll(owner);
  });
  return {
    name: service.name,
    user,
    addCmd(name, options, handler) {
      const limiter = options.rateLimit && new RateLimiter(core.clock, options.rateLimit);
      return register(() =>
        service.commands.add({ name: normalName(name), options, handler: handler as CommandHandler, owner, limiter }),
      );
    },
    runCommand(irc, source, line, { channel } = {}) {
      const caller = irc.users.get(source);
      if (caller) core.commands.run({ irc: irc as Network, speaker: speakerOn(irc), caller, channel }, line);
    },
    addPersistentChannel(irc, channel) {
      if (loaded) service.hold(owner, irc, channel);
      core.presence.syncChannel(irc as Network, channel);
    },
    removePersistentChannel(irc, channel) {
      service.release(owner, irc, channel);
      core.presence.syncChannel(irc as Network, channel);
    },
    msg: (irc, target, text) => irc.proto.message(user(irc)?.uid ?? irc.sid, target, text),
    notice: (irc, target, text) => irc.proto.notice(user(irc)?.uid ?? irc.sid, target, text),
  };
}
