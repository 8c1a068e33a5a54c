import { TrestleError } from '../errors.ts';
import type { PluginDefinition } from './plugin.ts';

const RESERVED_NAMES = [
  ...['core', 'trestle', 'pylink', 'bot'],
  ...['servers', 'login', 'permissions', 'permissions_merge_defaults', 'plugins', 'logging', 'include', 'http'],
];

/** What the types would have caught, for plugins that were written without them. */
export function checkDefinition({ name, config, requires = {} }: PluginDefinition): void {
  if (!/^[a-z][a-z0-9_-]*$/.test(name) || RESERVED_NAMES.includes(name)) {
    throw new TrestleError(
      `A plugin's name must be one lower-case word that the config does not use, which ${name} is not.`,
    );
  }
  // By shape and not by class, since the plugin may have a copy of zod of its own.
  if (config !== undefined && config?._zod?.def.type !== 'object')
    throw new TrestleError(
      `The config of the plugin ${name} must be a z.object() of zod 4; import z from trestle-irc.`,
    );
  if (Object.values(requires).some((token) => typeof token?.name !== 'string'))
    throw new TrestleError(`Each value in requires of the plugin ${name} must come from defineApi.`);
}
