import { z } from 'zod';
import type { Grants } from '../access/permissions.ts';
import { TrestleError } from '../errors.ts';
import type { HookOptions } from '../hooks/bus.ts';
import type { RouteOptions } from '../http/routes.ts';
import type { Logger } from '../log/logger.ts';
import type { CommandOptions } from '../services/command.ts';
import type { ListenerOptions } from '../services/listener.ts';
import type { SaslOptions } from '../services/sasl/sasl.ts';
import type { ServiceOptions } from '../services/service.ts';
import { checkHandler, checkOptions, type OptionRules } from './option-checks.ts';
import type { PluginDefinition } from './plugin.ts';

const word = z.string().regex(/\S/);
const TEXT = [z.string(), 'a string'] as const;
const LIST = [z.array(z.string()), 'a list of strings'] as const;
const NAMES = [z.union([word, z.array(word)]).nullable(), 'a list of names'] as const;
const TABLE = [z.record(z.string(), z.string()), 'an object of strings'] as const;
const SWITCH = [z.boolean(), 'true or false'] as const;
/** For a value that has a check of its own, or that cannot be wrong. */
const ANY = [z.unknown(), ''] as const;

const COMMAND: OptionRules<CommandOptions> = {
  values: {
    help: ANY,
    args: ANY,
    flags: ANY,
    shortFlags: TABLE,
    usage: TEXT,
    examples: LIST,
    aliases: ANY,
    permission: [z.union([word, z.array(word)]), 'a name such as greeter.motto, or a list of them,'],
    handlerPermissions: TABLE,
    rank: [z.string().regex(/^(voice|halfop|op|admin|owner|[vhoaq])$/), 'one of voice, halfop, op, admin and owner'],
    rateLimit: ANY,
    privateOnly: ANY,
    featured: SWITCH,
  },
  guards: ['permission', 'rank', 'rateLimit', 'privateOnly'],
  guardAdvice: 'Use permission, rank, rateLimit or privateOnly.',
};

const SASL: OptionRules<SaslOptions> = {
  values: { networks: LIST },
  guards: ['networks'],
  guardAdvice: 'Decide in the mechanism whom to let in.',
};

const HOOK: OptionRules<HookOptions> = {
  values: {
    priority: [z.union([z.number(), z.literal([Infinity, -Infinity])]), 'a number'],
    networks: NAMES,
    protocols: NAMES,
  },
  guards: ['networks', 'protocols'],
  guardAdvice: 'Call irc.hasPermission in the handler.',
};

export const LISTENER: OptionRules<ListenerOptions> = {
  values: { addressed: SWITCH },
  guardAdvice: 'Call irc.checkPermissions in the handler.',
};

export const ROUTE: OptionRules<RouteOptions> = {
  values: { maxBodyBytes: [z.int().min(0), 'a whole number'] },
  guards: ['maxBodyBytes'],
  guardAdvice: 'Check the request in the handler.',
};

export const SERVICE: OptionRules<ServiceOptions> = {
  values: { defaultNick: TEXT, description: TEXT },
  guardAdvice: 'Give each command its permission.',
};

export const DEFINITION: OptionRules<PluginDefinition> = {
  values: { name: ANY, config: ANY, requires: ANY, spawnsServers: SWITCH, checkEntry: ANY, setup: ANY },
};

/** `surplus` are the arguments after the handler, where `addHook` takes its options and `addCmd` does not. */
export function checkCommand(name: string, options: CommandOptions, handler: unknown, surplus: unknown[], log: Logger) {
  const what = `The command ${name}`;
  if (typeof options !== 'object' || options === null || surplus.some((one) => one !== undefined))
    throw new TrestleError(`${what} must be added as addCmd(name, options, handler).`);
  checkHandler(what, handler);
  checkOptions(what, options, COMMAND, log);
  if (!Array.isArray(options.aliases ?? [])) throw new TrestleError(`${what} needs a list as its aliases.`);
  // This may be meant, or come from a misspelt constant.
  for (const key of ['permission', 'rank'] as const)
    if (key in options && options[key] === undefined)
      log.warn(`${what} has undefined as its ${key}, so it needs none.`);
  if (options.permission?.length === 0) log.warn(`${what} has an empty list as its permission, so no grant opens it.`);
  for (const [letters, flag] of Object.entries(options.shortFlags ?? {}))
    if (!Object.hasOwn(options.flags ?? {}, flag)) log.warn(`${what} has -${letters} for --${flag}, which is no flag.`);
}

export function checkHook(name: string, handler: unknown, options: unknown, log: Logger): void {
  checkHandler(`The ${name} hook`, handler);
  checkOptions(`The ${name} hook`, options, HOOK, log);
}

export function checkSaslMechanism(name: string, mechanism: unknown, options: unknown, log: Logger): void {
  checkHandler(`The SASL mechanism ${name}`, mechanism);
  // Ignoring a bare list of networks would take SASL from the services of all the others.
  if (typeof options === 'string' || Array.isArray(options))
    throw new TrestleError(`The SASL mechanism ${name} needs its options as an object, such as { networks: ['net'] }.`);
  checkOptions(`The SASL mechanism ${name}`, options, SASL, log);
}

/** One grant of the wrong shape would break the permission check of every command. */
export function checkGrants(grants: Grants): void {
  if (!z.record(z.string(), LIST[0]).safeParse({ ...grants }).success)
    throw new TrestleError("Default permissions give each mask a list, as in { $ircop: ['greeter.*'] }.");
}
