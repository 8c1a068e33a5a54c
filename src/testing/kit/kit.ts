import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Instance } from '../../host/instance.ts';
import type { PluginDefinition } from '../../host/plugin.ts';
import type { Trestle } from '../../host/trestle.ts';
import { FakeClock, settle } from '../fake-clock.ts';
import { memoryDial } from '../memory-wire.ts';
import { refuseMisspeltKeys } from '../misspelt-keys.ts';
import { featuresFor, type TestNetworkOptions } from './declaration.ts';
import { TestNetwork } from './network.ts';
import { memoryProtocol } from './protocol.ts';
import { RunningHandlers } from './running-handlers.ts';
import { LINK_PASSWORD, Uplink } from './uplink.ts';

type Block = Readonly<Record<string, unknown>>;

/** The options of `startTestKit`. */
export interface TestKitOptions<Name extends string = string> {
  /** The plugins to load. Give each as its definition, or by its name as in a config. */
  readonly plugins?: readonly (PluginDefinition | string)[];
  /** The networks, by name. By default there is one, `net`. */
  readonly networks?: Readonly<Record<Name, TestNetworkOptions>>;
  /** The rest of a config, such as `permissions`, `trestle` and the plugins' blocks. */
  readonly config?: Block;
}

/** One entry of `kit.logs`. */
export interface LogEntry {
  readonly level: 'debug' | 'info' | 'warn' | 'error';
  readonly msg: string;
  readonly plugin?: string;
  readonly network?: string;
  readonly err?: { readonly message: string };
}

const MAX_ROUNDS = 1000;

const namesOf = (plugins: TestKitOptions['plugins'] = []) =>
  plugins.map((plugin) => (typeof plugin === 'string' ? plugin : plugin.name));

const isLoaded = ({ trestle }: TestKit, name: unknown) =>
  (trestle as Instance).running?.plugins.loaded.has(String(name));

/** Trestle runs on without a plugin that fails, and a test of that plugin must not. */
function requireLoaded(kit: TestKit, names: readonly unknown[], logStart = 0): void {
  if (names.every((name) => isLoaded(kit, name))) return;
  const warnings = kit.logs.slice(logStart).filter(({ level }) => level === 'warn' || level === 'error');
  throw new Error(warnings.map(({ msg }) => msg).join('\n'));
}

/** A running Trestle whose networks, clock and log are in memory. Make one with `startTestKit`. */
export class TestKit<Name extends string = string> {
  /** The networks, by name. */
  readonly networks: Readonly<Record<Name, TestNetwork>>;
  /** Every log entry so far. */
  readonly logs: LogEntry[] = [];
  readonly #clock = new FakeClock();
  readonly #handlers = new RunningHandlers();
  readonly #uplinks = new Map<string, Uplink>();
  readonly #folder = mkdtempSync(join(tmpdir(), 'trestle-kit-'));
  /** The object that the instance reads again on each rehash. */
  readonly #config: Record<string, unknown> = {};
  readonly #options: TestKitOptions;
  #blocks: Block = {};
  #instance: Instance;

  constructor(options: TestKitOptions<Name>) {
    this.#options = { ...options, networks: options.networks ?? { net: {} } };
    const settle = () => this.settle();
    const waits = { settle, watchHandlers: () => this.#handlers.watch(this.#instance.running?.core.activity, settle) };
    const networks = Object.entries(this.#options.networks ?? {}).map(([name, network]) => {
      const uplink = new Uplink(`irc.${name}.test`, featuresFor(network).declaration, this.#clock, network.enforceBans);
      uplink.accepting = network.linked ?? true;
      this.#uplinks.set(name, uplink);
      const irc = () => this.trestle.networks.get(name);
      return [name, new TestNetwork(name, uplink, irc, waits)];
    });
    this.networks = Object.fromEntries(networks);
    this.#configure(options.config ?? {});
    this.#instance = this.#newInstance();
  }

  /** The running instance. */
  get trestle(): Trestle {
    return this.#instance;
  }

  /** The first network. */
  get network(): TestNetwork {
    return Object.values<TestNetwork>(this.networks)[0] as TestNetwork;
  }

  /** The messages that were logged as errors. */
  get errors(): string[] {
    const errors = this.logs.filter(({ level }) => level === 'error');
    return errors.map(({ msg, err }) => (err ? `${msg}: ${err.message}` : msg));
  }

  /** Returns the fake clock's time, in milliseconds since the Unix epoch. It starts at 2030-01-01 UTC. */
  now(): number {
    return this.#clock.now();
  }

  /** Moves the clock on, running each timer that falls due. */
  async advance(seconds: number): Promise<void> {
    await this.#clock.advance(seconds);
    await this.settle();
  }

  /**
   * Resolves once the links have gone quiet. Await it after you call `irc.proto` yourself. Every action of a test user
   * does so already.
   */
  async settle(): Promise<void> {
    const uplinks = [...this.#uplinks.values()];
    const lineCount = () => uplinks.reduce((sum, uplink) => sum + uplink.lineCount, 0);
    for (let round = 0, before = -1; before !== lineCount(); round++) {
      if (round === MAX_ROUNDS) throw new Error('Trestle does not stop sending');
      before = lineCount();
      await settle();
    }
    for (const { errors } of uplinks)
      if (errors.length > 0) throw new Error('Trestle sent what an IRCd would refuse', { cause: errors.shift() });
  }

  /**
   * Replaces these top-level blocks of the config, rehashes, and resolves to the warnings. `servers` is the exception:
   * `{ servers: { a: { key: 1 }, b: null } }` changes one key of `a` and removes `b`.
   */
  async rehash(blocks: Block = {}): Promise<string[]> {
    this.#configure({ ...this.#blocks, ...blocks });
    return this.#settled(this.#instance.rehash());
  }

  /** Loads a plugin as the `load` command does, or rejects with the reason. */
  load(plugin: string): Promise<void> {
    return this.#settled(this.#instance.loadPlugin(plugin));
  }

  /** Unloads a plugin as the `unload` command does, or rejects with the reason. */
  unload(plugin: string): Promise<void> {
    return this.#settled(this.#instance.unloadPlugin(plugin));
  }

  /** Reloads a plugin as the `reload` command does, or rejects with the reason. */
  reload(plugin: string): Promise<void> {
    return this.#settled(this.#instance.reloadPlugin(plugin));
  }

  /**
   * Stops Trestle and starts a new one on the same data. The networks and their users stay. It rejects if a plugin no
   * longer loads.
   */
  async restart(): Promise<void> {
    const listed = [
      this.#config.plugins ?? [],
      namesOf(this.#options.plugins?.filter((one) => typeof one !== 'string')),
    ].flat();
    const loaded = listed.filter((name) => isLoaded(this, name));
    await this.#instance.stop();
    const since = this.logs.length;
    this.#instance = this.#newInstance();
    await this.#settled(this.#instance.start());
    requireLoaded(this, loaded, since);
  }

  /** Stops Trestle and removes its temporary folder. */
  async stop(): Promise<void> {
    await this.#instance.stop();
    rmSync(this.#folder, { recursive: true, force: true });
  }

  async #settled<Result>(work: Promise<Result>): Promise<Result> {
    try {
      return await work;
    } finally {
      await this.settle();
    }
  }

  #configure(blocks: Block): void {
    this.#blocks = blocks;
    const { networks = {}, plugins = [] } = this.#options;
    const changes = (blocks.servers ?? {}) as Record<string, Block | null>;
    const servers = Object.entries(networks).filter(([name]) => changes[name] !== null);
    const link = { protocol: 'memory', port: 7000, hostname: 'services.test', sid: '0TR', sidrange: '8##' };
    const passwords = { sendpass: LINK_PASSWORD, recvpass: LINK_PASSWORD };
    Object.assign(this.#config, {
      logging: { console: 'DEBUG' },
      plugins: plugins.filter((plugin) => typeof plugin === 'string'),
      ...blocks,
      trestle: { data_dir: this.#folder, pid_dir: this.#folder, ...(blocks.trestle as Block) },
      servers: Object.fromEntries(
        servers.map(([name, { config }]) => [name, { ...link, ...passwords, ip: name, ...config, ...changes[name] }]),
      ),
    });
  }

  #newInstance(): Instance {
    const { networks = {}, plugins = [] } = this.#options;
    return new Instance(this.#config, {
      clock: this.#handlers.watchClock(this.#clock),
      dial: memoryDial((name, connection) => this.#uplinks.get(name)?.accept(connection)),
      plugins: plugins.filter((plugin) => typeof plugin !== 'string'),
      protocols: [memoryProtocol((name) => featuresFor(networks[name] ?? {}))],
      log: { write: (line) => this.logs.push(JSON.parse(line)) },
    });
  }
}

/** Starts Trestle on networks in memory, and resolves once they are linked. Rejects if a plugin does not load. */
export async function startTestKit<Name extends string = 'net'>(
  options: TestKitOptions<Name> = {},
): Promise<TestKit<Name>> {
  refuseMisspeltKeys<TestKitOptions>('startTestKit', options, { plugins: 1, networks: 1, config: 1 });
  const kit = new TestKit(options);
  try {
    await kit.trestle.start();
    await kit.settle();
    requireLoaded(kit, [namesOf(options.plugins), options.config?.plugins ?? []].flat());
    return kit;
  } catch (error) {
    await kit.stop();
    throw error;
  }
}
