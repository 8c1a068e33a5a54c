import { type Clock, unixTime } from '../clock.ts';
import type { ServerConfig } from '../config/schema.ts';
import { NotAuthorizedError, TrestleError } from '../errors.ts';
import type { Activity, Reply, ReplyOptions } from '../hooks/activity.ts';
import type { HookBus } from '../hooks/bus.ts';
import type { Emit } from '../hooks/catalogue.ts';
import type { Logger } from '../log/logger.ts';
import type { Secrets } from '../log/secrets.ts';
import type { Masks } from '../masks/masks.ts';
import { dumpState, type StateDump } from '../state/dump.ts';
import type { ModeChange } from '../state/modes.ts';
import type { State } from '../state/state.ts';
import { isPlausibleTimestamp } from '../state/timestamps.ts';
import type { User } from '../state/views.ts';
import type { Database } from '../store/database.ts';
import { createStore } from '../store/store.ts';
import type { Codec } from '../wire/codec.ts';
import type { Dial } from '../wire/transport.ts';
import { makeChannelBan } from './bans.ts';
import type { Chat } from './bot/chat.ts';
import { botSupports, createBotOperations } from './bot/operations.ts';
import { BotSession, type MainBot } from './bot/session.ts';
import type { WantedChannel } from './bot/wanted-channels.ts';
import { whyInvalidChannelName } from './channel-names.ts';
import { type AnyProtocol, Connector } from './connector.ts';
import type { Feature, Irc, LinkStats } from './irc.ts';
import { supports } from './operations/checks.ts';
import { createOperations, type Operations } from './operations/operations.ts';
import { RemoteCallers } from './remote-callers.ts';
import type { SaslReceiver } from './sasl.ts';
import { Session } from './session.ts';
import { StateView } from './state-view.ts';

/** Whoever holds one of these may know of hidden networks. */
export const STAFF_PERMISSIONS = ['core.status', 'commands.shownet.extended'];

/** What a network needs from its instance. The layers above provide the last four. */
export interface NetworkDependencies {
  readonly clock: Clock;
  readonly dial: Dial;
  readonly log: Logger;
  readonly secrets: Secrets;
  readonly database: Database;
  readonly activity: Activity;
  readonly hooks: HookBus<Network>;
  readonly masks: Masks<Irc>;
  readonly networks: ReadonlyMap<string, Irc>;
  readonly permissions: { allows(irc: Network, uid: string, anyOf: readonly string[]): boolean };
  readonly sasl: { receive(irc: Network, ...step: Parameters<SaslReceiver>): void };
  mainBotOn(irc: Network): MainBot;
  isAbsentRecipient(irc: Irc, target: string): boolean;
}

/** The `irc` object that plugins hold. It passes each call on to the part whose job it is. */
export class Network extends StateView implements Irc {
  readonly log: Logger;
  readonly connector: Connector;
  readonly remoteCallers = new RemoteCallers();
  private readonly mainBot: MainBot;
  private readonly operations: Record<Irc['kind'], Operations>;
  private withholdingHooks = false;

  constructor(
    readonly name: string,
    config: ServerConfig,
    protocol: AnyProtocol,
    private readonly dependencies: NetworkDependencies,
  ) {
    super();
    const { clock, dial, activity, hooks } = dependencies;
    this.log = dependencies.log.child({ network: name });
    this.mainBot = dependencies.mainBotOn(this);
    const { log, mainBot, emit } = this;
    const deliverHooks = () => hooks.drain();
    const connector = new Connector(name, config, protocol, {
      clock,
      dial,
      activity,
      log,
      mainBot,
      secrets: dependencies.secrets,
      // No plugin's name holds a colon.
      openStore: () => createStore(dependencies.database, `network:${name}`),
      emit,
      deliverHooks,
      sasl: (...step) => dependencies.sasl.receive(this, ...step),
    });
    this.connector = connector;
    this.operations = {
      link: createOperations(name, () => (connector.session instanceof Session ? connector.session : undefined)),
      bot: createBotOperations(name, () => this.botSession),
    };
  }

  readonly emit: Emit = (source, name, args) => {
    if (!this.withholdingHooks) this.dependencies.hooks.emit(this, source, name, args);
  };

  get state(): State {
    return this.connector.state;
  }

  get codec(): Codec {
    return this.connector.codec;
  }

  get config(): ServerConfig {
    return this.connector.config;
  }

  get netname(): string {
    return this.config.netname ?? this.name;
  }

  get protocol(): string {
    return this.connector.definition.name;
  }

  get kind(): Irc['kind'] {
    return this.connector.kind;
  }

  get proto(): Operations {
    return this.operations[this.kind];
  }

  get sid(): string {
    return this.state.me.sid;
  }

  get connected(): boolean {
    return this.connector.connected;
  }

  get stats(): LinkStats {
    return this.connector.stats;
  }

  get wantedChannels(): readonly WantedChannel[] {
    return this.botSession?.wantedChannels ?? [];
  }

  get chat(): Chat | undefined {
    return this.botSession?.chat;
  }

  private get botSession(): BotSession | undefined {
    const { session } = this.connector;
    return session instanceof BotSession ? session : undefined;
  }

  get pseudoclient(): User | undefined {
    return this.mainBot.user();
  }

  override get users(): ReadonlyMap<string, User> {
    return this.remoteCallers.alongside(this.state.users);
  }

  override findUser(uidOrNick: string): User | undefined {
    return this.state.findUser(uidOrNick) ?? this.remoteCallers.get(uidOrNick);
  }

  supports(feature: Feature): boolean {
    const { session } = this.connector;
    return session instanceof Session
      ? supports(session, feature)
      : session !== undefined && botSupports(session, feature);
  }

  msg(
    target: string,
    text: string,
    { source = this.pseudoclient?.uid ?? this.sid, notice = false, loopback = true } = {},
  ): void {
    this.withholdingHooks = !loopback;
    try {
      this.proto[notice ? 'notice' : 'message'](source, target, text);
    } catch (error) {
      if (!(error instanceof TrestleError && this.dependencies.isAbsentRecipient(this, target))) throw error;
    } finally {
      this.withholdingHooks = false;
    }
  }

  reply(text: string, options?: Parameters<Reply>[1]): void {
    const { reply } = this.dependencies.activity;
    if (!reply)
      throw new Error('irc.reply works while a command or listener is being handled. Elsewhere, use irc.msg.');
    reply(text, options);
  }

  error(text: string, options?: ReplyOptions): void {
    this.reply(`Error: ${text}`, { ...options, isError: true });
  }

  matchHost(mask: string, uid: string, { ip = true, realhost = true } = {}): boolean {
    const user = this.users.get(uid);
    if (!user) return false;
    const field = (tried: boolean, value: string) => ({ value: tried ? value : user.host });
    const seen: User =
      ip && realhost ? user : Object.create(user, { ip: field(ip, user.ip), realhost: field(realhost, user.realhost) });
    return this.dependencies.masks.matches(mask, this, seen);
  }

  makeChannelBan(uid: string, type = 'ban'): ModeChange {
    return makeChannelBan(this, uid, type);
  }

  whyInvalidChannelName(name: string): string | undefined {
    return whyInvalidChannelName(this, this.name, name);
  }

  isPlausibleTimestamp(ts: number): boolean {
    return isPlausibleTimestamp(ts, unixTime(this.dependencies.clock));
  }

  hasPermission(uid: string, permissions: string | readonly string[]): boolean {
    return this.dependencies.permissions.allows(this, uid, [permissions].flat());
  }

  checkPermissions(uid: string, permissions: string | readonly string[]): void {
    if (!this.hasPermission(uid, permissions)) throw new NotAuthorizedError([permissions].flat());
  }

  maySeeNetwork(uid: string, name: string): boolean {
    const isHidden = name !== this.name && this.dependencies.networks.get(name)?.config.hidden;
    return !isHidden || this.hasPermission(uid, STAFF_PERMISSIONS);
  }

  dumpState(): StateDump {
    return dumpState(this.state);
  }

  connect(): void {
    this.connector.connect();
  }

  disconnect(reason: string, options?: { reconnect?: boolean }): void {
    this.connector.disconnect(reason, options);
  }

  setAutoconnect(seconds: number): void {
    this.connector.setAutoconnect(seconds);
  }
}

/** The network behind an `irc` that a plugin hands back to the core. */
export function networkBehind(irc: Irc): Network {
  if (irc instanceof Network) return irc;
  throw new TypeError('This is not an irc object. Pass the one that a hook or command was given.');
}
