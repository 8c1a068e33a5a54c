import type { Account, Settings } from '../config/schema.ts';
import type { LogLevel } from '../log/logger.ts';
import type { Networks } from './networks.ts';

/** The general keys of the `trestle` block. */
export type MainConfig = Readonly<Settings['main']>;

/** A login account, without its password. */
export type LoginAccount = Readonly<Pick<Account, 'hosts' | 'networks' | 'require_oper'>>;

/** One instance of Trestle. */
export interface Trestle {
  readonly networks: Networks;
  readonly config: MainConfig;
  /** The login accounts by name, without their passwords. */
  readonly accounts: ReadonlyMap<string, LoginAccount>;
  /** In Unix seconds. */
  readonly startedAt: number;
  /** The address of the status page, while the HTTP listener is on. */
  readonly statusUrl: string | undefined;
  /** The least severe entries that reach the console. */
  logLevel: LogLevel;
  /** Reads the config, opens the data, loads the plugins, and starts to link. Rejects with a `TrestleError` if it cannot. */
  start(): Promise<void>;
  /** Reads the config again, and resolves to the warnings. If the config has errors, it rejects and nothing changes. */
  rehash(): Promise<string[]>;
  /** Reads a protocol module again. Resolves to the networks that use it, which take it up with their next link. */
  reloadProtocol(name: string): Promise<string[]>;
  stop(reason?: string): Promise<void>;
  /** Resolves once the instance has stopped, whoever asked for it. */
  readonly stopped: Promise<void>;
}
