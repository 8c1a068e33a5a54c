import type { z } from 'zod';
import type { Grants } from '../access/permissions.ts';
import type { HttpMethod, RouteHandler, RouteOptions } from '../http/routes.ts';
import type { Logger } from '../log/logger.ts';
import type { HookSource, MaskType } from '../network/handlers.ts';
import type { Irc } from '../network/irc.ts';
import type { ServiceBot } from '../services/bot.ts';
import type { SaslMechanism } from '../services/sasl/exchange.ts';
import type { SaslOptions } from '../services/sasl/sasl.ts';
import type { ServiceOptions } from '../services/service.ts';
import type { WhoisHandler } from '../services/whois.ts';
import type { Store } from '../store/store.ts';
import type { Trestle } from './trestle.ts';

/** Names an interface that one plugin provides and others use. Tokens of the same name are the same token. */
export interface ApiToken<Api> {
  /** The name that `defineApi` was given. */
  readonly name: string;
  /** This is never set. It only carries the type. */
  readonly type?: Api;
}

/**
 * Makes the token for an interface that a plugin offers to other plugins. `name` is the name of the plugin that
 * provides it. For a second interface, add a dot and a word, as in `relay.stats`.
 */
export function defineApi<Api>(name: string): ApiToken<Api> {
  return { name };
}

/**
 * The object that `setup` receives. A plugin registers its bots, hooks and timers through it, and Trestle removes them
 * all when the plugin is unloaded.
 *
 * The timers, and the methods whose names start with `add` or `on`, return a function that undoes the call sooner.
 */
export interface Plugin<Config = unknown> extends HookSource {
  /** The name in the plugin's definition. */
  readonly name: string;
  /** Writes to Trestle's log under the plugin's name. */
  readonly log: Logger;
  /** The plugin's block of the config. A rehash replaces it, so do not keep a copy. */
  readonly config: Config;
  /** Returns `config` with that network's overrides applied. */
  configFor(irc: Irc): Config;
  /** The plugin's stored data. */
  readonly store: Store;
  /** The path of a folder for the plugin's own files. Trestle makes the folder when you first read this. */
  readonly dataDir: string;
  /** The running instance, with its networks. */
  readonly trestle: Trestle;

  /** The main service bot, whose nick is Trestle by default. */
  readonly mainBot: ServiceBot;
  /**
   * Every service that is registered now, by name. The main one is `trestle`. What you add to another plugin's service
   * also goes when that plugin is unloaded or reloaded.
   */
  readonly services: ReadonlyMap<string, ServiceBot>;
  /**
   * Adds a service bot, which comes online on every linked network. It has the commands `help` and `list` from the
   * start.
   */
  registerService(name: string, options?: ServiceOptions): ServiceBot;

  /**
   * Adds lines to the reply to a WHOIS of one of Trestle's clients. The lines appear in the order in which the handlers
   * were added. An async handler has 2 seconds.
   */
  addWhoisHandler(handler: WhoisHandler): () => void;
  /**
   * Lets clients log in by this SASL mechanism, such as `PLAIN`, on the networks that support `sasl`. Two plugins
   * cannot offer the same mechanism on one network. See docs/writing-services.md#sasl.
   */
  addSaslMechanism(name: string, mechanism: SaslMechanism, options?: SaslOptions): () => void;
  /** Grants permissions for as long as the plugin is loaded, as in `{ $ircop: ['greeter.*'] }`. */
  addDefaultPermissions(grants: Grants): () => void;
  /** Adds a type of mask, which is written `$name` or `$name:argument`. See docs/masks.md. */
  addMaskType(name: string, type: MaskType): () => void;
  /**
   * Answers HTTP requests for `/plugins/<plugin><path>`. Anyone who can reach Trestle's HTTP listener can call the
   * route. A segment such as `/:id` matches any one segment, and the handler gets its value in `params`.
   */
  addRoute(method: HttpMethod, path: string, handler: RouteHandler, options?: RouteOptions): () => void;

  /** Returns the milliseconds since the Unix epoch. In the test kit, it follows the fake clock, as the timers do. */
  now(): number;
  /** Runs `task` once, after this many seconds. */
  after(seconds: number, task: () => unknown): () => void;
  /** Runs `task` again and again. Each wait starts when the last run has ended, so runs never overlap. */
  every(seconds: number, task: () => unknown): () => void;

  /** Offers an interface to other plugins. The token must bear this plugin's name. */
  provide<Api>(token: ApiToken<Api>, api: NoInfer<Api>): void;
  /**
   * Returns the interface if a loaded plugin provides it now. Call it for each use, since the provider may be unloaded.
   * If your plugin cannot work without the interface, declare it in `requires` instead.
   */
  find<Api>(token: ApiToken<Api>): Api | undefined;

  /** Runs the handler for each network that is linked when the plugin loads, and again each time a network links. */
  onLinked(handler: (irc: Irc) => unknown): () => void;
  /** Runs the handler after each rehash, when `config` has its new values. */
  onRehash(handler: () => unknown): () => void;
  /**
   * Runs the handler before Trestle removes what the plugin has registered. Trestle waits up to 5 seconds in all for
   * async handlers. If the reason is `reload`, a new copy of the plugin is about to take over.
   */
  onUnload(handler: (reason: 'unload' | 'reload' | 'shutdown') => unknown): () => void;
}

/** The interfaces that a plugin requires, each under a key of its choice. */
export type Requirements = Readonly<Record<string, ApiToken<unknown>>>;

/** The object that `definePlugin` takes. */
export interface TypedDefinition<
  Schema extends z.ZodObject = z.ZodObject,
  Requires extends Requirements = Requirements,
> {
  /** One lower-case word. It names the plugin's config block and its store. */
  readonly name: string;
  /** A zod schema for the plugin's block of the config. */
  readonly config?: Schema;
  /** The interfaces that `setup` gets, under these keys. Their plugins are loaded before this one, and unloaded after. */
  readonly requires?: Requires;
  /** Set this if the plugin calls `spawnServer`. A server link without `sidrange` is then an error in the config. */
  readonly spawnsServers?: boolean;
  /**
   * Returns what is wrong with an entry of the plugin's store, or undefined if nothing is. `trestle import` and
   * `trestle check` call it.
   */
  checkEntry?(key: string, value: unknown): string | undefined;
  /**
   * Runs when the plugin is loaded. `apis` holds the interfaces that `requires` names. If `setup` returns a promise,
   * the plugin counts as loaded when that resolves.
   */
  setup(
    plugin: Plugin<z.output<Schema>>,
    apis: { readonly [Key in keyof Requires]: Requires[Key] extends ApiToken<infer Api> ? Api : never },
  ): unknown;
}

/**
 * What `definePlugin` returns, and what `createTrestle` and `startTestKit` take. It has no type parameters, so that a
 * published plugin's `.d.ts` file does not depend on zod.
 */
export interface PluginDefinition extends TypedDefinition {}

/** Defines a plugin. Make the result the default export of the plugin's file. See docs/plugin-tutorial.md. */
export function definePlugin<Schema extends z.ZodObject, Requires extends Requirements = Record<never, never>>(
  definition: TypedDefinition<Schema, Requires>,
): PluginDefinition {
  return definition;
}
