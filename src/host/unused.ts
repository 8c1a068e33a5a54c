import type { Config } from '../config/config.ts';
import type { Problem } from '../config/problems.ts';
import { messageOf } from '../errors.ts';
import type { Masks } from '../masks/masks.ts';
import type { Irc } from '../network/irc.ts';
import { builtInNames } from './modules.ts';
import type { PluginDefinition } from './plugin.ts';
import { schemaOf } from './plugin-scope.ts';

/** Warnings for the keys that neither the core nor these plugins and services read. */
export function unreadKeys(config: Config, plugins: Iterable<PluginDefinition>, services: Iterable<string>): Problem[] {
  const blocks = new Map<string, string[]>(Array.from(services, (name) => [name, []]));
  for (const plugin of plugins) blocks.set(plugin.name, Object.keys(schemaOf(plugin).shape));
  return config.unreadKeys(blocks, builtInNames('plugin'));
}

/** Warnings for the masks of a type that `masks` does not know. */
export function unknownMasks(config: Config, masks: Masks<Irc>): Problem[] {
  const { permissions, login } = config.settings;
  const used = [
    ...Object.keys(permissions).map((mask) => ({ mask, path: ['permissions', mask] })),
    ...Object.entries(login.accounts).flatMap(([name, { hosts }]) =>
      hosts.map((mask) => ({ mask, path: ['login', 'accounts', name, 'hosts'] })),
    ),
  ];
  return used.flatMap(({ mask, path }) => {
    try {
      masks.parse(mask);
      return [];
    } catch (error) {
      const message = `${messageOf(error)} It matches nobody, unless a plugin adds that type.`;
      return [{ severity: 'warning', place: config.placeOf(path), path, message }];
    }
  });
}
