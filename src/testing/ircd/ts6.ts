import { type IrcdDescription, shippedConfig } from './description.ts';
import { findUnderPrefix } from './programs.ts';

const configOf = (kind: string, profile: string) =>
  shippedConfig(...[kind, 'common', profile, 'unlimited'].map((part) => `ts6/${part}.conf`));

/** Solanum and charybdis keep bans in the installation's `etc/`, so a permanent K-line affects every later run. */
function describe(kind: string, variable: string): IrcdDescription {
  return {
    kind,
    command: findUnderPrefix(variable, kind),
    args: ['-foreground', '-configfile', '@CONFIG@', '-pidfile', '@DIR@/ircd.pid', '-logfile', '@DIR@/ircd.log'],
    config: configOf(kind, 'lab'),
    link: { protocol: 'ts6', ircd: kind },
    ready: /now running in foreground mode/,
    // No setting stops their reverse DNS lookups.
    needsLoopbackOnly: true,
  };
}

export function solanum(): IrcdDescription {
  return {
    ...describe('solanum', 'TRESTLE_SOLANUM'),
    production: { config: configOf('solanum', 'production'), services: 'atheme' },
    values: { HUB_MASK: undefined },
  };
}

export function charybdis(): IrcdDescription {
  return { ...describe('charybdis', 'TRESTLE_CHARYBDIS'), values: { HUB_MASK: '*' } };
}
