import type { LogLevel } from '../log/logger.ts';
import type { Irc } from '../network/irc.ts';

/** One instance of Trestle. */
export interface Trestle {
  /** By name. */
  readonly networks: ReadonlyMap<string, Irc>;
  /** The least severe entries that reach the console. */
  logLevel: LogLevel;
  /** Reads the config, opens the data, loads the plugins, and starts to link. Rejects with a `TrestleError` if it cannot. */
  start(): Promise<void>;
  /** Reads the config again, and resolves to the warnings. If the config has errors, it rejects and nothing changes. */
  rehash(): Promise<string[]>;
  stop(reason?: string): Promise<void>;
  /** Resolves once the instance has stopped, whoever asked for it. */
  readonly stopped: Promise<void>;
}
