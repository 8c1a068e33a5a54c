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
  readonly name: string;
  /** Never set: it carries the type. */
  readonly type?: Api;
}

/** `name` is that of the providing plugin; for a second interface, add a dot and a word, as in `relay.stats`. */
export function defineApi<Api>(name: string): ApiToken<Api> {
  return { name };
}

/** A plugin's way into Trestle. All that it registers here is undone when it is unloaded, or by the function returned. */
export interface Plugin<Config = unknown> extends HookSource {
  readonly name: string;
  readonly log: Logger;
  /** The plugin's block of the config. A rehash renews it. */
  readonly config: Config;
  /** `config` with that network's overrides. */
  configFor(irc: Irc): Config;
  readonly store: Store;
  /** A folder for the plugin's own files, made when it is first asked for. */
  readonly dataDir: string;
  /** The running instance, with its networks. */
  readonly trestle: Trestle;

  readonly mainBot: ServiceBot;
  /** Every service that is registered now, by name. The main one is `trestle`. */
  readonly services: ReadonlyMap<string, ServiceBot>;
  registerService(name: string, options?: ServiceOptions): ServiceBot;

  addWhoisHandler(handler: WhoisHandler): () => void;
  /** Lets clients log in by this SASL mechanism, such as `PLAIN`, on the networks that support `sasl`. */
  addSaslMechanism(name: string, mechanism: SaslMechanism, options?: SaslOptions): () => void;
  addDefaultPermissions(grants: Grants): () => void;
  /** Adds `$name` and `$name:argument` masks. */
  addMaskType(name: string, type: MaskType): () => void;
  /** Serves `/plugins/<name><path>` on the HTTP listener, to anyone who can reach it. `/:id` matches one segment. */
  addRoute(method: HttpMethod, path: string, handler: RouteHandler, options?: RouteOptions): () => void;

  /** Milliseconds since the Unix epoch, by the clock that `after` and `every` follow. */
  now(): number;
  after(seconds: number, task: () => unknown): () => void;
  /** The next run is timed from the end of the last, so runs never overlap. */
  every(seconds: number, task: () => unknown): () => void;

  provide<Api>(token: ApiToken<Api>, api: NoInfer<Api>): void;
  /** The interface, if a loaded plugin provides it now. Ask again for each use, or declare it in `requires`. */
  find<Api>(token: ApiToken<Api>): Api | undefined;

  /** Runs for each network that is linked when the plugin loads, and whenever one has linked since. */
  onLinked(handler: (irc: Irc) => unknown): () => void;
  onRehash(handler: () => unknown): () => void;
  /** Runs before the plugin's registrations are undone. After a `reload`, a new copy is about to take over. */
  onUnload(handler: (reason: 'unload' | 'reload' | 'shutdown') => unknown): () => void;
}

/** The interfaces that a plugin requires, each under a key of its choice. */
export type Requirements = Readonly<Record<string, ApiToken<unknown>>>;

/** What `definePlugin` takes. */
export interface TypedDefinition<
  Schema extends z.ZodObject = z.ZodObject,
  Requires extends Requirements = Requirements,
> {
  /** One lower-case word. It names the plugin's config block and its store. */
  readonly name: string;
  readonly config?: Schema;
  /** The interfaces that `setup` gets, under these keys. Their plugins are loaded before this one, and unloaded after. */
  readonly requires?: Requires;
  /** Whether the plugin calls `spawnServer`, so that a link without `sidrange` is an error in the config. */
  readonly spawnsServers?: boolean;
  /** Says what is wrong with an entry of the plugin's store, if anything. `trestle import` and `trestle check` ask. */
  checkEntry?(key: string, value: unknown): string | undefined;
  /** If it returns a promise, the plugin is loaded when that resolves. */
  setup(
    plugin: Plugin<z.output<Schema>>,
    apis: { readonly [Key in keyof Requires]: Requires[Key] extends ApiToken<infer Api> ? Api : never },
  ): unknown;
}

/** Without type parameters, so that a plugin's own declarations never have to name zod. */
export interface PluginDefinition extends TypedDefinition {}

/** A plugin. Make it the module's default export. */
export function definePlugin<Schema extends z.ZodObject, Requires extends Requirements = Record<never, never>>(
  definition: TypedDefinition<Schema, Requires>,
): PluginDefinition {
  return definition;
}
