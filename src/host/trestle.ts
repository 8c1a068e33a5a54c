import type { Account, Settings } from '../config/schema.ts';
import type { LogLevel } from '../log/logger.ts';
import type { Networks } from './networks.ts';

/** The general keys of the config's `trestle` block. docs/configuration.md explains each. */
export type MainConfig = Readonly<Settings['main']>;

/** The restrictions of a login account. The password is left out. */
export type LoginAccount = Readonly<Pick<Account, 'hosts' | 'networks' | 'require_oper'>>;

/**
 * One instance of Trestle. A program gets it from `createTrestle`, and a plugin from `plugin.trestle`.
 *
 * Read `config`, `accounts` and `startedAt` only once the instance has started.
 */
export interface Trestle {
  /** The networks in the config, by name. */
  readonly networks: Networks;
  /** The `trestle` block of the config. */
  readonly config: MainConfig;
  /** The login accounts by name, without their passwords. */
  readonly accounts: ReadonlyMap<string, LoginAccount>;
  /** When the instance started, in Unix seconds. */
  readonly startedAt: number;
  /** The address of the status page, while the HTTP listener is on. */
  readonly statusUrl: string | undefined;
  /** The lowest level that the console shows. You may set it. */
  logLevel: LogLevel;
  /**
   * Reads the config, opens the data, loads the plugins and starts to link. It does not wait for the links to come up.
   * It rejects with a `TrestleError` if the config or the data file cannot be used. An instance starts only once.
   */
  start(): Promise<void>;
  /** Reads the config again, and resolves to the warnings. If the config has errors, it rejects and nothing changes. */
  rehash(): Promise<string[]>;
  /** Reads a protocol module again. Resolves to the networks that use it, which take it up with their next link. */
  reloadProtocol(name: string): Promise<string[]>;
  /** Unloads the plugins, closes the links and closes the data file. */
  stop(reason?: string): Promise<void>;
  /** Resolves once the instance has stopped, whoever asked for it. */
  readonly stopped: Promise<void>;
}
