import type { Clock } from '../clock.ts';
import type { HookBus } from '../hooks/bus.ts';
import type { Network } from '../network/network.ts';
import { version } from '../package-info.ts';

/** Answers what users can ask of a server by name. */
export function answerQueries(hooks: HookBus<Network>, clock: Clock): void {
  const answer = (name: 'VERSION' | 'TIME' | 'MOTD' | 'ADMIN', code: number, params: (server: string) => string[]) =>
    hooks.add(name, (irc, source) => {
      if (irc.users.has(source)) irc.proto.numeric(irc.sid, code, source, params(irc.config.hostname));
    });
  answer('VERSION', 351, (server) => [`Trestle-${version}`, server, 'IRC services']);
  answer('TIME', 391, (server) => [server, new Date(clock.now()).toUTCString()]);
  answer('MOTD', 422, () => ['This server has no message of the day']);
  answer('ADMIN', 423, (server) => [server, 'This server has no administrative information']);
}
