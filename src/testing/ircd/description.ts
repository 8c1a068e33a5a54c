import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** A services package that `startIrcd` can link to its IRCd. */
export type ServicesKind = 'anope' | 'atheme';

/**
 * How to run an IRCd. `config` and `args` may hold these placeholders:
 *
 * - `@DIR@` (writable), `@CONFIG@`, `@NAME@`, `@SID@`, `@CLIENT_PORT@`, `@SERVER_PORT@`
 * - `@NUMERIC@`: the digits that the SID starts with, for P10
 * - `@PEER_NAME@`, `@PEER_PORT@`: a second server, dialled only on CONNECT
 * - `@TLS_CLIENT_PORT@`, `@TLS_SERVER_PORT@`, `@CERT@`, `@KEY@`: only with TLS on
 * - `@IPV6@`: `::1`, only where the machine has it
 * - `@ULINED@`: `services.test`, unless Trestle is to have no U-line
 *
 * A config line is left out if one of its placeholders has no value. The config must accept `OPER oper operpass`,
 * and links from `services.test` and the peer with the password `linkpass`.
 */
export interface IrcdDescription {
  kind: string;
  command: string;
  args: string[];
  env?: Record<string, string>;
  config: string;
  /** What the option `production` runs in place of `config`, and the services that it links by default. */
  production?: { config: string; services: ServicesKind };
  /** What the option `sasl` adds to `config`. */
  saslConfig?: string;
  /** Further placeholders, by name. */
  values?: Record<string, string | undefined>;
  /** What this IRCd needs in a `servers.<net>` block. */
  link: { protocol: string; [key: string]: unknown };
  /** Output that says it is ready. Its ports are waited for in any case. */
  ready?: RegExp;
  /** Set this if the IRCd does not start without a TLS listener. */
  needsTls?: boolean;
  /**
   * Set this if the config cannot stop the IRCd's DNS or ident queries. It then starts only where loopback is the only
   * network interface.
   */
  needsLoopbackOnly?: boolean;
  /** Set this if two copies of the IRCd disturb each other when they start at the same time. */
  startsAlone?: boolean;
}

/** The program is not on this machine. The message says how to get it. */
export class NotInstalledError extends Error {
  override name = 'NotInstalledError';
}

export function fillIn(template: string, values: Record<string, string | number | undefined>): string {
  const placeholder = /@([A-Z][A-Z0-9_]*)@/g;
  const hasValue = ([text, name = '']: RegExpMatchArray) => {
    if (!(name in values)) throw new Error(`Unknown placeholder ${text}. Known: ${Object.keys(values).join(', ')}`);
    return values[name] !== undefined;
  };
  return template
    .split('\n')
    .filter((line) => [...line.matchAll(placeholder)].every(hasValue))
    .join('\n')
    .replace(placeholder, (_, name: string) => String(values[name]));
}

/** Joins files from `ircd-configs/`, which lies at another depth from `src/` than from `dist/src/`. */
export function shippedConfig(...files: string[]): string {
  let root = dirname(fileURLToPath(import.meta.url));
  while (!existsSync(join(root, 'package.json')) && root !== dirname(root)) root = dirname(root);
  return files.map((file) => readFileSync(join(root, 'ircd-configs', file), 'utf8')).join('\n');
}
