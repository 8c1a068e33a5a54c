import { type Clock, unixTime } from '../clock.ts';
import type { ServerConfig } from '../config/schema.ts';
import { messageOf, TrestleError } from '../errors.ts';
import type { Activity } from '../hooks/activity.ts';
import type { Emit } from '../hooks/catalogue.ts';
import type { Logger } from '../log/logger.ts';
import { State } from '../state/state.ts';
import { type Codec, findCodec } from '../wire/codec.ts';
import type { Dial } from '../wire/transport.ts';
import { counted } from '../words.ts';
import { Backoff } from './backoff.ts';
import type { BotProtocolDefinition } from './bot/protocol.ts';
import { type BotDependencies, BotSession } from './bot/session.ts';
import type { Irc, LinkStats } from './irc.ts';
import type { ProtocolDefinition } from './protocol.ts';
import { Diagnosis } from './recording/diagnosis.ts';
import type { SaslReceiver } from './sasl.ts';
import { Session, type SessionHost } from './session.ts';

/** A protocol module of either kind: for a server link, or for a bot connection. */
export type AnyProtocol = ProtocolDefinition | BotProtocolDefinition;

interface Dependencies extends BotDependencies {
  readonly clock: Clock;
  readonly dial: Dial;
  readonly log: Logger;
  readonly activity: Activity;
  readonly emit: Emit;
  readonly sasl: SaslReceiver;
  deliverHooks(): void;
}

/** Changing one of these takes a new link. Keys of the protocol module count too. */
const LINK_KEYS = ['ip', 'port', 'ipv6', 'bindhost', 'hostname', 'sid', 'sendpass', 'recvpass', 'encoding'];

export function linkKeysOf(config: ServerConfig, definition: AnyProtocol): string[] {
  const tlsKeys = Object.keys(config).filter((key) => key.startsWith('ssl'));
  return [...new Set([...LINK_KEYS, ...tlsKeys, ...Object.keys(definition.config?.shape ?? {}), 'protocol'])];
}

/** Keeps one network connected. It opens a session, and when that is lost, another after a wait. */
export class Connector implements SessionHost {
  readonly log: Logger;
  readonly clock: Clock;
  readonly dial: Dial;
  readonly activity: Activity;
  readonly emit: Emit;
  readonly diagnosis = new Diagnosis(this);
  /** The session's state, or an empty one between two sessions. */
  state: State;
  codec: Codec;
  session: Session | BotSession | undefined;
  /** One counter serves all servers and links, so that a late line about an old client never names a new one. */
  readonly clientSerial = { next: 0 };
  /** False after an order to disconnect. */
  shouldReconnect = false;
  private attempts = 0;
  private linkedAt: number | undefined;
  private down: { readonly since: number; readonly reason?: string } | undefined;
  private readonly backoff: Backoff;

  constructor(
    readonly name: string,
    public config: ServerConfig,
    public definition: AnyProtocol,
    private readonly dependencies: Dependencies,
  ) {
    ({ log: this.log, clock: this.clock, dial: this.dial, activity: this.activity, emit: this.emit } = dependencies);
    this.diagnosis.record(config.record_link);
    this.backoff = new Backoff(this.clock, () => this.connect());
    this.state = this.emptyState();
    this.codec = codecOf(config);
    this.down = { since: unixTime(this.clock) };
  }

  get sasl(): SaslReceiver {
    return this.dependencies.sasl;
  }

  get kind(): Irc['kind'] {
    return (this.session ? this.session instanceof BotSession : 'kind' in this.definition) ? 'bot' : 'link';
  }

  get connected(): boolean {
    return this.state.uplink?.bursting === false;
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
      downSince: this.down?.since,
      downReason: this.down?.reason,
      connecting: session !== undefined && !this.connected,
      nextTryAt: this.backoff.dueAt,
    };
  }

  connect(): void {
    this.shouldReconnect = true;
    if (this.session) return;
    this.backoff.cancel();
    this.attempts++;
    this.dependencies.secrets.addFrom(this.config);
    this.codec = codecOf(this.config);
    this.log.info(this.config.ip ? `Connecting to ${this.config.ip} port ${this.config.port}` : 'Connecting');
    try {
      this.activity.asCore(() => this.openSession(this.definition));
    } catch (error) {
      this.failAttempt(messageOf(error));
    }
  }

  /** Opens a session on a connection that an earlier worker has linked. The caller restores its state. */
  resume(protocol: ProtocolDefinition, dial: Dial, linkedAt: number | undefined): Session {
    this.dependencies.secrets.addFrom(this.config);
    this.codec = codecOf(this.config);
    const session = new Session(this, protocol, dial);
    this.session = session;
    this.state = session.state;
    this.shouldReconnect = true;
    this.attempts++;
    this.linkedAt = linkedAt;
    this.down = undefined;
    return session;
  }

  private openSession(definition: AnyProtocol): void {
    const session = 'kind' in definition ? new BotSession(this, this.dependencies) : new Session(this, definition);
    this.session = session;
    this.state = session.state;
    if ('kind' in definition && session instanceof BotSession) session.open(definition);
  }

  private failAttempt(reason: string): void {
    if (this.session) this.session.fail(reason);
    else this.closed(reason);
  }

  disconnect(reason: string, { reconnect = false } = {}): void {
    this.shouldReconnect = reconnect;
    if (!reconnect) this.backoff.cancel();
    const { session } = this;
    if (session instanceof Session && session.uplink) session.dialect.outgoing.squit?.(session.me, session.me, reason);
    if (session instanceof BotSession) session.fail(reason, reason);
    else session?.fail(reason);
  }

  relink(reason: string): void {
    const { session } = this;
    this.disconnect(`${reason}; linking again`);
    this.shouldReconnect = true;
    // The uplink must have seen the old link end, or it would find our server's name in use.
    void session?.ended?.then(() => this.shouldReconnect && this.connect());
  }

  /** Disconnects, and waits for the last lines to leave. */
  async close(reason: string): Promise<void> {
    const { session } = this;
    this.disconnect(reason);
    this.diagnosis.stopTrace();
    await session?.ended;
  }

  /** Takes a new config. A link that is up stays up; returns the changed keys that must wait for the next one. */
  reconfigure(config: ServerConfig, definition: AnyProtocol): string[] {
    const before: Record<string, unknown> = this.config;
    const after: Record<string, unknown> = config;
    const changed = linkKeysOf(config, definition).filter(
      (key) => JSON.stringify(before[key]) !== JSON.stringify(after[key]),
    );
    this.config = config;
    this.definition = definition;
    this.diagnosis.record(config.record_link);
    // A chat service causes no netsplit by reconnecting, and its new rooms should work at once.
    const listsRooms = this.session instanceof BotSession && this.session.chat?.rooms !== undefined;
    if (this.connected && !(listsRooms && changed.length > 0)) return changed;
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
      this.down = undefined;
      this.log.info(this.describeArrival());
    }
    this.dependencies.deliverHooks();
  }

  private describeArrival(): string {
    // A bot has joined nothing yet, and its uplink is only a stand-in for the service.
    if (this.session instanceof BotSession) return `Connected as ${this.session.self?.nick}`;
    const { uplink, users, channels } = this.state;
    return `Linked to ${uplink?.name}: ${counted(users.size, 'user')}, ${counted(channels.size, 'channel')}`;
  }

  closed(reason: string): void {
    const was_successful = this.connected;
    const hasGivenUp = this.session instanceof BotSession && this.session.hasGivenUp;
    this.session = undefined;
    this.state = this.emptyState();
    this.linkedAt = undefined;
    this.down = { since: this.down?.since ?? unixTime(this.clock), reason };
    if (was_successful) this.backoff.reset();
    if (!this.shouldReconnect) this.log.info(`Disconnected: ${reason}`);
    else if (hasGivenUp) this.log.error(`Link failed: ${reason} (only a rehash will try again)`);
    else {
      const delay = this.backoff.schedule(this.config);
      const next =
        delay === undefined
          ? 'autoconnect is off, so only connect or a rehash will try again'
          : `next try in ${delay} s`;
      this.log.error(`${was_successful ? 'Link lost' : 'Link failed'}: ${reason} (${next})`);
    }
    // Every plugin must hear of this, also the one that asked for it.
    this.activity.asCore(() =>
      this.emit(this.state.me.sid, 'PYLINK_DISCONNECT', { was_successful, text: reason, ts: unixTime(this.clock) }),
    );
  }

  private emptyState(): State {
    return new State(this.config.sid, this.config.hostname, this.config.serverdesc);
  }
}

function codecOf({ encoding }: ServerConfig): Codec {
  const codec = findCodec(encoding);
  if (!codec) throw new TrestleError(`Unknown encoding ${encoding}.`);
  return codec;
}
