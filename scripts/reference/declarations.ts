import type { Grants } from '../../src/access/permissions.ts';
import type { Instance } from '../../src/host/instance.ts';
import { builtInNames, loadDefinition } from '../../src/host/modules.ts';
import type { PluginDefinition } from '../../src/host/plugin.ts';
import type { Command } from '../../src/services/command-table.ts';
import { startTestKit } from '../../src/testing/kit/index.ts';

export interface Declarations {
  /** `bot` is the default nick of the bot that takes the command. */
  readonly commands: readonly (Command & { readonly bot: string })[];
  /** Each plugin's default permissions. */
  readonly grants: ReadonlyMap<string, Grants[]>;
}

/** Loads every built-in plugin, and notes what it registers. */
export async function readDeclarations(): Promise<Declarations> {
  const grants = new Map<string, Grants[]>();
  const watched = (definition: PluginDefinition): PluginDefinition => ({
    ...definition,
    setup(plugin, apis) {
      const add = plugin.addDefaultPermissions.bind(plugin);
      plugin.addDefaultPermissions = (given) => {
        grants.set(plugin.name, [...(grants.get(plugin.name) ?? []), given]);
        return add(given);
      };
      return definition.setup(plugin, apis);
    },
  });
  const names = builtInNames('plugin').sort();
  const definitions = await Promise.all(names.map((name) => loadDefinition<PluginDefinition>('plugin', name, [], [])));
  const kit = await startTestKit({ plugins: definitions.map(watched) });
  try {
    const services = [...((kit.trestle as Instance).running?.core.services.all() ?? [])];
    const [main] = services;
    const commands = services.flatMap((service) =>
      service.commands
        .all()
        // Every bot has these two, so they are listed once.
        .filter(({ name }) => service === main || !['help', 'list'].includes(name))
        .map((command) => ({ ...command, bot: service.options.defaultNick ?? main?.options.defaultNick ?? '' })),
    );
    return { commands, grants };
  } finally {
    await kit.stop();
  }
}
