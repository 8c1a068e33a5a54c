import { AsyncLocalStorage } from 'node:async_hooks';
import type { Logger } from '../log/logger.ts';

/** A loaded plugin, as far as the core needs to tell one from another. */
export interface Owner {
  readonly name: string;
  readonly log: Logger;
}

export interface ReplyOptions {
  /** Answer in private even if the command was given in a channel. */
  readonly private?: boolean;
  /** False sends a PRIVMSG. */
  readonly notice?: boolean;
}

export type Reply = (text: string, options?: ReplyOptions) => void;

interface Doing {
  readonly owner?: Owner;
  readonly reply?: Reply;
}

/** Follows whose code is running, and for which caller, across `await` and timers. */
export class Activity {
  private readonly storage = new AsyncLocalStorage<Doing | undefined>();
  private closed = false;

  get owner(): Owner | undefined {
    return this.storage.getStore()?.owner;
  }

  get reply(): Reply | undefined {
    return this.storage.getStore()?.reply;
  }

  run<Result, Args extends unknown[]>(doing: Doing, task: (...args: Args) => Result, ...args: Args): Result {
    return this.closed ? task(...args) : this.storage.run(doing, task, ...args);
  }

  /** Runs `task` on nobody's behalf, whoever set it off. */
  asCore<Result>(task: () => Result): Result {
    return this.closed ? task() : this.storage.run(undefined, task);
  }

  /** Until then, every promise and timer in the process does a little work for this storage. */
  close(): void {
    this.closed = true;
    this.storage.disable();
  }

  /** Runs a handler; a throw or a rejection goes to `onError` and no further. */
  guard<Result>(doing: Doing, task: () => Result, onError: (error: unknown) => void): Result | undefined {
    try {
      const result = this.run(doing, task);
      if (result instanceof Promise) result.catch(onError);
      return result;
    } catch (error) {
      onError(error);
      return undefined;
    }
  }
}
