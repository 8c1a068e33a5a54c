import { messageOf, TrestleError } from '../errors.ts';
import type { Core } from './core.ts';
import type { PluginDefinition } from './plugin.ts';
import { PluginScope, type UnloadReason } from './plugin-scope.ts';
import type { Trestle } from './trestle.ts';

const RESERVED_NAMES = [
  'core',
  'trestle',
  'pylink',
  'bot',
  'servers',
  'login',
  'permissions',
  'plugins',
  'logging',
  'include',
];

/** The loaded plugins, each under the name that it was asked for by. */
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

  async load(key: string, definition: PluginDefinition): Promise<void> {
    const { name } = definition;
    if (!/^[a-z][a-z0-9_-]*$/.test(name) || RESERVED_NAMES.includes(name)) {
      throw new TrestleError(
        `A plugin's name must be one lower-case word that the config does not use, which ${name} is not.`,
      );
    }
    if ([...this.loaded.values()].some((scope) => scope.name === name))
      throw new TrestleError(`The plugin ${name} is already loaded.`);
    const scope = new PluginScope(definition, this.core, this.trestle);
    try {
      await scope.open();
    } catch (err) {
      if (!(err instanceof TrestleError)) scope.log.error({ err }, 'Its setup failed');
      throw new TrestleError(`The plugin ${name} failed to start: ${messageOf(err)}`);
    }
    this.loaded.set(key, scope);
    scope.log.info('Loaded');
  }

  async unload(key: string, reason: UnloadReason): Promise<void> {
    const scope = this.loaded.get(key);
    this.loaded.delete(key);
    await scope?.close(reason);
  }

  /** If the new version does not start, the old one is set up again. */
  async replace(key: string, definition: PluginDefinition): Promise<void> {
    const old = this.loaded.get(key)?.definition;
    await this.unload(key, 'reload');
    try {
      await this.load(key, definition);
    } catch (error) {
      if (old) await this.load(key, old);
      throw new TrestleError(`${messageOf(error)} (the old version is still running)`);
    }
  }

  async unloadAll(): Promise<void> {
    for (const key of [...this.loaded.keys()].reverse()) await this.unload(key, 'shutdown');
  }

  /** Makes a change to the set of plugins, then lets the bots follow, then tells new plugins of the links. */
  async change(task: () => Promise<void>): Promise<void> {
    try {
      await this.core.presence.after(task);
    } finally {
      for (const scope of this.loaded.values()) scope.announceLinks();
    }
  }
}
