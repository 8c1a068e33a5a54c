import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import type { Grants } from '../access/permissions.ts';
import type { Options } from '../config/config.ts';
import { messageOf, TrestleError } from '../errors.ts';
import type { Reply } from '../hooks/activity.ts';
import type { HookOptions } from '../hooks/bus.ts';
import type { HookName } from '../hooks/catalogue.ts';
import type { HttpMethod, RouteHandler, RouteOptions } from '../http/routes.ts';
import type { Logger } from '../log/logger.ts';
import type { AnyHookHandler, MaskType } from '../network/handlers.ts';
import type { Irc } from '../network/irc.ts';
import type { ServiceBot } from '../services/bot.ts';
import { within } from '../services/deadline.ts';
import { addHelpCommands } from '../services/help.ts';
import type { SaslMechanism } from '../services/sasl/exchange.ts';
import type { SaslOptions } from '../services/sasl/sasl.ts';
import type { Service, ServiceOptions } from '../services/service.ts';
import type { WhoisHandler } from '../services/whois.ts';
import { createStore, type Store } from '../store/store.ts';
import { botHandle, type Register } from './bot-handle.ts';
import type { Core } from './core.ts';
import { providerOf } from './dependencies.ts';
import { checkHookName } from './hook-names.ts';
import { checkHandler, checkOptions } from './option-checks.ts';
import { checkGrants, checkHook, checkSaslMechanism, DEFINITION, ROUTE, SERVICE } from './option-rules.ts';
import type { ApiToken, Plugin, PluginDefinition } from './plugin.ts';
import { pluginRoute } from './plugin-routes.ts';
import { storedForm } from './stored-form.ts';
import type { Trestle } from './trestle.ts';

export type UnloadReason = 'unload' | 'reload' | 'shutdown';
type Values = Record<string, unknown>;

const SETUP_SECONDS = 30;
const CLEAN_UP_SECONDS = 5;

export const schemaOf = (definition: PluginDefinition): z.ZodObject => definition.config ?? z.object({});

/** One loaded copy of a plugin: what it sees as `plugin`, and the record of all that it has registered. */
export class PluginScope implements Plugin<Values> {
  readonly name: string;
  readonly log: Logger;
  readonly store: Store;
  readonly mainBot: ServiceBot;
  options: Options<Values>;
  private readonly undos = new Set<() => void>();
  private readonly bots = new WeakMap<Service, ServiceBot>();
  private readonly linkHandlers = new Set<(irc: Irc) => unknown>();
  private readonly rehashHandlers = new Set<() => unknown>();
  private readonly unloadHandlers = new Set<(reason: UnloadReason) => unknown>();
  private phase: 'setup' | 'running' | 'gone' = 'setup';

  constructor(
    readonly definition: PluginDefinition,
    private readonly core: Core,
    readonly trestle: Trestle,
  ) {
    this.name = definition.name;
    this.log = core.log.child({ plugin: this.name });
    checkOptions(`The plugin ${this.name}`, definition, DEFINITION, this.log);
    this.options = core.config.require(this.name, schemaOf(definition));
    this.store = createStore(core.database, this.name, storedForm(this.log));
    this.mainBot = this.handleOn(core.services.main);
  }

  private readonly register: Register = (register) => {
    if (this.gone) throw new Error(`The plugin ${this.name} has been unloaded`);
    const remove = register();
    const undo = () => void (this.undos.delete(undo) && remove());
    this.undos.add(undo);
    return undo;
  };

  get gone(): boolean {
    return this.phase === 'gone';
  }

  get dataDir(): string {
    const folder = join(this.core.pluginDataDir, this.name);
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    return folder;
  }

  get services(): ReadonlyMap<string, ServiceBot> {
    return new Map(Array.from(this.core.services.all(), (service) => [service.name, this.handleOn(service)]));
  }

  get config(): Values {
    return this.options.general;
  }

  configFor(irc: Irc): Values {
    return this.options.on(irc.name);
  }

  registerService(name: string, options: ServiceOptions = {}): ServiceBot {
    const { services, presence } = this.core;
    if (this.gone) throw new Error(`The plugin ${this.name} has been unloaded`);
    checkOptions(`The service ${name}`, options, SERVICE, this.log);
    const service = services.add(name, options);
    this.register(() => () => services.remove(service));
    addHelpCommands(service, services, this);
    presence.syncAll();
    return this.handleOn(service);
  }

  addHook(name: HookName | '*', handler: unknown, options?: HookOptions): () => void {
    checkHookName(name);
    checkHook(name, handler, options, this.log);
    return this.register(() => this.core.hooks.add(name as '*', handler as AnyHookHandler, options, this));
  }

  addWhoisHandler(handler: WhoisHandler): () => void {
    checkHandler('addWhoisHandler', handler);
    return this.register(() => this.core.whois.add(this, handler));
  }

  addSaslMechanism(name: string, mechanism: SaslMechanism, options?: SaslOptions): () => void {
    checkSaslMechanism(name, mechanism, options, this.log);
    return this.register(() => this.core.sasl.add(this, name, mechanism, options));
  }

  addDefaultPermissions(grants: Grants): () => void {
    checkGrants(grants);
    return this.register(() => this.core.permissions.addDefaults(grants, this.name));
  }

  addMaskType(name: string, type: MaskType): () => void {
    checkHandler(`The mask type $${name}`, type);
    const checked: MaskType = (argument) => {
      const test = type(argument);
      return (irc, user) => {
        const result: unknown = test(irc, user);
        if (!(result instanceof Promise)) return Boolean(result);
        // A promise counts as true, so the mask would match everyone.
        result.catch(() => {});
        throw new TypeError(`The test of $${name} must not be async`);
      };
    };
    return this.register(() => this.core.masks.addType(name, checked));
  }

  addRoute(method: HttpMethod, path: string, handler: RouteHandler, options: RouteOptions = {}): () => void {
    checkHandler(`The route ${method} ${path}`, handler);
    checkOptions(`The route ${method} ${path}`, options, ROUTE, this.log);
    const route = pluginRoute({ method, path, handler, owner: this, maxBodyBytes: options.maxBodyBytes });
    if (this.core.settings.http.port === undefined)
      this.log.info(`${method} ${route.path} is not served until the config sets http.port`);
    return this.register(() => this.core.routes.add(route));
  }

  now(): number {
    return this.core.clock.now();
  }

  after(seconds: number, task: () => unknown): () => void {
    checkHandler('A timer', task);
    if (!(seconds >= 0)) throw new RangeError('A timer needs a delay of 0 seconds or more');
    const { reply } = this.core.activity;
    const cancel = this.register(() =>
      this.core.clock.after(seconds * 1000, () => {
        cancel();
        this.guard('A timer', task, reply);
      }),
    );
    return cancel;
  }

  every(seconds: number, task: () => unknown): () => void {
    checkHandler('A periodic job', task);
    if (!(seconds > 0)) throw new RangeError('A job needs an interval above 0 seconds');
    let active = true;
    let cancel: () => void;
    const schedule = () => {
      if (!active) return;
      cancel = this.core.clock.after(seconds * 1000, () => {
        const result = this.guard('A periodic job', task);
        if (result instanceof Promise) result.then(schedule, schedule);
        else schedule();
      });
    };
    return this.register(() => {
      schedule();
      return () => {
        active = false;
        cancel();
      };
    });
  }

  provide<Api>({ name }: ApiToken<Api>, api: Api): void {
    const { apis } = this.core;
    if (providerOf({ name }) !== this.name)
      throw new TrestleError(
        `An interface is named after its plugin: call ${name} ${this.name} or ${this.name}.${name}.`,
      );
    if (apis.has(name)) throw new TrestleError(`The interface ${name} is provided already.`);
    this.register(() => {
      apis.set(name, api);
      return () => apis.delete(name);
    });
  }

  find<Api>({ name }: ApiToken<Api>): Api | undefined {
    return this.core.apis.get(name) as Api | undefined;
  }

  onLinked(handler: (irc: Irc) => unknown): () => void {
    return this.listen(this.linkHandlers, handler);
  }

  onRehash(handler: () => unknown): () => void {
    return this.listen(this.rehashHandlers, handler);
  }

  onUnload(handler: (reason: UnloadReason) => unknown): () => void {
    return this.listen(this.unloadHandlers, handler);
  }

  /** Runs `setup`. If that fails, `close` must follow. */
  async open(apis: Values): Promise<void> {
    const { activity, clock } = this.core;
    await within(
      clock,
      SETUP_SECONDS,
      activity.run({ owner: this }, () => this.definition.setup(this, apis)),
    );
  }

  /** Starts `onLinked`, once the bots of this plugin are online. */
  announceLinks(): void {
    if (this.phase !== 'setup') return;
    this.phase = 'running';
    const linked = (irc: Irc) => {
      for (const handler of this.linkHandlers) this.guard('An onLinked handler', () => handler(irc));
    };
    const onBurst = (irc: Irc, source: string) => void (source === irc.uplink?.sid && linked(irc));
    this.register(() => this.core.hooks.add('ENDBURST', onBurst, {}, this));
    for (const irc of this.core.networks.values()) if (irc.connected) linked(irc);
  }

  announceRehash(): void {
    for (const handler of this.rehashHandlers) this.guard('An onRehash handler', handler);
  }

  async close(reason: UnloadReason): Promise<void> {
    const cleanUp = async () => {
      for (const handler of [...this.unloadHandlers].reverse()) {
        if (!this.gone) await Promise.allSettled([this.guard('An onUnload handler', () => handler(reason))]);
      }
    };
    await within(this.core.clock, CLEAN_UP_SECONDS, cleanUp()).catch((error) =>
      this.log.error(`Its clean-up was given up: ${messageOf(error)}`),
    );
    this.phase = 'gone';
    for (const undo of [...this.undos].reverse()) undo();
    for (const service of this.core.services.all()) service.removeChannels(this);
  }

  private handleOn(service: Service): ServiceBot {
    const bot = this.bots.get(service) ?? botHandle(this.core, service, this, this.register);
    this.bots.set(service, bot);
    return bot;
  }

  private listen<Handler>(handlers: Set<Handler>, handler: Handler): () => void {
    checkHandler('Each of onLinked, onRehash and onUnload', handler);
    return this.register(() => {
      handlers.add(handler);
      return () => handlers.delete(handler);
    });
  }

  private guard(what: string, task: () => unknown, reply?: Reply): unknown {
    return this.core.activity.guard({ owner: this, reply }, task, (err) => this.log.error({ err }, `${what} failed`));
  }
}
