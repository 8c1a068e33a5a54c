import { dirname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Config, type ConfigInput, MAIN_BLOCK, type NetworkConfig, networkOf } from '../config/config.ts';
import { ConfigError, isError, type Problem } from '../config/problems.ts';
import { serviceSchema } from '../config/schema.ts';
import { messageOf, TrestleError } from '../errors.ts';
import type { AnyProtocol } from '../network/connector.ts';
import { checkDefinition } from './definition.ts';
import { loadOrder } from './dependencies.ts';
import { isOutdated, loadDefinition } from './modules.ts';
import type { PluginDefinition } from './plugin.ts';
import { schemaOf } from './plugin-scope.ts';

export interface Modules {
  /** Plugins that are loaded at start, whether or not the config lists them. */
  readonly plugins?: readonly PluginDefinition[];
  /** Protocol modules that the config can name. They are found before any others of the same name. */
  readonly protocols?: readonly AnyProtocol[];
}

/** A config with the modules that it names, checked but not yet acted on. */
export interface Plan {
  readonly config: Config<AnyProtocol>;
  /** In the order of loading. */
  readonly plugins: ReadonlyMap<string, PluginDefinition>;
  /** Why the other listed plugins are not among them. A start goes on without those. */
  readonly pluginFaults: readonly Problem[];
}

/** Reads a config and finds its modules. It opens no socket and writes no file. */
export class Planner {
  private readonly protocols = new Map<string, AnyProtocol>();
  /** The last good reading of each plugin, and the `plugin_dirs` that it was made with. */
  private readonly lastRead = new Map<string, { definition: PluginDefinition; folders: string }>();

  constructor(
    private readonly input: ConfigInput,
    private readonly suppliedModules: Modules,
  ) {
    for (const protocol of suppliedModules.protocols ?? []) this.protocols.set(protocol.name, protocol);
  }

  /** `running` are the loaded plugins, which the plan keeps as they are. */
  async plan(running: ReadonlyMap<string, PluginDefinition>, services: Iterable<string>): Promise<Plan> {
    const config = Config.from<AnyProtocol>(this.input);
    await config.readNetworks((name) => this.findProtocol(name, config));
    const plugins = new Map<string, PluginDefinition>();
    const pluginFaults: Problem[] = [];
    const fault = (message: string, ...index: string[]) =>
      pluginFaults.push({
        severity: 'error',
        place: config.placeOf(['plugins', ...index]),
        path: [],
        message,
        effect: 'this plugin is left out',
      });
    for (const name of new Set([
      ...config.settings.plugins,
      ...(this.suppliedModules.plugins ?? []).map((plugin) => plugin.name),
    ])) {
      try {
        if (running.has(name)) await this.requireLoadable(name, config);
        plugins.set(name, running.get(name) ?? (await this.findPlugin(name, config)));
      } catch (error) {
        fault(messageOf(error), String(config.settings.plugins.indexOf(name)));
      }
    }
    const definitions = new Set([...running.values(), ...plugins.values()]);
    for (const definition of definitions) config.read(definition.name, schemaOf(definition), config.problems);
    for (const name of new Set([MAIN_BLOCK, ...services, ...Array.from(definitions, ({ name }) => name)])) {
      config.read(name, serviceSchema, config.problems);
    }
    const order = loadOrder(plugins);
    for (const message of order.faults) fault(message);
    return { config, plugins: order.plugins, pluginFaults };
  }

  async findPlugin(name: string, config: Config<AnyProtocol>): Promise<PluginDefinition> {
    const given = this.suppliedModules.plugins?.find((plugin) => plugin.name === name);
    const { plugin_dirs } = config.settings.main;
    const definition =
      given ?? (await loadDefinition<PluginDefinition>('plugin', name, plugin_dirs, this.packageBases));
    checkDefinition(definition);
    this.lastRead.set(name, { definition, folders: plugin_dirs.join('\n') });
    return definition;
  }

  /** Throws if the next start could not load a plugin. Importing runs its code, so that is done only after a change. */
  private async requireLoadable(name: string, config: Config<AnyProtocol>): Promise<void> {
    const last = this.lastRead.get(name);
    if (last && (isOutdated(last.definition) || last.folders !== config.settings.main.plugin_dirs.join('\n')))
      await this.findPlugin(name, config);
  }

  /** Reads a protocol module afresh. Returns the networks of `running` that use it, with their blocks read by it. */
  async reloadProtocol(name: string, running: Config<AnyProtocol>): Promise<Map<string, NetworkConfig<AnyProtocol>>> {
    const [key, old] = [...this.protocols].find(([asked, one]) => [asked, one.name].includes(name)) ?? [];
    if (!key || !old) throw new TrestleError(`No network uses the protocol module ${name}.`);
    if (this.suppliedModules.protocols?.includes(old))
      throw new TrestleError(`The protocol module ${name} was given as an object, so there is no file to read again.`);
    const { protocol_dirs } = running.settings.main;
    const fresh = await loadDefinition<AnyProtocol>('protocol', key, protocol_dirs, this.packageBases, true);
    const config = running.again();
    await config.readNetworks(async (asked) => {
      const known = await this.findProtocol(asked, config);
      return known === old ? fresh : known;
    });
    const errors = config.problems.filter(
      (problem) => isError(problem) && running.networks.has(networkOf(problem) ?? ''),
    );
    if (errors.length > 0) throw new ConfigError(config.withoutSecrets(errors));
    for (const [asked, known] of this.protocols) if (known === old) this.protocols.set(asked, fresh);
    return new Map([...config.networks].filter(([, { protocol }]) => protocol === fresh));
  }

  private async findProtocol(name: string, config: Config<AnyProtocol>): Promise<AnyProtocol> {
    const protocol =
      this.protocols.get(name) ??
      (await loadDefinition<AnyProtocol>('protocol', name, config.settings.main.protocol_dirs, this.packageBases));
    this.protocols.set(name, protocol);
    return protocol;
  }

  private get packageBases(): string[] {
    return [
      ...(typeof this.input === 'string' ? [dirname(resolve(this.input))] : []),
      process.cwd(),
      dirname(fileURLToPath(import.meta.url)),
    ];
  }
}
