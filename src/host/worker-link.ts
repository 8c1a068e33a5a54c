import type { Duplex } from 'node:stream';
import { TrestleError } from '../errors.ts';
import type { Network } from '../network/network.ts';
import type { Core } from './core.ts';
import type { Plan } from './plan.ts';

/** How the restart that began this worker went. */
export interface RestartReport {
  readonly version: string;
  readonly warnings: readonly string[];
  readonly errors: readonly string[];
}

/** What an instance needs when it runs as a worker, under `keep_links`. */
export interface WorkerLink {
  readonly holderPid: number;
  readonly lastRestart: RestartReport | undefined;
  /** Whether a restart has been asked for, and not refused. */
  readonly isRestarting: boolean;
  lock(database: string, pidFile: string): Promise<void>;
  listen(path: string, onClient: (client: Duplex) => void): Promise<void>;
  /** Resolves once the next worker has passed its check. The hand-over follows, and that worker answers `requester`. */
  restart(requester?: { readonly network: string; readonly uid: string }): Promise<void>;
}

/** What a start is given when it follows a restart. */
export interface Resumption {
  /** The config and modules, if they have been read already. */
  readonly plan: Plan | undefined;
  /** Gets each network before the plugins load. Returns true if the network is not to be connected. */
  resume(irc: Network, core: Core): boolean;
}

export function requireWorker(worker: WorkerLink | undefined): WorkerLink {
  if (worker) return worker;
  throw new TrestleError(
    'This Trestle runs as one process, so it cannot keep its links. Set keep_links: true in the trestle block, then stop it and start it once.',
  );
}
