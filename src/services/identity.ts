import type { Settings } from '../config/schema.ts';
import type { Irc } from '../network/irc.ts';
import type { User } from '../state/views.ts';
import type { Service } from './service.ts';

const BOT_MODES = ['oper', 'hideoper', 'hidechans', 'invisible', 'bot'];

function* nicksFor(wanted: string, alternatives: readonly string[], maxLength: number): Iterable<string> {
  yield wanted;
  yield* alternatives;
  for (let n = 1; ; n++) {
    const suffix = n === 1 ? '_' : `_${n}`;
    yield wanted.slice(0, maxLength - suffix.length) + suffix;
  }
}

/** Who a service's bot should be now. Its nick differs from `wanted` while someone else has that. */
export function identityOf(irc: Irc, service: Service, bot: User | undefined, settings: Settings) {
  const config = service.config.on(irc.name);
  const wanted = config.nick ?? service.options.defaultNick ?? service.name;
  let nick = wanted;
  for (nick of nicksFor(wanted, config.altnicks, irc.limits.nickLength)) if ((irc.findUser(nick) ?? bot) === bot) break;
  const client = {
    nick,
    ident: config.ident ?? service.name.replaceAll('_', '-').slice(0, irc.limits.identLength),
    host: config.host ?? irc.config.hostname,
    realname: config.realname ?? `${wanted} service`,
    modes: settings.main.protect_services ? [...BOT_MODES, 'servprotect'] : BOT_MODES,
    opertype: 'Service',
    // Otherwise a bot would keep a channel from being closed to plain-text users.
    secure: true,
  };
  return { client, wanted };
}
