import { type Clock, unixTime } from '../clock.ts';
import type { ServerConfig } from '../config/schema.ts';
import { BadLineError, StaleLineError } from '../errors.ts';
import type { Activity } from '../hooks/activity.ts';
import type { Emit } from '../hooks/catalogue.ts';
import type { Logger } from '../log/logger.ts';
import { version } from '../package-info.ts';
import { sameSecret } from '../passwords/passwords.ts';
import { type Changes, createChanges } from '../state/changes.ts';
import { copyString } from '../state/copy-string.ts';
import type { Declaration } from '../state/profile.ts';
import { State } from '../state/state.ts';
import type { Channel, Server, User } from '../state/views.ts';
import type { Codec } from '../wire/codec.ts';
import { pack } from '../wire/fit.ts';
import { Framer, MAX_LINE_BYTES } from '../wire/framer.ts';
import { formatLine, type Word } from '../wire/line.ts';
import type { Tags } from '../wire/tags.ts';
import type { Dial, Transport } from '../wire/transport.ts';
import { MAX_QUEUE_BYTES, Writer } from '../wire/writer.ts';
import { Barriers } from './crossings/barriers.ts';
import { Crossings } from './crossings/crossings.ts';
import { Dispatcher, LinkClosed } from './dispatch.ts';
import { Keepalive } from './keepalive.ts';
import { withHandshakeAdvice } from './link-advice.ts';
import type { Dialect, Link, ProtocolDefinition, UplinkIdentity } from './protocol.ts';
import type { Diagnosis } from './recording/diagnosis.ts';
import { tappableLink } from './recording/recorder.ts';
import { createRequests, type Requests } from './requests.ts';
import type { SaslClient, SaslReceiver } from './sasl.ts';
import { StateView } from './state-view.ts';

/** What a session needs from its network. */
export interface SessionHost {
  readonly name: string;
  readonly config: ServerConfig;
  readonly codec: Codec;
  readonly log: Logger;
  readonly clock: Clock;
  readonly activity: Activity;
  readonly dial: Dial;
  readonly emit: Emit;
  readonly diagnosis?: Diagnosis;
  readonly clientSerial?: { next: number };
  readonly sasl: SaslReceiver;
  /** A line has been applied; its hooks are due. */
  afterLine(): void;
  closed(reason: string): void;
  relink(reason: string): void;
}

const HANDSHAKE_TIMEOUT_SECONDS = 30;
export const MAX_NEGOTIATION_LINES = 1000;

/** One connection to an uplink, with the state that it brought. A reconnect starts a new one. */
export class Session extends StateView implements Link<Record<string, unknown>> {
  readonly state: State;
  readonly codec: Codec;
  readonly log: Logger;
  readonly events: Changes;
  readonly emit: Emit;
  readonly requests: Requests;
  readonly dialect: Dialect;
  readonly version = `Trestle-${version}`;
  readonly keepalive: Keepalive;
  readonly writer: Writer;
  linesIn = 0;
  linesOut = 0;
  /** Resolves when the socket is gone; undefined while the session is open. */
  ended: Promise<void> | undefined;
  /** The config as it was when the link was made. */
  readonly linkedWith: ServerConfig;
  /** The uplink's handshake, and each later line that changed the declaration. A restart reads them again. */
  readonly negotiation: string[] = [];
  /** The number of our next client, from which its UID is made. */
  readonly clientSerial: { next: number };
  readonly transport: Transport;
  readonly framer: Framer;
  readonly dispatcher: Dispatcher;
  readonly barriers = new Barriers(() => this.ping('barrier'));
  readonly crossings: Crossings;
  /** Why the protocol module is sending a PING, while it does so at our request. */
  private pinging: 'barrier' | 'keepalive' | undefined;
  private hasPinged = false;
  /** The function that cancels each timer, and its task. */
  private readonly timers = new Map<() => void, () => void>();
  /** Set once the socket is open. */
  private diagnosis: Diagnosis | undefined;
  private readonly dueAfterHooks: (() => void)[] = [];

  constructor(
    private readonly host: SessionHost,
    readonly protocol: ProtocolDefinition,
    dial: Dial = host.dial,
  ) {
    super();
    this.linkedWith = host.config;
    this.clientSerial = host.clientSerial ?? { next: 0 };
    ({ codec: this.codec, log: this.log, emit: this.emit } = host);
    this.state = new State(this.config.sid, this.config.hostname, this.config.serverdesc);
    const { state, barriers } = this;
    const now = () => this.now();
    // The end of a ban is no work of the plugin that set it, which must hear of it too.
    const after = (seconds: number, task: () => void) => this.after(seconds, () => host.activity.asCore(task));
    const changes = createChanges({ state, emit: host.emit, now, after });
    this.crossings = new Crossings({ state, changes, barriers, dialect: () => this.dialect, now });
    this.events = this.crossings.events;
    this.requests = createRequests(host.name, this);
    this.dialect = protocol.create(this);
    this.dispatcher = new Dispatcher(
      this.dialect,
      this.state,
      this.log,
      (reason) => this.fail(reason),
      (source, { command, params, tags }) =>
        host.emit(source.id, 'UNHANDLED', { command, params, tags, ts: this.now() }),
    );
    this.framer = new Framer(
      this.codec,
      (text) => this.receive(text),
      () => this.log.warn(`Skipped a line of more than ${MAX_LINE_BYTES} bytes`),
    );
    this.transport = dial(
      this.config,
      {
        open: () => {
          this.attachDiagnosis();
          this.attempt(() => this.dialect.start());
        },
        data: (chunk) => {
          if (this.uplink) this.keepalive.heard();
          host.activity.asCore(() => this.framer.push(chunk));
        },
        drain: () => this.writer.drained(),
        closed: (reason) => this.fail(this.uplink ? reason : withHandshakeAdvice(reason, this.config)),
      },
      host.name,
    );
    this.writer = new Writer(
      this.transport,
      this.codec,
      () => this.fail(`the uplink reads too slowly: more than ${MAX_QUEUE_BYTES / 2 ** 20} MiB is waiting to be sent`),
      () => this.endWrite(),
    );
    this.keepalive = new Keepalive(
      host.clock,
      () => (this.uplink ? this.config.pingfreq : Math.min(this.config.pingfreq, HANDSHAKE_TIMEOUT_SECONDS / 2)),
      () => this.uplink && this.keepAlive(),
      (seconds) =>
        this.fail(
          this.uplink
            ? `ping timeout: no answer in ${seconds} seconds`
            : withHandshakeAdvice('the uplink did not answer', this.config),
        ),
    );
  }

  get config(): ServerConfig & Record<string, unknown> {
    return this.host.config;
  }

  get me(): Server {
    return this.state.me;
  }

  now(): number {
    return unixTime(this.host.clock);
  }

  /** Runs `task` later, unless the link has closed by then. */
  after(seconds: number, task: () => void): void {
    const cancel = this.host.clock.after(seconds * 1000, () => {
      this.timers.delete(cancel);
      this.attempt(task);
    });
    this.timers.set(cancel, task);
  }

  /** Runs the waiting timers now. A restart could not carry them over. */
  runTimers(): void {
    for (const [cancel, task] of [...this.timers]) {
      cancel();
      this.timers.delete(cancel);
      this.attempt(task);
    }
  }

  sasl(client: SaslClient, type: string, params: readonly string[]): void {
    this.host.sasl(client, type, params);
  }

  afterHooks(task: () => void): void {
    this.dueAfterHooks.push(task);
  }

  declare(declaration: Declaration): void {
    const { limits } = declaration;
    const nickLength = Math.min(limits?.nickLength ?? Infinity, this.config.maxnicklen ?? Infinity);
    this.state.declare(
      limits && nickLength < Infinity ? { ...declaration, limits: { ...limits, nickLength } } : declaration,
    );
  }

  authenticate({ password, sid, name, description }: UplinkIdentity): Server {
    this.diagnosis?.endHandshake(password);
    if (!sameSecret(password, this.config.recvpass)) {
      this.send('', 'ERROR', [], 'Wrong link password');
      // The uplink has registered our server. Solanum can miss the ERROR and the close, and keep our name in use.
      this.dialect.outgoing.squit?.(this.me, this.me, 'Wrong link password');
      this.fail(`wrong password from ${name}: recvpass must equal the password that its link block sends`);
    } else if (this.findServer(sid) ?? this.findServer(name)) {
      this.fail(`the uplink is ${name} (${sid}): give Trestle a hostname and a sid of its own`);
    }
    if (this.ended) throw new LinkClosed();
    const uplink = this.events.server(this.me, sid, name, description);
    this.keepalive.restart();
    return uplink;
  }

  fail(reason: string): void {
    if (this.ended) return;
    this.abandon();
    this.ended = Promise.all([this.transport.close(), this.ended]).then(() => {});
    this.host.closed(this.withoutSecrets(reason));
  }

  /** Ends the session, but leaves its connection open and tells nobody. */
  abandon(): void {
    this.keepalive.stop();
    for (const cancel of this.timers.keys()) cancel();
    this.writer.finish();
    this.ended = this.diagnosis?.detach() ?? Promise.resolve();
  }

  relink(reason: string): void {
    if (!this.ended) this.host.relink(reason);
  }

  send(source: string, command: string, params: readonly Word[], text?: string, tags?: Tags): void {
    this.sendLine(formatLine(source, command, params, text, tags));
  }

  sendLine(line: string): void {
    if (this.ended) return;
    this.linesOut++;
    this.diagnosis?.note('>', line);
    this.writer.write(line);
  }

  sendKeepalive(source: string, command: string, params: readonly Word[], text?: string): void {
    if (this.ended) return;
    this.linesOut++;
    const line = formatLine(source, command, params, text);
    this.diagnosis?.note('>', line);
    if (!this.pinging && command === 'PING') this.barriers.noteKeepalive(this.writer.isBlocked);
    // A barrier that passed the queue would confirm lines which are still waiting in it.
    if (this.pinging === 'barrier') this.writer.write(line);
    else this.writer.writeUrgent(line);
  }

  resendChannel(name: string): void {
    this.crossings.resendChannel(name);
  }

  batch<Item>(
    fixed: readonly Word[],
    items: Iterable<Item>,
    words: (item: Item) => string,
    maxItems?: number,
  ): Item[][] {
    const room = this.limits.lineBytes - this.byteLength(`:${fixed.join(' ')} :`);
    return pack(items, (item) => this.byteLength(words(item)) + 1, room, maxItems);
  }

  user(uidOrNick: string): User {
    return this.findUser(uidOrNick) ?? this.unknown('user', uidOrNick);
  }

  server(sidOrName: string): Server {
    return this.findServer(sidOrName) ?? this.unknown('server', sidOrName);
  }

  channel(name: string): Channel {
    return this.findChannel(name) ?? missing('channel', name);
  }

  findChannel(name: string): Channel | undefined {
    return this.channels.get(name) ?? this.crossings.emptiedChannel(name);
  }

  timestamp(word: string): number {
    const ts = Number(word);
    if (word === '' || !Number.isSafeInteger(ts) || ts < 0) throw new BadLineError('its timestamp is not a number');
    return ts;
  }

  private receive(text: string): void {
    if (this.ended) return;
    this.linesIn++;
    this.diagnosis?.note('<', text);
    const { uplink, profile } = this.state;
    this.crossings.isReceiving = true;
    const line = this.dispatcher.dispatch(text);
    this.crossings.isReceiving = false;
    if ((!uplink || this.state.profile !== profile) && this.negotiation.length < MAX_NEGOTIATION_LINES)
      this.negotiation.push(copyString(text));
    if (line?.command === 'PONG') this.ponged(line.source);
    if (!this.hasPinged && this.uplink?.bursting === false) this.keepalive.pingNow();
    this.host.afterLine();
    if (this.dueAfterHooks.length > 0) this.finishLine();
    // This comes after the hooks, as a plugin that undoes the change leaves nothing to send again.
    this.resendCrossed();
  }

  private finishLine(): void {
    for (const task of this.dueAfterHooks.splice(0)) {
      try {
        if (!this.ended) task();
      } catch (err) {
        this.log.error({ err }, 'Could not answer a line');
      }
    }
    this.host.afterLine();
  }

  resendCrossed(): void {
    try {
      this.crossings.resendDue();
    } catch (err) {
      this.log.error({ err }, 'Could not settle lines that crossed');
    }
  }

  private unknown(kind: 'user' | 'server', id: string): never {
    this.crossings.noteUnknown(id);
    return missing(kind, id);
  }

  private ping(purpose: 'barrier' | 'keepalive'): void {
    this.pinging = purpose;
    this.attempt(() => this.dialect.ping());
    this.pinging = undefined;
  }

  private keepAlive(): void {
    this.hasPinged = true;
    if (this.barriers.giveUpIfUnanswered()) this.crossings.confirm();
    this.barriers.noteKeepalive(this.writer.isBlocked);
    this.ping('keepalive');
  }

  private ponged(source: string): void {
    if (source && this.findServer(source) !== this.uplink) return;
    if (this.barriers.ponged()) this.crossings.confirm();
    else if (!this.barriers.awaitsKeepalive) this.keepalive.ponged();
  }

  private endWrite(): void {
    if (this.ended) return;
    this.resendCrossed();
    this.barriers.endWrite();
  }

  attachDiagnosis(): void {
    if (this.ended) return;
    this.diagnosis = this.host.diagnosis;
    this.diagnosis?.attach(tappableLink(this, this.dispatcher, this.protocol));
  }

  private attempt(step: () => void): void {
    try {
      step();
    } catch (err) {
      this.log.error({ err }, 'The protocol module failed');
      this.fail('the protocol module failed');
    }
  }

  /** An IRCd may quote our own line back in its ERROR. */
  private withoutSecrets(text: string): string {
    const { sendpass, recvpass } = this.config;
    const pattern = [sendpass, recvpass].map((secret) => secret.replace(/\W/g, '\\$&')).join('|');
    return text.replace(new RegExp(`(?<![A-Za-z0-9])(?:${pattern})(?![A-Za-z0-9])`, 'g'), '***');
  }
}

function missing(kind: string, name: string): never {
  throw new StaleLineError(`there is no ${kind} ${name.slice(0, 70)}`);
}
