import type { ApiToken, PluginDefinition } from './plugin.ts';

export const providerOf = ({ name }: ApiToken<unknown>): string => name.split('.', 1)[0] ?? name;

/** The names of the plugins that this one cannot run without. */
export const requiredBy = ({ requires = {} }: PluginDefinition): string[] => Object.values(requires).map(providerOf);

export interface LoadOrder {
  /** Each after those that it requires, and otherwise as listed. */
  readonly plugins: Map<string, PluginDefinition>;
  /** Why the others cannot be loaded. */
  readonly faults: string[];
}

export function loadOrder(listed: ReadonlyMap<string, PluginDefinition>): LoadOrder {
  const byName = new Map(Array.from(listed, (entry) => [entry[1].name, entry]));
  const plugins = new Map<string, PluginDefinition>();
  const faults = new Map<string, string>();

  function place(key: string, definition: PluginDefinition, dependents: readonly string[]): boolean {
    const { name } = definition;
    if (plugins.has(key) || faults.has(name)) return plugins.has(key);
    const path = [...dependents, name];
    const obstacle = (needed: string) => {
      const entry = byName.get(needed);
      if (path.includes(needed)) {
        const circle = [...path.slice(path.indexOf(needed)), needed];
        return `is in a circle of requirements: ${circle.join(' requires ')}`;
      }
      if (!entry) return `requires ${needed}; add that to plugins`;
      return place(...entry, path) ? undefined : `requires ${needed}, which cannot be loaded`;
    };
    const fault = requiredBy(definition).map(obstacle).find(Boolean);
    if (fault) faults.set(name, `The plugin ${name} ${fault}.`);
    else plugins.set(key, definition);
    return !fault;
  }

  for (const [key, definition] of listed) place(key, definition, []);
  return { plugins, faults: [...faults.values()] };
}
