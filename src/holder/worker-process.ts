import { type ChildProcess, spawn } from 'node:child_process';
import type { Duplex } from 'node:stream';
import { HOLDER_DESCRIPTOR, HOLDER_PROTOCOL, HOLDER_VARIABLE, type ToHolder, type ToWorker } from './messages.ts';
import { Pipe, type PipeEvents } from './pipe.ts';

const ERROR_OUTPUT_KEPT = 16_000;
const STACK_OR_BLANK_LINE = /^( +at .*|Node\.js v.*|)\n/gm;

export interface WorkerEvents extends PipeEvents<ToHolder> {
  /** Comes after all that the worker has sent. */
  ended(): void;
}

/** One worker, as the holder sees it. */
export interface SpawnedWorker {
  readonly pipe: Pipe<ToHolder, ToWorker>;
  readonly spawnedAt: number;
  /** Whether it has loaded its plugins and taken its first input. */
  started: boolean;
  readonly exitCode: number;
  /** How it ended. For one that never started, that is what it printed, without any stack trace. */
  readonly ending: string;
  kill(reason: string): void;
}

export class WorkerProcess implements SpawnedWorker {
  readonly pipe: Pipe<ToHolder, ToWorker>;
  readonly spawnedAt = Date.now();
  started = false;
  private readonly child: ChildProcess;
  private errorOutput = '';
  private killedFor: string | undefined;

  /** Runs this process's own command line again, which by now may lead to newer code. */
  constructor(events: WorkerEvents) {
    this.child = spawn(process.execPath, [...process.execArgv, ...process.argv.slice(1)], {
      env: { ...process.env, [HOLDER_VARIABLE]: String(HOLDER_PROTOCOL) },
      stdio: ['ignore', 'inherit', 'pipe', 'pipe'],
    });
    const { child } = this;
    this.pipe = new Pipe(child.stdio[HOLDER_DESCRIPTOR] as Duplex, events);
    child.stderr?.setEncoding('utf8').on('data', (text: string) => {
      process.stderr.write(text);
      if (!this.started) this.errorOutput = (this.errorOutput + text).slice(-ERROR_OUTPUT_KEPT);
    });
    child.on('error', (error) => {
      this.killedFor = `it could not be run (${error.message})`;
    });
    // A program that a plugin started may keep the worker's standard error open, and `close` would wait for that.
    child.once('exit', () => setTimeout(() => child.stderr?.destroy(), 100));
    child.once('close', () => events.ended());
  }

  get exitCode(): number {
    return this.child.exitCode ?? 1;
  }

  get ending(): string {
    const { signalCode, exitCode } = this.child;
    const printed = this.started ? '' : this.errorOutput.replace(STACK_OR_BLANK_LINE, '').trim();
    return (
      this.killedFor ?? (printed || (signalCode ? `it was killed by ${signalCode}` : `it exited with ${exitCode}`))
    );
  }

  kill(reason: string): void {
    this.killedFor = reason;
    this.child.kill('SIGKILL');
  }
}
