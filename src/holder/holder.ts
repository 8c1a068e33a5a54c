import type { Socket } from 'node:net';
import { listenPrivately } from '../control/listen.ts';
import { messageOf } from '../errors.ts';
import { lockInstance } from '../store/lock.ts';
import { HeldSockets } from './held-sockets.ts';
import { type Request, SNAPSHOT, type ToHolder } from './messages.ts';
import { answerWithoutWorker } from './stand-in.ts';
import type { SpawnedWorker, WorkerEvents } from './worker-process.ts';

/** Uplinks wait a minute or more for a PONG, and the holder sends none. */
const TAKE_OVER_SECONDS = 30;
const CHECK_SECONDS = 60;
/** A little more than a worker allows itself for a clean stop. */
const STOP_SECONDS = 12;
const MAX_BACKOFF_SECONDS = 60;

/** The time from the loss of a worker until another has started. */
interface Outage {
  readonly failure: string;
  readonly nextTryAt: number;
}

function describeOutage({ failure, nextTryAt }: Outage): string {
  const seconds = Math.ceil((nextTryAt - Date.now()) / 1000);
  return `${failure}\nAll links are closed. The next worker ${seconds > 0 ? `starts in ${seconds} s` : 'is starting'}.`;
}

/**
 * The main process under `keep_links`. It holds the sockets, the data lock and the PID file, and runs one worker after
 * another. It knows no IRC, and loads all its code at the start, since an upgrade replaces the files.
 */
export class Holder {
  /** Resolves to the exit code, once all is closed. */
  readonly finished: Promise<number>;
  private readonly sockets = new HeldSockets();
  private worker: SpawnedWorker | undefined;
  /** The worker that is to take over, from its check until the present one has gone. */
  private successor: SpawnedWorker | undefined;
  private snapshot: Buffer | undefined;
  private lock: { readonly database: string; release(): void } | undefined;
  private closeListener: (() => void) | undefined;
  private everStarted = false;
  private stopping = false;
  private failures = 0;
  private outage: Outage | undefined;
  /** Signals that came while no worker could act on them. */
  private readonly signals = new Set<string>();
  /** The one thing that is being waited for: a check, a take-over, the next try or a stop. */
  private timer: NodeJS.Timeout | undefined;
  private resolveFinished: (code: number) => void = () => {};

  constructor(
    private readonly configFile: string,
    private readonly spawnWorker: (events: WorkerEvents) => SpawnedWorker,
  ) {
    this.finished = new Promise((resolve) => {
      this.resolveFinished = resolve;
    });
    this.start(this.spawn());
  }

  rehash(signal: string): void {
    if (this.worker?.started && !this.successor) this.worker.pipe.send({ type: 'signal', signal });
    else this.signals.add(signal);
  }

  stop(signal: string): void {
    if (this.stopping) return;
    this.after(STOP_SECONDS, () => this.worker?.kill('it did not stop'));
    this.stopping = true;
    if (this.worker) this.worker.pipe.send({ type: 'signal', signal });
    else void this.finish(0);
  }

  private spawn(): SpawnedWorker {
    const worker: SpawnedWorker = this.spawnWorker({
      message: (message) => this.receive(worker, message),
      data: (socket, bytes) => {
        if (socket === SNAPSHOT) this.snapshot = bytes;
        else this.sockets.write(socket, bytes);
      },
      ended: () => (worker === this.worker ? this.workerEnded(worker) : this.successorEnded(worker)),
    });
    return worker;
  }

  private start(worker: SpawnedWorker, failure?: string): void {
    this.worker = worker;
    if (this.snapshot) worker.pipe.write(SNAPSHOT, this.snapshot);
    this.snapshot = undefined;
    const { links, clients, nextLink } = this.sockets;
    worker.pipe.send({ type: 'start', holderPid: process.pid, links, clients, nextLink, failure });
  }

  private receive(worker: SpawnedWorker, message: ToHolder): void {
    if (worker !== this.worker) {
      if (message.type === 'checked' && worker === this.successor && !this.stopping)
        this.successorChecked(message.result);
      return;
    }
    switch (message.type) {
      case 'dial':
        this.sockets.dial(message.socket, message.endpoint);
        break;
      case 'close':
        this.sockets.close(message.socket);
        break;
      case 'flush':
        this.sockets.flush(message.socket);
        break;
      case 'started':
        this.workerStarted(worker);
        break;
      case 'shutdown':
        this.stopping = true;
        break;
      case 'prepare':
        this.prepareSuccessor(message.request);
        break;
      case 'lock':
      case 'listen':
      case 'pause':
        this.carryOut(message).then(
          () => worker.pipe.send({ type: 'answer', to: message.type }),
          (error) => worker.pipe.send({ type: 'answer', to: message.type, error: messageOf(error) }),
        );
    }
  }

  private async carryOut(request: Request): Promise<void> {
    if (request.type === 'lock') {
      const { database, pidFile } = request;
      this.lock ??= { database, release: lockInstance(database, pidFile) };
      if (this.lock.database !== database)
        throw new Error(`Trestle runs on ${this.lock.database}. To change data_dir, stop it and start it again.`);
    } else if (request.type === 'listen') {
      this.closeListener ??= await listenPrivately(
        request.path,
        (client) => this.accept(client),
        (error) => process.stderr.write(`The control socket failed: ${error.message}\n`),
      );
    } else {
      this.sockets.pause();
      this.after(TAKE_OVER_SECONDS, () => {
        // Otherwise a successor would start from it, with no time limit left.
        this.snapshot = undefined;
        this.worker?.kill(`the restart took more than ${TAKE_OVER_SECONDS} seconds`);
      });
    }
  }

  private accept(client: Socket): void {
    const { outage, configFile } = this;
    if (!outage) {
      this.sockets.accept(client);
      return;
    }
    const stop = () => {
      this.stop('SIGTERM');
      return this.finished;
    };
    answerWithoutWorker(client, { configFile, trouble: describeOutage(outage), stop });
  }

  private prepareSuccessor(request: unknown): void {
    const successor = this.spawn();
    this.successor = successor;
    successor.pipe.send({ type: 'check', request });
    this.after(CHECK_SECONDS, () => successor.kill(`its check took more than ${CHECK_SECONDS} seconds`));
  }

  private successorChecked(result: unknown): void {
    this.sockets.clientsPaused = true;
    this.worker?.pipe.send({ type: 'answer', to: 'prepare', result });
    this.after(TAKE_OVER_SECONDS, () => this.worker?.kill(`it did not hand over in ${TAKE_OVER_SECONDS} seconds`));
  }

  private successorEnded(successor: SpawnedWorker): void {
    if (successor !== this.successor || this.stopping) return;
    this.successor = undefined;
    // After its check, the present worker is handing over already, and `workerEnded` finds nobody to take over.
    if (this.sockets.clientsPaused) return;
    clearTimeout(this.timer);
    this.worker?.pipe.send({ type: 'answer', to: 'prepare', error: successor.ending });
    this.sendWaitingSignals();
  }

  private workerStarted(worker: SpawnedWorker): void {
    worker.started = true;
    this.everStarted = true;
    this.outage = undefined;
    if (!this.stopping) clearTimeout(this.timer);
    this.sockets.deliverTo(worker.pipe);
    this.sendWaitingSignals();
  }

  private workerEnded(worker: SpawnedWorker): void {
    const { successor } = this;
    this.worker = undefined;
    this.successor = undefined;
    if (worker.started && Date.now() - worker.spawnedAt > MAX_BACKOFF_SECONDS * 1000) this.failures = 0;
    if (this.snapshot && !this.stopping) {
      this.start(successor ?? this.spawn());
      return;
    }
    successor?.kill('it is not needed');
    // A worker that is still starting may fail, or die of the same signal. systemd must not undo the stop for that.
    if (this.stopping && !worker.started) void this.finish(0);
    else if (this.stopping || !this.everStarted) void this.finish(worker.exitCode);
    else this.retry(worker);
  }

  /** What the lost worker knew of its links is gone with it, so the next one must link afresh. */
  private retry(lost: SpawnedWorker): void {
    void this.sockets.closeAll();
    const seconds = Math.min(2 ** this.failures++, MAX_BACKOFF_SECONDS);
    const failure = `The worker ${lost.started ? 'ended' : 'failed to start'}: ${lost.ending}`;
    this.outage = { failure, nextTryAt: Date.now() + seconds * 1000 };
    process.stderr.write(`${describeOutage(this.outage)}\n`);
    this.after(seconds, () => this.start(this.spawn(), failure));
  }

  private sendWaitingSignals(): void {
    for (const signal of this.signals) this.worker?.pipe.send({ type: 'signal', signal });
    this.signals.clear();
  }

  /** Replaces the timer, unless that is the time limit of a stop. */
  private after(seconds: number, task: () => void): void {
    if (this.stopping) return;
    clearTimeout(this.timer);
    this.timer = setTimeout(task, seconds * 1000);
  }

  /** The lock goes first: `trestle stop` returns when its connection closes, and a start may follow at once. */
  private async finish(code: number): Promise<void> {
    clearTimeout(this.timer);
    this.closeListener?.();
    this.lock?.release();
    await this.sockets.closeAll();
    this.resolveFinished(code);
  }
}
