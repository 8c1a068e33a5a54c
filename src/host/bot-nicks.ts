import { MAIN_BLOCK } from '../config/config.ts';
import type { Problem } from '../config/problems.ts';
import { serviceSchema } from '../config/schema.ts';
import type { Service } from '../services/service.ts';
import { foldAscii } from '../state/casemap.ts';
import { builtInNames } from './modules.ts';
import type { Plan } from './plan.ts';

/** The built-in services and their default nicks, since a config is judged before its plugins are set up. */
export const STOCK_BOTS: ReadonlyMap<string, string | undefined> = new Map([
  [MAIN_BLOCK, 'Trestle'],
  ['antispam', 'AntiSpam'],
  ['automode', 'ModeBot'],
  ['games', 'Games'],
  ['relay', undefined],
]);

/** The services that a plan will have, as far as can be told, each with its default nick. */
function servicesOf({ plugins }: Plan, registered: readonly Service[]): Map<string, string | undefined> {
  if (registered.length > 0) return new Map(registered.map(({ name, options }) => [name, options.defaultNick]));
  const stock = builtInNames('plugin');
  const names = [...plugins.values()]
    // Another plugin is taken to have a bot of its name, unless nick is a key of its own.
    .filter(({ name, config }) => STOCK_BOTS.has(name) || !(stock.includes(name) || config?.shape.nick))
    .map(({ name }) => name);
  return new Map([MAIN_BLOCK, ...names].map((name) => [name, STOCK_BOTS.get(name)]));
}

/** Errors for the bots that want the nick of another on one of these networks. */
export function* sharedNicks(
  plan: Plan,
  networks: readonly string[],
  registered: readonly Service[],
): Iterable<Problem> {
  const { config } = plan;
  const services = Array.from(servicesOf(plan, registered), ([name, defaultNick]) => ({
    name,
    defaultNick,
    options: config.read(name, serviceSchema, []),
  }));
  for (const network of networks) {
    const owners = new Map<string, string>();
    const bots = services.flatMap(({ name, defaultNick, options }) => {
      if (!options) return [];
      const { nick = defaultNick, spawn_service = config.settings.main.spawn_services } = options.on(network);
      return nick && (spawn_service || name === MAIN_BLOCK)
        ? { name, nick, path: config.pathOf(name, 'nick', network) }
        : [];
    });
    // Defaults come first, so that the error points at a nick that the operator wrote.
    bots.sort((a, b) => Number(config.isWritten(a.path)) - Number(config.isWritten(b.path)));
    for (const { name, nick, path } of bots) {
      const owner = owners.get(foldAscii(nick));
      if (owner) {
        const message = `the bot of ${owner} has this nick too; give each bot its own, or set spawn_service: false`;
        yield config.errorAt(path, message, 'one of them takes another nick');
      } else owners.set(foldAscii(nick), name);
    }
  }
}
