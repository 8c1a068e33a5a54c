import { dirname, resolve } from 'node:path';
import { Config, MAIN_BLOCK } from '../config/config.ts';
import { readConfigFile } from '../config/read-file.ts';
import { serviceSchema } from '../config/schema.ts';
import { treeOf } from '../config/tree.ts';
import { messageOf } from '../errors.ts';
import type { ProtocolDefinition } from '../network/protocol.ts';
import { loadDefinition } from './modules.ts';
import type { PluginDefinition } from './plugin.ts';
import { schemaOf } from './plugin-scope.ts';

/** The path of a config file, or the same content as an object. */
export type ConfigInput = string | Readonly<Record<string, unknown>>;

export interface Modules {
  /** Loaded at start, whether or not the config lists them. */
  readonly plugins?: readonly PluginDefinition[];
  /** Found by name, before any others. */
  readonly protocols?: readonly ProtocolDefinition[];
}

/** A config with the modules that it names, checked but not yet acted on. */
export interface Plan {
  readonly config: Config;
  /** In the order of loading. */
  readonly plugins: ReadonlyMap<string, PluginDefinition>;
  /** Why the other listed plugins are not among them. */
  readonly pluginFaults: readonly string[];
}

/** Reads a config and finds its modules. It opens no socket and writes no file. */
export class Planner {
  private readonly protocols = new Map<string, ProtocolDefinition>();

  constructor(
    private readonly input: ConfigInput,
    private readonly given: Modules,
  ) {
    for (const protocol of given.protocols ?? []) this.protocols.set(protocol.name, protocol);
  }

  /** `running` are the loaded plugins, which are checked against the config but not read again. */
  async plan(running: ReadonlyMap<string, PluginDefinition>, services: Iterable<string>): Promise<Plan> {
    const config = new Config(typeof this.input === 'string' ? readConfigFile(this.input) : treeOf(this.input));
    await config.readNetworks((name) => this.findProtocol(name, config));
    const plugins = new Map<string, PluginDefinition>();
    const pluginFaults: string[] = [];
    for (const name of new Set([
      ...config.settings.plugins,
      ...(this.given.plugins ?? []).map((plugin) => plugin.name),
    ])) {
      try {
        plugins.set(name, running.get(name) ?? (await this.findPlugin(name, config)));
      } catch (error) {
        pluginFaults.push(messageOf(error));
      }
    }
    const definitions = new Set([...running.values(), ...plugins.values()]);
    for (const definition of definitions) config.read(definition.name, schemaOf(definition), config.problems);
    for (const name of new Set([MAIN_BLOCK, ...services, ...Array.from(definitions, ({ name }) => name)])) {
      config.read(name, serviceSchema, config.problems);
    }
    return { config, plugins, pluginFaults };
  }

  async findPlugin(name: string, config: Config): Promise<PluginDefinition> {
    const given = this.given.plugins?.find((plugin) => plugin.name === name);
    return given ?? loadDefinition('plugin', name, config.settings.main.plugin_dirs, this.packageBases);
  }

  private async findProtocol(name: string, config: Config): Promise<ProtocolDefinition> {
    const protocol =
      this.protocols.get(name) ??
      (await loadDefinition<ProtocolDefinition>(
        'protocol',
        name,
        config.settings.main.protocol_dirs,
        this.packageBases,
      ));
    this.protocols.set(name, protocol);
    return protocol;
  }

  private get packageBases(): string[] {
    return [
      ...(typeof this.input === 'string' ? [dirname(resolve(this.input))] : []),
      process.cwd(),
      dirname(new URL(import.meta.url).pathname),
    ];
  }
}
