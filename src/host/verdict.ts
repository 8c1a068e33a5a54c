import { readFileSync } from 'node:fs';
import { checkGrants } from '../access/check-grants.ts';
import { type Config, MAIN_BLOCK, networkOf } from '../config/config.ts';
import { nearest } from '../config/nearest.ts';
import { inReadingOrder, isError, type Problem } from '../config/problems.ts';
import { type ServiceConfig, serviceSchema } from '../config/schema.ts';
import { messageOf } from '../errors.ts';
import { Masks } from '../masks/masks.ts';
import type { Irc } from '../network/irc.ts';
import type { Service } from '../services/service.ts';
import { sharedNicks } from './bot-nicks.ts';
import { builtInNames } from './modules.ts';
import type { Plan } from './plan.ts';
import type { PluginDefinition } from './plugin.ts';
import { unknownMasks, unreadKeys } from './unused.ts';

/** What the plugins have registered. Before they are set up, that is nothing. */
export interface Registered {
  readonly definitions: readonly PluginDefinition[];
  readonly services: readonly Service[];
  readonly masks: Masks<Irc>;
}

/** What no IRCd accepts. Each has further limits, which are known only once it is linked. */
const ILLEGAL = {
  nick: /^[\d/-]|[^A-}\d/\x80-\uffff-]/,
  ident: /[!@*?,"]/,
  host: /[!@*?,"$]/,
} as const;

const linksOf = ({ config }: Plan) => [...config.networks].filter(([, { protocol }]) => !('kind' in protocol));

function* unreadableFiles(config: Config): Iterable<Problem> {
  for (const [network, { config: server }] of config.networks) {
    for (const key of ['ssl_certfile', 'ssl_keyfile', 'ssl_cafile'] as const) {
      const file = server[key];
      try {
        if (file && server.ssl && !readFileSync(file, 'latin1').includes('-----BEGIN'))
          throw new Error('it is not PEM');
      } catch (error) {
        const message = `cannot use this file: ${messageOf(error)}`;
        yield config.errorAt(['servers', network, key], message, 'this link fails');
      }
    }
  }
}

function* missingSidRanges(plan: Plan): Iterable<Problem> {
  const plugin = [...plan.plugins.values()].find(({ spawnsServers }) => spawnsServers)?.name;
  for (const [network, { config: server }] of plugin ? linksOf(plan) : []) {
    if (server.sidrange) continue;
    const example = server.protocol === 'p10' ? '100-150' : '8##';
    const message = `this key is missing, and ${plugin} needs it for its servers; add it, such as "${example}"`;
    yield plan.config.errorAt(['servers', network, 'sidrange'], message, `${plugin} can spawn no server there`);
  }
}

function identityFault(key: keyof typeof ILLEGAL, bot: ServiceConfig, maxNickLength = Infinity): string | undefined {
  const value = bot[key] ?? '';
  const illegal = ILLEGAL[key].exec(value);
  if (illegal) return `no IRCd lets a bot's ${key} ${illegal.index === 0 ? 'start with' : 'hold'} "${illegal[0]}"`;
  return key === 'nick' && value.length > maxNickLength ? 'this is longer than maxnicklen' : undefined;
}

function* illegalIdentities(plan: Plan, services: readonly Service[]): Iterable<Problem> {
  const { config, plugins } = plan;
  for (const name of new Set([MAIN_BLOCK, ...[...plugins.values(), ...services].map(({ name }) => name)])) {
    const options = config.read(name, serviceSchema, []);
    for (const [network, { config: server }] of options ? linksOf(plan) : []) {
      const bot = options?.on(network);
      for (const key of ['nick', 'ident', 'host'] as const) {
        const fault = bot && identityFault(key, bot, server.maxnicklen);
        const path = config.pathOf(name, key, network);
        if (fault) yield config.errorAt(path, fault, 'this bot cannot come online');
        else if (/[^ -~]/.test(bot?.[key] ?? '')) {
          const message = `most IRCds allow only ASCII in a bot's ${key}, and the bot cannot come online there`;
          yield { severity: 'warning', place: config.placeOf(path), path, message };
        }
      }
    }
  }
}

/** A rehash would unload every plugin if the key of their list is misspelt or indented, so that is an error. */
function* lostPluginLists({ settings }: Config, problems: readonly Problem[]): Iterable<Problem> {
  for (const { isUnknownKey, place, path } of settings.plugins.length === 0 ? problems : []) {
    const key = path.at(-1) ?? '';
    if (!isUnknownKey || !/^p/i.test(key) || !nearest(key, ['plugins'])) continue;
    const message = 'this is not read as the list of plugins; write plugins, at the start of the line';
    yield { severity: 'error', place, path, message, effect: 'these plugins are left out' };
  }
}

/** All that is wrong with a config. `check`, the start and a rehash each ask this, and nothing else judges a config. */
export function problemsOf(plan: Plan, registered?: Registered): Problem[] {
  const { config } = plan;
  const { services = [], masks = new Masks<Irc>(() => undefined) } = registered ?? {};
  const definitions = [...plan.plugins.values(), ...(registered?.definitions ?? [])];
  const stock = builtInNames('plugin');
  const commands = services.flatMap((service) => service.commands.all());
  const problems = [
    ...config.problems,
    ...plan.pluginFaults,
    ...unreadableFiles(config),
    ...missingSidRanges(plan),
    ...illegalIdentities(plan, services),
    ...sharedNicks(
      plan,
      linksOf(plan).map(([network]) => network),
      services,
    ),
    ...unreadKeys(
      config,
      definitions,
      services.map(({ name }) => name),
    ),
    ...unknownMasks(config, masks),
    ...checkGrants(config, {
      declared: commands.flatMap(({ options }) =>
        [options.permission ?? [], Object.keys(options.handlerPermissions ?? {})].flat(),
      ),
      mayBeMore: config.settings.main.plugin_dirs.length > 0 || definitions.some(({ name }) => !stock.includes(name)),
    }),
  ];
  return inReadingOrder(config.withoutSecrets([...problems, ...lostPluginLists(config, problems)]));
}

/** The networks that an error keeps down. One faulty network must not keep the others down. */
export const faultyNetworks = (problems: readonly Problem[]): Set<string | undefined> =>
  new Set(problems.filter((problem) => isError(problem) && !problem.effect).map(networkOf));

/** Whether there are errors that a start cannot go on with. A rehash goes on with none. */
export function preventsStart({ config }: Plan, problems: readonly Problem[]): boolean {
  const faulty = faultyNetworks(problems);
  return faulty.has(undefined) || config.networkNames.every((name) => faulty.has(name));
}
