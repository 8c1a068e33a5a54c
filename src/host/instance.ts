import { resolve } from 'node:path';
import { type Clock, systemClock, unixTime } from '../clock.ts';
import type { Config, ConfigInput } from '../config/config.ts';
import { type InstancePaths, instancePaths } from '../config/paths.ts';
import { ConfigError, describeProblem, isError, type Problem } from '../config/problems.ts';
import type { Settings } from '../config/schema.ts';
import { controlServer, openControlSocket } from '../control/socket.ts';
import { messageOf, TrestleError } from '../errors.ts';
import type { Logger, LogLevel } from '../log/logger.ts';
import { type LogDestination, Logs } from '../log/logs.ts';
import type { Network } from '../network/network.ts';
import { version } from '../package-info.ts';
import { DailyBackups } from '../store/backups.ts';
import { openDatabase } from '../store/database.ts';
import { lockInstance } from '../store/lock.ts';
import { dialSocket } from '../wire/dial.ts';
import type { Dial } from '../wire/transport.ts';
import { applyPlan, type Running } from './apply-config.ts';
import { botHandle } from './bot-handle.ts';
import { Core } from './core.ts';
import { addControlCommands, addLoginCommands, type PluginControl } from './core-commands.ts';
import { addDiagnosisCommands } from './diagnosis-commands.ts';
import { EmbedderHooks } from './embedder-hooks.ts';
import { CONSOLE, methodsFor } from './methods.ts';
import { NetworkCollection } from './networks.ts';
import { openData } from './open-data.ts';
import { Outputs } from './outputs.ts';
import { type Modules, type Plan, Planner } from './plan.ts';
import { PluginHost } from './plugin-host.ts';
import { dataProblems, folderProblems } from './storage-verdict.ts';
import type { Trestle } from './trestle.ts';
import { faultyNetworks, preventsStart, problemsOf } from './verdict.ts';
import type { Resumption, WorkerLink } from './worker-link.ts';

/** The options of `createTrestle`. */
export interface TrestleOptions extends Modules {
  /** Receives the log in place of the console. */
  readonly log?: LogDestination;
}

/** What the `trestle` command adds, and what tests replace. */
export interface InstanceOptions extends TrestleOptions {
  readonly controlSocket?: boolean;
  readonly worker?: WorkerLink;
  readonly clock?: Clock;
  readonly dial?: Dial;
  /** Keep the data in memory, and write no file. */
  readonly inMemory?: boolean;
}

/** The life of one Trestle: start, rehash, plugin changes and stop, one at a time. */
export class Instance implements Trestle, PluginControl {
  private readonly table = new Map<string, Network>();
  private readonly embedderHooks = new EmbedderHooks();
  readonly networks = new NetworkCollection(this.table, this.embedderHooks.add);
  readonly configFile: string | undefined;
  startedAt = 0;
  readonly stopped: Promise<void>;
  running: Running | undefined;
  /** Unlike `running`, this is still set while the plugins clean up. */
  private core: Core | undefined;
  private backups: DailyBackups | undefined;
  private readonly logs: Logs;
  private readonly outputs: Outputs;
  private readonly planner: Planner;
  private readonly cleanups: (() => void)[] = [];
  private lastTask: Promise<unknown> = Promise.resolve();
  private markStopped = () => {};
  private used = false;
  /** The main block as it was at the start. A rehash cannot change some of its keys. */
  private startedWith: Settings['main'] | undefined;

  constructor(
    input: ConfigInput,
    private readonly options: InstanceOptions = {},
  ) {
    this.configFile = typeof input === 'string' ? resolve(input) : undefined;
    this.logs = new Logs('INFO', options.log);
    this.outputs = new Outputs(this.logs, options.clock ?? systemClock, this);
    this.planner = new Planner(input, options);
    this.stopped = new Promise((resolve) => {
      this.markStopped = resolve;
    });
  }

  get worker(): WorkerLink | undefined {
    return this.options.worker;
  }

  get log(): Logger {
    return this.logs.root;
  }

  get logLevel(): LogLevel {
    return this.logs.consoleLevel;
  }

  set logLevel(level: LogLevel) {
    this.logs.consoleLevel = level;
  }

  /** Where the HTTP listener is, if it is on. */
  get statusUrl(): string | undefined {
    return this.outputs.url;
  }

  get config(): Trestle['config'] {
    return this.settings.main;
  }

  get accounts(): Trestle['accounts'] {
    const accounts = Object.entries(this.settings.login.accounts);
    return new Map(
      accounts.map(([name, { hosts, networks, require_oper }]) => [name, { hosts, networks, require_oper }]),
    );
  }

  private get settings(): Settings {
    if (!this.core) throw new TrestleError('Trestle has not started.');
    return this.core.settings;
  }

  start(resumption?: Resumption): Promise<void> {
    return this.enqueue(async () => {
      if (this.used) throw new TrestleError('An instance starts once. Create a new one.');
      const plan = resumption?.plan ?? (await this.planner.plan(new Map(), []));
      const { config } = plan;
      const aboutFolders = this.folderProblems(config);
      const problems = [...problemsOf(plan), ...aboutFolders];
      if (preventsStart(plan, problems)) throw new ConfigError(problems);
      for (const name of faultyNetworks(problems)) config.networks.delete(name ?? '');
      try {
        this.running = await this.assemble(config);
      } catch (error) {
        this.cleanUp();
        await this.outputs.closeFiles();
        throw error;
      }
      const aboutData = dataProblems(this.pathsOf(config), this.running.core.database, plan.plugins.values());
      // The other warnings wait for the plugins, which may claim a key or a mask type.
      for (const problem of [...problems.filter(isError), ...aboutFolders, ...aboutData]) {
        if (isError(problem))
          this.log.error(`${describeProblem(problem)} (${problem.effect ?? 'this network is left out'})`);
        else this.log.warn(describeProblem(problem));
      }
      // The level is set this late so that what concerns the data, such as an import from PyLink, is always shown.
      this.logLevel = config.settings.logging.console;
      this.used = true;
      this.startedWith = config.settings.main;
      this.log.info(`Trestle ${version} is starting`);
      const logged = new Set(problems.filter(isError).map(describeProblem));
      for (const line of await applyPlan(this.running, plan, [], resumption?.resume))
        if (!logged.has(line)) this.log.warn(line);
      this.backups?.start();
    });
  }

  rehash(): Promise<string[]> {
    return this.whileRunning(async (running) => {
      const { core, plugins } = running;
      try {
        const loaded = new Map(Array.from(plugins.loaded, ([key, scope]) => [key, scope.definition]));
        const plan = await this.planner.plan(
          loaded,
          Array.from(core.services.all(), ({ name }) => name),
        );
        // A running plugin has read its entries already.
        const starting = [...plan.plugins].flatMap(([key, definition]) => (loaded.has(key) ? [] : definition));
        const aboutStorage = [
          ...this.folderProblems(plan.config),
          ...dataProblems(this.pathsOf(plan.config), core.database, starting),
        ];
        const problems = [...problemsOf(plan), ...aboutStorage];
        if (problems.some(isError)) throw new ConfigError(problems);
        this.logLevel = plan.config.settings.logging.console;
        const deferred = (['data_dir', 'pid_dir', 'keep_links'] as const).filter(
          (key) => this.startedWith?.[key] !== plan.config.settings.main[key],
        );
        await this.openLogFiles(plan.config);
        const warnings = await applyPlan(running, plan, core.settings.plugins);
        warnings.push(
          ...aboutStorage.map(describeProblem),
          ...deferred.map((key) => `${key} applies from the next start`),
        );
        for (const warning of warnings) this.log.warn(warning);
        this.log.info('Rehashed');
        return warnings;
      } catch (error) {
        for (const line of messageOf(error).split('\n')) this.log.error(`Rehash refused: ${line}`);
        throw error;
      }
    });
  }

  loadPlugin(name: string): Promise<void> {
    return this.whileRunning(async ({ core, plugins }) => {
      const definition = await this.planner.findPlugin(name, core.config);
      await plugins.change(() => plugins.load(name, definition));
    });
  }

  unloadPlugin(name: string): Promise<void> {
    return this.whileRunning(({ plugins }) => plugins.change(() => plugins.unload(plugins.keyOf(name))));
  }

  reloadPlugin(name: string): Promise<void> {
    return this.whileRunning(async ({ core, plugins }) => {
      const key = plugins.keyOf(name);
      const definition = await this.planner.findPlugin(key, core.config);
      await plugins.change(() => plugins.replace(key, definition));
    });
  }

  reloadProtocol(name: string): Promise<string[]> {
    return this.whileRunning(async ({ core }) => {
      const renewed = await this.planner.reloadProtocol(name, core.config);
      const changed: string[] = [];
      for (const irc of this.table.values()) {
        const fresh = renewed.get(irc.name);
        if (!fresh) continue;
        irc.connector.useProtocol({ ...fresh.config, autoconnect: irc.config.autoconnect }, fresh.protocol);
        changed.push(irc.name);
      }
      return changed;
    });
  }

  stop(reason = 'Shutting down'): Promise<void> {
    return this.end('Stopped', async ({ plugins, networks }) => {
      await plugins.unloadAll();
      await Promise.all(Array.from(networks.values(), (irc) => irc.connector.close(reason)));
    });
  }

  /** Ends the instance. `leave` unloads the plugins, and closes the links or hands them over. */
  end(logEntry: string, leave: (running: Running) => Promise<void>): Promise<void> {
    return this.enqueue(async () => {
      const { running } = this;
      this.running = undefined;
      if (running) {
        this.outputs.closeChannels();
        await this.outputs.closeHttp();
        running.core.presence.stop();
        await leave(running);
        await this.backups?.stop();
        this.cleanUp();
        this.log.info(logEntry);
        await this.outputs.closeFiles();
        running.core.activity.close();
      }
      this.markStopped();
    });
  }

  private folderProblems(config: Config): Problem[] {
    return this.options.inMemory ? [] : [...folderProblems(config, this.pathsOf(config))];
  }

  private pathsOf(config: Config): InstancePaths {
    return instancePaths(this.configFile, config.settings.main);
  }

  private async openLogFiles(config: Config): Promise<void> {
    if (!this.options.inMemory) await this.outputs.openFiles(this.pathsOf(config).name, config.settings.logging);
  }

  /** Trouble with the socket is no reason to keep the links down. */
  private async openControlSocket(path: string): Promise<void> {
    try {
      const onClient = controlServer(methodsFor(this, CONSOLE), this.log);
      const { worker } = this;
      if (worker) await worker.listen(path, onClient);
      else this.cleanups.push(await openControlSocket(path, onClient, this));
    } catch (error) {
      this.log.error(`There is no control socket ${path}, so trestle status will not work: ${messageOf(error)}`);
    }
  }

  private async assemble(config: Plan['config']): Promise<Running> {
    const { clock = systemClock, dial = dialSocket, inMemory } = this.options;
    const paths = this.pathsOf(config);
    const { pluginDataDir } = paths;
    if (this.worker) await this.worker.lock(paths.database, paths.pidFile);
    else if (!inMemory) this.cleanups.push(lockInstance(paths.database, paths.pidFile));
    await this.openLogFiles(config);
    if (this.options.controlSocket) await this.openControlSocket(paths.controlSocket);
    const database = inMemory
      ? openDatabase(':memory:')
      : await openData(paths, config.networkNames, { log: this.log, clock });
    this.cleanups.push(() => database.close());
    const core = new Core(config, {
      clock,
      dial,
      database,
      pluginDataDir,
      log: this.log,
      secrets: this.logs.secrets,
      networks: this.table,
    });
    this.core = core;
    this.startedAt = unixTime(clock);
    this.embedderHooks.attachTo(core);
    const bot = botHandle(core, core.services.main, core.owner, (register) => register());
    addControlCommands(bot, this);
    addLoginCommands(bot, core);
    const kept = () => core.settings.main.backups_kept;
    if (!inMemory) this.backups = new DailyBackups(database, paths.backupFolder, { clock, log: this.log, kept });
    const running = { core, plugins: new PluginHost(core, this), networks: this.table, outputs: this.outputs };
    addDiagnosisCommands(running, paths.dataFolder);
    return running;
  }

  private cleanUp(): void {
    for (const cleanup of this.cleanups.splice(0).reverse()) cleanup();
  }

  private enqueue<Result>(task: () => Promise<Result>): Promise<Result> {
    const result = this.lastTask.then(task);
    this.lastTask = result.catch(() => undefined);
    return result;
  }

  private whileRunning<Result>(task: (running: Running) => Promise<Result>): Promise<Result> {
    // The next worker has read the config and the plugins already, and would undo the change.
    if (this.worker?.isRestarting)
      return Promise.reject(new TrestleError('A restart is under way. Try again when it is done.'));
    return this.enqueue(async () => {
      const { running } = this;
      if (!running) throw new TrestleError('Trestle is not running.');
      return running.core.activity.asCore(() => task(running));
    });
  }
}

/**
 * Makes an instance of Trestle, which does nothing until you call `start`. `config` is the path of a config file, or
 * the same content as an object. See docs/embedding.md.
 */
export function createTrestle(config: ConfigInput, { plugins, protocols, log }: TrestleOptions = {}): Trestle {
  return new Instance(config, { plugins, protocols, log });
}
