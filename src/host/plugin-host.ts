import { messageOf, TrestleError } from '../errors.ts';
import type { Core } from './core.ts';
import { checkDefinition } from './definition.ts';
import { providerOf, requiredBy } from './dependencies.ts';
import type { PluginDefinition } from './plugin.ts';
import { PluginScope, schemaOf, type UnloadReason } from './plugin-scope.ts';
import type { Trestle } from './trestle.ts';

type Entries = readonly (readonly [key: string, definition: PluginDefinition])[];

/** The loaded plugins, each under the name that it was asked for by, and after those that it requires. */
export class PluginHost {
  readonly loaded = new Map<string, PluginScope>();

  constructor(
    private readonly core: Core,
    private readonly trestle: Trestle,
  ) {}

  /** The name that a loaded plugin was asked for by, given that or its own. */
  keyOf(name: string): string {
    const key = [...this.loaded].find(([asked, scope]) => asked === name || scope.name === name.toLowerCase())?.[0];
    if (key === undefined) throw new TrestleError(`The plugin ${name} is not loaded.`);
    return key;
  }

  /** If the plugin's setup fails, its `onUnload` handlers get `ifFailing` as the reason. */
  async load(key: string, definition: PluginDefinition, ifFailing: UnloadReason = 'unload'): Promise<void> {
    checkDefinition(definition);
    const { name } = definition;
    if (this.isLoaded(name)) throw new TrestleError(`The plugin ${name} is already loaded.`);
    const apis = this.apisFor(definition);
    const scope = new PluginScope(definition, this.core, this.trestle);
    try {
      await scope.open(apis);
    } catch (err) {
      if (!(err instanceof TrestleError)) scope.log.error({ err }, 'Its setup failed');
      await scope.close(ifFailing);
      throw new TrestleError(`The plugin ${name} failed to start: ${messageOf(err)}`);
    }
    this.loaded.set(key, scope);
    scope.log.info('Loaded');
  }

  async unload(key: string): Promise<void> {
    const [self, ...dependents] = this.withDependents(key).map(([, { name }]) => name);
    if (dependents.length > 0)
      throw new TrestleError(
        `The plugin ${self} is required by ${dependents.join(', ')}, which must be unloaded first.`,
      );
    await this.close([key], 'unload');
  }

  /** Those that require the plugin start again with it. If any of them fails, the old versions are set up again. */
  async replace(key: string, definition: PluginDefinition): Promise<void> {
    const old = this.withDependents(key);
    const keys = old.map(([one]) => one);
    const stillRunning = (error: unknown) => new TrestleError(`${messageOf(error)} (the old version is still running)`);
    try {
      checkDefinition(definition);
      this.core.config.require(definition.name, schemaOf(definition));
      const circular = old.find(([, { name }]) => requiredBy(definition).includes(name));
      if (circular)
        throw new TrestleError(`The plugins ${definition.name} and ${circular[1].name} would require each other.`);
      this.apisFor(definition);
    } catch (error) {
      throw stillRunning(error);
    }
    await this.close(keys, 'reload');
    try {
      for (const entry of [[key, definition] as const, ...old.slice(1)]) await this.load(...entry, 'reload');
    } catch (error) {
      await this.close(keys, 'reload');
      const faults = await this.loadEach(old);
      if (faults.length === 0) throw stillRunning(error);
      throw new TrestleError(`${messageOf(error)} (nor did the old version start again: ${faults.join(' ')})`);
    }
  }

  /** Unloads what the config no longer lists, and loads what it does. Returns what could not be done. */
  async applyList(listed: ReadonlyMap<string, PluginDefinition>, listedBefore: readonly string[]): Promise<string[]> {
    const dropped = listedBefore.filter((key) => !listed.has(key));
    const leaving = new Map(dropped.flatMap((key) => this.withDependents(key)));
    await this.close([...leaving.keys()], 'unload');
    const orphans = [...leaving].filter(([key]) => !dropped.includes(key) && !listed.has(key));
    // One that was loaded by hand may be listed now under another spelling.
    const missing = [...listed].filter(([, { name }]) => !this.isLoaded(name));
    return [
      ...orphans.map(([, { name }]) => `The plugin ${name} was unloaded with a plugin that it requires.`),
      ...(await this.loadEach(missing)),
    ];
  }

  unloadAll(): Promise<void> {
    return this.close([...this.loaded.keys()], 'shutdown');
  }

  /** Those in `next` will be loaded again, and are told of a reload. Returns their names. */
  async unloadForRestart(next: readonly string[]): Promise<string[]> {
    await this.close(
      [...this.loaded.keys()].filter((key) => !next.includes(key)),
      'unload',
    );
    const reloading = [...this.loaded.keys()];
    await this.close(reloading, 'reload');
    return reloading;
  }

  /** Makes a change to the set of plugins and tells the new ones of the links. Only then may a bot part or quit. */
  change<Result>(task: () => Promise<Result>): Promise<Result> {
    return this.core.presence.withoutLeaving(async () => {
      try {
        return await task();
      } finally {
        this.core.presence.syncAll();
        for (const scope of this.loaded.values()) scope.announceLinks();
      }
    });
  }

  private isLoaded(name: string): boolean {
    return [...this.loaded.values()].some((scope) => scope.name === name);
  }

  private apisFor({ name, requires = {} }: PluginDefinition): Record<string, unknown> {
    const apis = Object.entries(requires).map(([alias, token]) => {
      if (this.core.apis.has(token.name)) return [alias, this.core.apis.get(token.name)];
      const provider = providerOf(token);
      const cause = this.isLoaded(provider) ? `does not provide ${token.name}` : 'is not loaded';
      throw new TrestleError(`The plugin ${name} requires ${provider}, which ${cause}.`);
    });
    return Object.fromEntries(apis);
  }

  /** A loaded plugin and all that require it, however indirectly, in the order of loading. */
  private withDependents(key: string): Entries {
    const group: [string, PluginDefinition][] = [];
    for (const [other, { definition }] of this.loaded) {
      if (other === key || group.some(([, { name }]) => requiredBy(definition).includes(name)))
        group.push([other, definition]);
    }
    return group;
  }

  private async loadEach(entries: Entries): Promise<string[]> {
    const faults: string[] = [];
    for (const entry of entries) await this.load(...entry).catch((error) => faults.push(messageOf(error)));
    return faults;
  }

  /** The last loaded goes first. */
  private async close(keys: readonly string[], reason: UnloadReason): Promise<void> {
    for (const [key, scope] of [...this.loaded].reverse()) {
      if (!keys.includes(key)) continue;
      this.loaded.delete(key);
      await scope.close(reason);
      if (reason === 'unload') scope.log.info('Unloaded');
    }
  }
}
