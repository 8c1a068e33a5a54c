import { matchGlob } from '../access/glob.ts';
import type { Masks } from '../access/masks.ts';
import type { Permissions } from '../access/permissions.ts';
import { type Clock, unixTime } from '../clock.ts';
import { MAIN_BLOCK } from '../config/config.ts';
import type { ServerConfig } from '../config/schema.ts';
import { messageOf, NotAuthorizedError, TrestleError } from '../errors.ts';
import type { Activity, ReplyOptions } from '../hooks/activity.ts';
import type { HookBus } from '../hooks/bus.ts';
import type { Emit } from '../hooks/catalogue.ts';
import type { Logger } from '../log/logger.ts';
import { Guests } from '../services/guests.ts';
import type { Presence } from '../services/presence.ts';
import type { ServiceRegistry } from '../services/registry.ts';
import { dumpState, type StateDump } from '../state/dump.ts';
import type { ModeChange } from '../state/modes.ts';
import type { UserRecord } from '../state/records.ts';
import { State } from '../state/state.ts';
import { isPlausibleTimestamp } from '../state/timestamps.ts';
import type { User } from '../state/views.ts';
import { type Codec, findCodec } from '../wire/codec.ts';
import type { Dial } from '../wire/transport.ts';
import { Backoff } from './backoff.ts';
import { makeChannelBan } from './bans.ts';
import { botSupports, createBotOperations } from './bot/operations.ts';
import type { BotIdentity, BotProtocolDefinition } from './bot/protocol.ts';
import { BotSession, type BotSessionHost } from './bot/session.ts';
import { whyInvalidChannelName } from './channel-names.ts';
import type { Feature, Irc, LinkStats } from './irc.ts';
import { supports } from './operations/checks.ts';
import { createOperations, type Operations } from './operations/operations.ts';
import type { ProtocolDefinition } from './protocol.ts';
import { Session } from './session.ts';
import { StateView } from './state-view.ts';

/** What all networks of one instance share. */
export interface Surroundings {
  readonly clock: Clock;
  readonly dial: Dial;
  readonly log: Logger;
  readonly activity: Activity;
  readonly hooks: HookBus;
  readonly masks: Masks;
  readonly permissions: Permissions;
  readonly services: ServiceRegistry;
  readonly presence: Presence;
}

export type AnyProtocol = ProtocolDefinition | BotProtocolDefinition;

/** Changing one of these takes a new link. Keys of the protocol module count too. */
const LINK_KEYS = ['ip', 'port', 'ipv6', 'bindhost', 'hostname', 'sid', 'sendpass', 'recvpass', 'encoding'];

/** The `irc` object: a name, a config, and one session after another. */
export class Network extends StateView implements Irc, BotSessionHost {
  readonly log: Logger;
  readonly clock: Clock;
  readonly dial: Dial;
  readonly activity: Activity;
  /** Our service bots on the present link, by service name. */
  readonly bots = new Map<string, UserRecord>();
  /** Users of other networks who are running a command here. */
  readonly guests = new Guests();
  state: State;
  codec: Codec;
  session: Session | BotSession | undefined;
  private readonly operations: Record<Irc['kind'], Operations>;
  private wanted = false;
  private withholdingHooks = false;
  private attempts = 0;
  private linkedAt: number | undefined;
  private readonly backoff: Backoff;

  constructor(
    readonly name: string,
    public config: ServerConfig,
    private definition: AnyProtocol,
    private readonly around: Surroundings,
  ) {
    super();
    ({ clock: this.clock, dial: this.dial, activity: this.activity } = around);
    this.log = around.log.child({ network: name });
    this.backoff = new Backoff(this.clock, () => this.connect());
    this.state = this.emptyState();
    this.codec = codecOf(config);
    this.operations = {
      link: createOperations(name, () => (this.session instanceof Session ? this.session : undefined)),
      bot: createBotOperations(name, () => (this.session instanceof BotSession ? this.session : undefined)),
    };
  }

  readonly emit: Emit = (source, name, args) => {
    if (!this.withholdingHooks) this.around.hooks.emit(this, source, name, args);
  };

  get netname(): string {
    return this.config.netname ?? this.name;
  }

  get protocol(): string {
    return this.definition.name;
  }

  get kind(): Irc['kind'] {
    return (this.session ? this.session instanceof BotSession : 'kind' in this.definition) ? 'bot' : 'link';
  }

  get proto(): Operations {
    return this.operations[this.kind];
  }

  get botIdentity(): BotIdentity {
    const { main } = this.around.services;
    const {
      nick = main.options.defaultNick ?? main.name,
      altnicks,
      ident = main.name,
      realname = `${nick} service`,
    } = main.config.on(this.name);
    return { nick, altnicks, ident, realname };
  }

  get sid(): string {
    return this.state.me.sid;
  }

  get connected(): boolean {
    return this.state.uplink?.bursting === false;
  }

  get pseudoclient(): User | undefined {
    return this.bot(MAIN_BLOCK);
  }

  get stats(): LinkStats {
    const { session, linkedAt } = this;
    const link = session instanceof Session ? session : undefined;
    return {
      linesIn: session?.linesIn ?? 0,
      linesOut: session?.linesOut ?? 0,
      sendQueueBytes: link?.writer.queuedBytes ?? 0,
      reconnects: Math.max(this.attempts - 1, 0),
      lag: link?.keepalive.lag,
      linkedAt,
    };
  }

  override get users(): ReadonlyMap<string, User> {
    return this.guests.beside(this.state.users);
  }

  override findUser(uidOrNick: string): User | undefined {
    return this.state.findUser(uidOrNick) ?? this.guests.get(uidOrNick);
  }

  bot(service: string): UserRecord | undefined {
    const user = this.bots.get(service);
    return user && this.state.users.get(user.uid) === user ? user : undefined;
  }

  supports(feature: Feature): boolean {
    const { session } = this;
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
    } finally {
      this.withholdingHooks = false;
    }
  }

  reply(text: string, options?: ReplyOptions): void {
    const { reply } = this.activity;
    if (!reply)
      throw new Error('irc.reply works while a command or listener is being handled. Elsewhere, use irc.msg.');
    reply(text, options);
  }

  error(text: string, options?: ReplyOptions): void {
    this.reply(`Error: ${text}`, options);
  }

  matchHost(mask: string, uid: string, { ip = true, realhost = true } = {}): boolean {
    const user = this.users.get(uid);
    if (!user) return false;
    const field = (tried: boolean, value: string) => ({ value: tried ? value : user.host });
    const seen: User =
      ip && realhost ? user : Object.create(user, { ip: field(ip, user.ip), realhost: field(realhost, user.realhost) });
    return this.around.masks.matches(mask, this, seen);
  }

  makeChannelBan(uid: string, type = 'ban'): ModeChange {
    return makeChannelBan(this, uid, type);
  }

  whyInvalidChannelName(name: string): string | undefined {
    return whyInvalidChannelName(this, this.name, name);
  }

  isPlausibleTimestamp(ts: number): boolean {
    return isPlausibleTimestamp(ts, unixTime(this.clock));
  }

  matchText(glob: string, text: string): boolean {
    return matchGlob(this.toLower(glob), this.toLower(text));
  }

  hasPermission(uid: string, permissions: string | readonly string[]): boolean {
    if (this.guests.get(uid)) return this.guests.hasPermission(uid, permissions);
    const user = this.users.get(uid);
    return user !== undefined && this.around.permissions.allows(this, user, [permissions].flat());
  }

  checkPermissions(uid: string, permissions: string | readonly string[]): void {
    if (!this.hasPermission(uid, permissions)) throw new NotAuthorizedError([permissions].flat());
  }

  dumpState(): StateDump {
    return dumpState(this.state);
  }

  connect(): void {
    this.wanted = true;
    if (this.session) return;
    this.backoff.cancel();
    this.attempts++;
    this.codec = codecOf(this.config);
    this.log.info(this.config.ip ? `Connecting to ${this.config.ip} port ${this.config.port}` : 'Connecting');
    try {
      this.activity.asCore(() => this.openSession(this.definition));
    } catch (error) {
      this.abandon(messageOf(error));
    }
  }

  private openSession(definition: AnyProtocol): void {
    const session = 'kind' in definition ? new BotSession(this) : new Session(this, definition);
    this.session = session;
    this.state = session.state;
    if ('kind' in definition && session instanceof BotSession) session.open(definition);
  }

  private abandon(reason: string): void {
    if (this.session) this.session.fail(reason);
    else this.closed(reason);
  }

  adoptBot(user: UserRecord): void {
    user.service = MAIN_BLOCK;
    this.bots.set(MAIN_BLOCK, user);
    this.emit(this.sid, 'PYLINK_NEW_SERVICE', { name: MAIN_BLOCK, ts: unixTime(this.clock) });
  }

  syncChannels(): void {
    this.around.presence.syncAll();
  }

  disconnect(reason: string, { reconnect = false } = {}): void {
    this.wanted = reconnect;
    if (!reconnect) this.backoff.cancel();
    const { session } = this;
    if (session instanceof Session && session.uplink) session.dialect.outgoing.squit?.(session.me, session.me, reason);
    if (session instanceof BotSession) session.fail(reason, reason);
    else session?.fail(reason);
  }

  /** Disconnects, and waits for the last lines to leave. */
  async close(reason: string): Promise<void> {
    const { session } = this;
    this.disconnect(reason);
    await session?.ended;
  }

  /** Takes a new config. A link that is up stays up; returns the changed keys that must wait for the next one. */
  reconfigure(config: ServerConfig, definition: AnyProtocol): string[] {
    const before: Record<string, unknown> = this.config;
    const after: Record<string, unknown> = config;
    const linkKeys = [
      ...LINK_KEYS,
      ...Object.keys(after).filter((key) => key.startsWith('ssl')),
      ...Object.keys(definition.config?.shape ?? {}),
      'protocol',
    ];
    const changed = [...new Set(linkKeys)].filter((key) => JSON.stringify(before[key]) !== JSON.stringify(after[key]));
    this.config = config;
    this.definition = definition;
    if (this.connected) return changed;
    this.backoff.reset();
    if (changed.length > 0) this.disconnect('its settings have changed');
    this.connect();
    return [];
  }

  /** A reloaded protocol module, for the next link. Unlike `reconfigure`, it starts none. */
  useProtocol(config: ServerConfig, definition: AnyProtocol): void {
    this.config = config;
    this.definition = definition;
  }

  setAutoconnect(seconds: number): void {
    this.config = { ...this.config, autoconnect: seconds };
    this.backoff.reset();
    if (!this.session) this.backoff.schedule(this.config);
  }

  afterLine(): void {
    if (this.linkedAt === undefined && this.connected) {
      this.linkedAt = unixTime(this.clock);
      this.log.info(
        `Linked to ${this.uplink?.name}: ${counted(this.users.size, 'user')}, ${counted(this.channels.size, 'channel')}`,
      );
    }
    this.around.hooks.drain();
  }

  closed(reason: string): void {
    const was_successful = this.connected;
    this.session = undefined;
    this.state = this.emptyState();
    this.bots.clear();
    this.linkedAt = undefined;
    if (was_successful) this.backoff.reset();
    if (!this.wanted) this.log.info(`Disconnected: ${reason}`);
    else {
      const delay = this.backoff.schedule(this.config);
      const next =
        delay === undefined ? 'autoconnect is off, so only a rehash will try again' : `next try in ${delay} s`;
      this.log.error(`${was_successful ? 'Link lost' : 'Link failed'}: ${reason} (${next})`);
    }
    // Every plugin must hear of this, also the one that asked for it.
    this.activity.asCore(() =>
      this.emit(this.sid, 'PYLINK_DISCONNECT', { was_successful, text: reason, ts: unixTime(this.clock) }),
    );
  }

  private emptyState(): State {
    return new State(this.config.sid, this.config.hostname, this.config.serverdesc);
  }
}

const counted = (count: number, noun: string) => `${count} ${noun}${count === 1 ? '' : 's'}`;

function codecOf({ encoding }: ServerConfig): Codec {
  const codec = findCodec(encoding);
  if (!codec) throw new TrestleError(`Unknown encoding ${encoding}.`);
  return codec;
}
