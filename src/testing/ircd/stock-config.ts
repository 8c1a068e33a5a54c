import type { DaemonOptions } from './daemon.ts';

/** The IRCd that services link to. */
export interface ServicesUplink {
  kind: string;
  name: string;
  serverPort: number;
}

export type ServicesProgram = Pick<DaemonOptions, 'command' | 'args' | 'env'>;

/** Edits a package's own config. An edit that finds nothing throws, as it may be one that keeps it off the network. */
export function editStockConfig(text: string, edits: readonly (readonly [from: RegExp, to: string])[]): string {
  return edits.reduce((edited, [from, to]) => {
    if (edited.search(from) < 0) throw new Error(`The stock config has changed: nothing in it matches ${from}.`);
    return edited.replace(from, to);
  }, text);
}

/** The name of the services' protocol module for an IRCd. */
export function protocolModule(services: string, modules: Record<string, string>, kind: string): string {
  const module = modules[kind];
  if (!module) throw new Error(`Debian's ${services} links to ${Object.keys(modules).join(', ')}, not to ${kind}.`);
  return module;
}
