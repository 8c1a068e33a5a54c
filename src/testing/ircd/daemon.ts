import { type ChildProcess, spawn } from 'node:child_process';
import { chown, mkdtemp, readdir, rm } from 'node:fs/promises';
import type { Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { isListening } from './network.ts';
import { pollUntil } from './waiting.ts';

const NOBODY = 65534;
const OUTPUT_KEPT = 100_000;
const GRACE_MS = 5000;

const isRoot = () => process.getuid?.() === 0;

/**
 * Runs a shell command after this process ends, unless the returned function is called first. The shell waits for a
 * pipe to close, because an `exit` listener would not run when a test runner kills its worker with a signal.
 */
function afterOurExit(command: string, argument: string): () => void {
  const watcher = spawn('/bin/sh', ['-c', `read _; ${command}`, 'trestle-cleanup', argument], {
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  watcher.unref();
  (watcher.stdin as Socket).unref();
  return () => void watcher.kill();
}

export interface ScratchFolder {
  path: string;
  remove(): Promise<void>;
}

export async function makeScratchFolder(): Promise<ScratchFolder> {
  const path = await mkdtemp(join(tmpdir(), 'trestle-ircd-'));
  const cancel = afterOurExit('rm -rf -- "$1"', path);
  return { path, remove: () => rm(path, { recursive: true, force: true }).then(cancel) };
}

export interface DaemonOptions {
  command: string;
  args: string[];
  env?: Record<string, string>;
  /** Its working folder. When we are root, this and the files in it are handed to the unprivileged user. */
  folder: string;
  ports: number[];
  ready?: RegExp;
}

/** A server program that runs without privileges and never outlives this process. */
export class Daemon {
  /** The end of what it wrote to stdout and stderr. */
  output = '';
  /** How it ended, once it has. */
  ending: string | undefined;
  readonly #child: ChildProcess;
  readonly #closed: Promise<void>;

  static async start(options: DaemonOptions): Promise<Daemon> {
    const { command, folder, ports, ready } = options;
    if (isRoot()) {
      for (const name of ['.', ...(await readdir(folder))]) await chown(join(folder, name), NOBODY, NOBODY);
    }
    const daemon = new Daemon(options);
    try {
      await pollUntil(`${ready ? `the output ${ready} and ` : ''}ports ${ports.join(', ')}`, async () => {
        if (daemon.ending) throw new Error(daemon.ending);
        if (ready && daemon.output.search(ready) < 0) return false;
        return (await Promise.all(ports.map(isListening))).every(Boolean);
      });
      return daemon;
    } catch (cause) {
      await daemon.stop('SIGKILL');
      const user = isRoot() ? ` as user ${NOBODY}` : '';
      throw new Error(`${command} did not start${user}. ${(cause as Error).message}. Its output:\n${daemon.output}`);
    }
  }

  private constructor({ command, args, env, folder }: DaemonOptions) {
    const child = spawn(command, args, {
      cwd: folder,
      env: { ...process.env, ...env },
      // It gets its own process group, so that its child processes can be ended with it.
      detached: true,
      stdio: ['ignore', 'pipe', 'pipe'],
      ...(isRoot() && { uid: NOBODY, gid: NOBODY }),
    });
    this.#child = child;
    for (const stream of [child.stdout, child.stderr]) {
      stream.setEncoding('utf8').on('data', (text: string) => {
        this.output = (this.output + stripVTControlCharacters(text)).slice(-OUTPUT_KEPT);
      });
    }
    const cancel = child.pid ? afterOurExit('kill -KILL "-$1"', String(child.pid)) : undefined;
    child.on('error', (error) => {
      this.ending = error.message;
    });
    child.once('exit', (code, signal) => {
      this.#signal('SIGKILL');
      this.ending = `It ended with ${signal ?? `status ${code}`}`;
      cancel?.();
    });
    this.#closed = new Promise((resolve) => child.once('close', () => resolve()));
  }

  async stop(signal: NodeJS.Signals): Promise<void> {
    this.#signal(signal);
    const timer = setTimeout(() => this.#signal('SIGKILL'), GRACE_MS);
    await this.#closed;
    clearTimeout(timer);
  }

  #signal(signal: NodeJS.Signals): void {
    if (this.ending || !this.#child.pid) return;
    try {
      process.kill(-this.#child.pid, signal);
    } catch {
      // The whole group has ended already.
    }
  }
}
