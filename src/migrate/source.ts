import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { InstancePaths } from '../config/paths.ts';

/** One of PyLink's databases. */
export interface Source {
  /** The plugin whose store it fills. */
  readonly plugin: 'relay' | 'automode';
  readonly file: string;
}

/** A database, in the form in which its plugin stores it. */
export interface Converted {
  readonly entries: ReadonlyMap<string, unknown>;
  /** What it holds, such as "8 channels with 9 links". */
  readonly summary: string;
  /** One sentence for each entry that will not act as it did. */
  readonly differences: readonly string[];
}

/** The key, in the core's store, that records an import. */
export const importRecordKey = ({ plugin }: Source): string => `imported from pylink: ${plugin}`;

/** The databases that PyLink has left for an instance of this name. */
export function pylinkSources({ name, dataFolder }: InstancePaths): Source[] {
  const file = (base: string) => join(dataFolder, name === 'pylink' ? `${base}.db` : `${base}-${name}.db`);
  const sources: Source[] = [
    { plugin: 'relay', file: file('pylinkrelay') },
    { plugin: 'automode', file: file('automode') },
  ];
  return sources.filter((source) => existsSync(source.file));
}

/** The most values that one PyLink database may hold. A relayed channel takes about 50, an Automode entry one. */
export const MAX_VALUES = 1_000_000;
