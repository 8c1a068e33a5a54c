import { AsyncLocalStorage } from 'node:async_hooks';
import type { Logger } from '../log/logger.ts';

/** A loaded plugin, as far as the core needs to tell one from another. */
export interface Owner {
  readonly name: string;
  readonly log: Logger;
}

/** The options of `irc.reply` and `irc.error`. */
export interface ReplyOptions {
  /** Answers in private even if the command was given in a channel. */
  readonly private?: boolean;
  /** True sends a NOTICE, and false a PRIVMSG. By default, only a private reply is a NOTICE. */
  readonly notice?: boolean;
}

/** `isError` marks the command as failed, for the audit trail and for the console's exit code. */
export type Reply = (text: string, options?: ReplyOptions & { readonly isError?: boolean }) => void;

interface Context {
  readonly owner?: Owner;
  readonly reply?: Reply;
}

/** Tracks which plugin's code is running, and which user `irc.reply` answers, across `await` and timers. */
export class Activity {
  private readonly storage = new AsyncLocalStorage<Context | undefined>();
  private closed = false;
  /** For the test kit: gets the promise of each async handler that starts. */
  onPromise: ((promise: Promise<unknown>) => void) | undefined;

  get owner(): Owner | undefined {
    return this.storage.getStore()?.owner;
  }

  get reply(): Reply | undefined {
    return this.storage.getStore()?.reply;
  }

  run<Result, Args extends unknown[]>(context: Context, task: (...args: Args) => Result, ...args: Args): Result {
    const result = this.closed ? task(...args) : this.storage.run(context, task, ...args);
    if (this.onPromise && result instanceof Promise) this.onPromise(result);
    return result;
  }

  /** Runs `task` as the core's own code, even if a plugin called it. */
  asCore<Result>(task: () => Result): Result {
    return this.closed ? task() : this.storage.run(undefined, task);
  }

  /** Stops the tracking, which costs a little for every promise and timer in the process. */
  close(): void {
    this.closed = true;
    this.storage.disable();
  }

  /** Runs a handler; a throw or a rejection goes to `onError` and no further. */
  guard<Result>(context: Context, task: () => Result, onError: (error: unknown) => void): Result | undefined {
    try {
      const result = this.run(context, task);
      if (result instanceof Promise) result.catch(onError);
      return result;
    } catch (error) {
      onError(error);
      return undefined;
    }
  }
}
