import type { Duplex } from 'node:stream';
import { isError, reportOf } from '../config/problems.ts';
import { TrestleError } from '../errors.ts';
import { HolderClient } from '../holder/holder-client.ts';
import type { Start } from '../holder/messages.ts';
import { Instance, type InstanceOptions } from '../host/instance.ts';
import { type Plan, Planner } from '../host/plan.ts';
import type { RestartReport, WorkerLink } from '../host/worker-link.ts';
import type { Requester } from '../snapshot/format.ts';
import { HandOver } from '../snapshot/hand-over.ts';
import { TakeOver } from '../snapshot/take-over.ts';
import { judge } from './check.ts';

// These two pass between workers, which may be of different releases.

interface CheckRequest {
  readonly database: string;
  /** The running plugins that the config did not list. */
  readonly loadedByHand: readonly string[];
}

interface CheckResult {
  readonly plugins: readonly string[];
}

/** Runs Trestle on the sockets of a holder, from a start or a take-over until a stop or a hand-over. */
export class Worker implements WorkerLink {
  readonly trestle: Instance;
  /** Resolves once the instance has started. Rejects if it cannot, or if it fails its check. */
  readonly started: Promise<void>;
  /** Resolves when the process should exit. */
  readonly finished: Promise<void>;
  holderPid = 0;
  lastRestart: RestartReport | undefined;
  isRestarting = false;
  private readonly holder: HolderClient;
  private plan: Plan | undefined;
  private database = '';
  /** Whether the holder decides what follows this worker. Otherwise a stop is the end of Trestle. */
  private isReplaceable = false;
  /** Finishes without a clean stop. */
  private quit = () => {};

  constructor(
    private readonly config: string,
    stream: Duplex,
    onSignal: (signal: string) => void,
    private readonly options: InstanceOptions = {},
  ) {
    let markStarted = () => {};
    let fail = (_error: unknown) => {};
    this.started = new Promise((resolve, reject) => {
      [markStarted, fail] = [resolve, reject];
    });
    const hasQuit = new Promise<void>((resolve) => {
      this.quit = resolve;
    });
    this.holder = new HolderClient(stream, {
      check: (request) => this.check(request as CheckRequest).then((result) => this.holder.checked(result), fail),
      start: (start, snapshot) => this.start(start, snapshot).then(markStarted, fail),
      signal: onSignal,
      lost: () => this.quit(),
    });
    this.trestle = new Instance(config, { ...options, controlSocket: true, dial: this.holder.dial, worker: this });
    const stopped = this.trestle.stopped.then(() => {
      if (!this.isReplaceable) this.holder.shutDown();
      return this.holder.flush();
    });
    this.finished = Promise.race([stopped, hasQuit]);
  }

  lock(database: string, pidFile: string): Promise<void> {
    this.database = database;
    return this.holder.lock(database, pidFile);
  }

  listen(path: string, onClient: (client: Duplex) => void): Promise<void> {
    return this.holder.listen(path, onClient);
  }

  /** A stop by signal may be meant for this process alone, and the holder then starts another. */
  noteStopSignal(): void {
    this.isReplaceable = true;
  }

  async restart(requester?: Requester): Promise<void> {
    const { trestle, database } = this;
    const { running } = trestle;
    if (!running) throw new TrestleError('Trestle is starting or stopping.');
    if (this.isRestarting) throw new TrestleError('A restart is under way already.');
    const { core, plugins } = running;
    const loadedByHand = [...plugins.loaded.keys()].filter((key) => !core.settings.plugins.includes(key));
    this.isRestarting = true;
    try {
      const result = (await this.holder.prepareSuccessor({ database, loadedByHand })) as CheckResult;
      trestle.log.info('Restarting');
      const handOver = new HandOver(trestle, this.holder, result.plugins, requester, () => {
        this.isReplaceable = true;
      });
      // The caller must not wait for this, since it waits for the caller's command to end.
      core.activity
        .asCore(() => handOver.run(running))
        .catch((err) => {
          // The links are half handed over and get no input, so the holder must start afresh.
          trestle.log.error({ err }, 'The restart failed');
          this.quit();
        });
    } catch (error) {
      this.isRestarting = false;
      if (!(error instanceof TrestleError)) throw error;
      for (const line of error.message.split('\n')) trestle.log.error(`Restart refused: ${line}`);
      throw new TrestleError(
        `The new worker failed its check: ${error.message}\nNothing was restarted, and the old worker is still running.`,
      );
    }
  }

  /** Refuses all that a rehash would refuse. What is read here is what this worker will run. */
  private async check({ database, loadedByHand }: CheckRequest): Promise<CheckResult> {
    const planner = new Planner(this.config, this.options);
    const listed = await planner.plan(new Map(), []);
    const plugins = new Map(listed.plugins);
    for (const key of loadedByHand)
      if (!plugins.has(key)) plugins.set(key, await planner.findPlugin(key, listed.config));
    const plan = { ...listed, plugins };
    const { problems, paths } = judge(this.config, plan);
    if (problems.some(isError)) throw new TrestleError(problems.filter(isError).map(reportOf).join('\n'));
    if (paths.database !== database)
      throw new TrestleError(`Trestle runs on ${database}. To change data_dir, stop it and start it again.`);
    this.plan = plan;
    return { plugins: [...plugins.keys()] };
  }

  private async start({ holderPid, failure }: Start, snapshot: Buffer | undefined): Promise<void> {
    const { trestle, holder } = this;
    this.holderPid = holderPid;
    if (snapshot) this.lastRestart = await new TakeOver(trestle, holder, snapshot).run(this.plan);
    else await trestle.start();
    if (failure) trestle.log.error(`${failure}. This one links afresh.`);
    holder.started();
  }
}
