import { duplexPair } from 'node:stream';
import { Worker } from '../../src/cli/worker.ts';
import { Holder } from '../../src/holder/holder.ts';
import { Pipe } from '../../src/holder/pipe.ts';

/** The real holder and real workers, all in this process. `options` are those of each worker's instance. */
export class HeldTrestle {
  workers = [];

  static async start(config, options) {
    const held = new HeldTrestle(config, options);
    await held.workers[0].started;
    return held;
  }

  constructor(config, options) {
    this.holder = new Holder(config, (events) => this.#spawn(config, options, events));
  }

  /** The instance of the newest worker that has started. */
  get trestle() {
    return (this.workers.findLast(({ trestle }) => trestle.running) ?? this.workers[0]).trestle;
  }

  /** Resolves to the report of the new worker. */
  async restart() {
    await this.trestle.worker.restart();
    const worker = this.workers.at(-1);
    await worker.started;
    return worker.lastRestart;
  }

  async stop() {
    this.holder.stop('SIGTERM');
    await this.holder.finished;
  }

  #spawn(config, options, events) {
    const [holderEnd, workerEnd] = duplexPair();
    const worker = new Worker(config, workerEnd, () => void worker.trestle.stop(), options);
    this.workers.push(worker);
    const exit = (exitCode, ending) => {
      if (workerEnd.destroyed) return;
      Object.assign(spawned, { exitCode, ending });
      workerEnd.destroy();
      setImmediate(events.ended);
    };
    const spawned = { pipe: new Pipe(holderEnd, events), spawnedAt: Date.now(), kill: (reason) => exit(1, reason) };
    worker.started.catch((error) => exit(1, error.message));
    void worker.finished.then(() => exit(0, 'it exited with 0'));
    return spawned;
  }
}
