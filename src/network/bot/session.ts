import { unixTime } from '../../clock.ts';
import type { ServerConfig } from '../../config/schema.ts';
import { BadLineError } from '../../errors.ts';
import type { Logger } from '../../log/logger.ts';
import type { Secrets } from '../../log/secrets.ts';
import { userRecord } from '../../state/change-context.ts';
import { type Changes, createChanges } from '../../state/changes.ts';
import type { Declaration } from '../../state/profile.ts';
import type { UserRecord } from '../../state/records.ts';
import { State } from '../../state/state.ts';
import type { Server, User } from '../../state/views.ts';
import type { Store } from '../../store/store.ts';
import type { Codec } from '../../wire/codec.ts';
import { Framer } from '../../wire/framer.ts';
import type { Line } from '../../wire/line.ts';
import { oneLine } from '../../wire/line.ts';
import type { Endpoint, Transport } from '../../wire/transport.ts';
import { withHandshakeAdvice } from '../link-advice.ts';
import { TAPPABLE_CLIENT } from '../recording/client-lines.ts';
import type { SessionHost } from '../session.ts';
import { StateView } from '../state-view.ts';
import type { Chat } from './chat.ts';
import { destinationOf } from './destination.ts';
import { IncomingMessages } from './incoming.ts';
import { Outbox } from './outbox.ts';
import type {
  BotConnection,
  BotEvents,
  BotIdentity,
  BotLink,
  BotProtocolDefinition,
  ChatEvents,
  Person,
  PostingConnection,
} from './protocol.ts';
import { QueuedChat } from './queued-chat.ts';
import { Speakers } from './speakers.ts';
import { VisibleUsers } from './visible-users.ts';
import { type WantedChannel, WantedChannels } from './wanted-channels.ts';

/** The main service bot on one network. On a bot connection, it is the user that Trestle signs in as. */
export interface MainBot {
  user(): User | undefined;
  identity(): BotIdentity;
  signedInAs(user: UserRecord): void;
  /** Whether the config or a plugin keeps a bot in this channel. */
  wants(channel: string): boolean;
  /** Asks again for the channels that the bot should be in. */
  syncChannels(): void;
}

/** What a bot connection needs beyond what a server link does. */
export interface BotDependencies {
  readonly mainBot: MainBot;
  readonly secrets: Secrets;
  openStore(): Store;
}

const CHECK_THE_PORT = 'check that the port is for clients, and not for servers';
const SIGN_IN_SECONDS = 90;

/** One connection on which Trestle is a single user. A reconnect starts a new one. */
export class BotSession extends StateView implements BotLink<Record<string, unknown>> {
  readonly state: State;
  readonly codec: Codec;
  readonly log: Logger;
  readonly changes: Changes;
  readonly service: Server;
  readonly wanted: WantedChannels;
  readonly messages: ChatEvents;
  connection: BotConnection | PostingConnection | undefined;
  /** Set if the module takes posts. One that has `message` instead keeps its own queue. */
  chat: Chat | undefined;
  /** Whether the connection failed for a cause that another try cannot mend. */
  hasGivenUp = false;
  linesIn = 0;
  linesOut = 0;
  /** Resolves when the connection is gone; undefined while the session is open. */
  ended: Promise<void> | undefined;
  private readonly visible: VisibleUsers;
  private readonly timers = new Set<() => void>();
  private transport: Transport | undefined;
  private outbox: Outbox | undefined;
  private openedStore: Store | undefined;

  constructor(
    private readonly host: SessionHost,
    private readonly dependencies: BotDependencies,
  ) {
    super();
    ({ codec: this.codec, log: this.log } = host);
    this.state = new State(this.config.sid, this.config.hostname, this.config.serverdesc);
    this.changes = createChanges({
      state: this.state,
      emit: host.emit,
      now: () => unixTime(host.clock),
      partialView: true,
    });
    this.state.uplink = this.state.addServer(this.state.me, '0:service', `${host.name}.network`, host.name, false);
    this.service = this.state.uplink;
    this.wanted = new WantedChannels(this);
    this.visible = new VisibleUsers(this);
    this.messages = new IncomingMessages(this, new Speakers(this), host.emit);
  }

  /** This is not in the constructor, since a module may call `online` before its `create` returns. */
  open(protocol: BotProtocolDefinition): void {
    this.after(
      SIGN_IN_SECONDS,
      () => this.self || this.fail(`the bot was not signed in after ${SIGN_IN_SECONDS} seconds`),
    );
    const connection = protocol.create(this);
    this.connection = connection;
    if (!('message' in connection)) {
      this.outbox = new Outbox(this, connection);
      const resolve = (target: string) => destinationOf(this.host.name, this, target);
      this.chat = new QueuedChat(resolve, this, connection, this.outbox);
    }
    if (this.self) this.joinRooms();
    // If the module called `fail` inside `create`, its connection did not exist yet and must be closed now.
    if (this.ended) this.ended = Promise.all([this.ended, this.closeConnection(undefined)]).then(() => undefined);
  }

  get config(): ServerConfig & Record<string, unknown> {
    return this.host.config;
  }

  get posting(): PostingConnection | undefined {
    return this.chat && (this.connection as PostingConnection);
  }

  get store(): Store {
    this.openedStore ??= this.dependencies.openStore();
    return this.openedStore;
  }

  get wantedChannels(): readonly WantedChannel[] {
    return this.wanted.list();
  }

  get identity(): BotIdentity {
    return this.dependencies.mainBot.identity();
  }

  get self(): User | undefined {
    return this.visible.self;
  }

  get events(): BotEvents {
    return this.visible.events;
  }

  now(): number {
    return this.host.clock.now();
  }

  after(seconds: number, task: () => void): () => void {
    if (this.ended) return () => {};
    const cancel = this.host.clock.after(seconds * 1000, () => {
      this.timers.delete(cancel);
      this.run(task);
    });
    this.timers.add(cancel);
    return () => {
      this.timers.delete(cancel);
      cancel();
    };
  }

  declare(declaration: Declaration): void {
    this.state.declare(declaration);
  }

  online(self: Person): User {
    if (this.visible.self) return this.visible.self;
    const user = this.visible.see(this.state.me, self);
    this.visible.self = user;
    this.dependencies.mainBot.signedInAs(userRecord(this.state, user));
    this.changes.endBurst(this.service);
    this.joinRooms();
    return user;
  }

  see(person: Person): User {
    return this.visible.see(this.service, person);
  }

  idOf(user: User): string | undefined {
    return this.visible.idOf(user);
  }

  findById(id: string): User | undefined {
    return this.visible.findById(id);
  }

  loggedOut({ uid }: User): void {
    this.host.emit(uid, 'CLIENT_LOGIN', { text: '', ts: unixTime(this.host.clock) });
  }

  unhandled({ source, command, params, tags }: Line): void {
    const sender = this.findUser(source.split('!', 1)[0] ?? '') ?? this.service;
    this.host.emit(sender.id, 'UNHANDLED', { command, params, tags, ts: unixTime(this.host.clock) });
  }

  isRoom(name: string): boolean {
    return this.chat?.rooms?.some((room) => this.toLower(room) === this.toLower(name)) ?? false;
  }

  isWanted(name: string): boolean {
    return this.isRoom(name) || this.dependencies.mainBot.wants(name);
  }

  requestJoin(name: string): void {
    if (this.chat?.rooms && !this.isRoom(name)) this.joinRefused(name, "it is not among this network's rooms");
    else this.connection?.join?.(name);
  }

  joinRefused(channel: string, reason: string): void {
    this.wanted.refused(channel, this.scrub(reason));
  }

  retryJoins(): void {
    this.wanted.retryAll();
    this.dependencies.mainBot.syncChannels();
  }

  private joinRooms(): void {
    for (const name of this.chat?.rooms ?? []) this.wanted.want(name);
  }

  scrub(text: string): string {
    return this.dependencies.secrets.scrub(text);
  }

  receive(handle: () => void): void {
    this.linesIn++;
    this.run(handle);
  }

  openLines(onOpen: () => void, onLine: (line: string) => void, changes?: Partial<Endpoint>): (line: string) => void {
    void this.transport?.close();
    const { diagnosis } = this.host;
    diagnosis?.attach(TAPPABLE_CLIENT);
    const isCurrent = (): boolean => this.transport === transport;
    const framer = new Framer(
      this.codec,
      (line) => {
        if (!isCurrent()) return;
        diagnosis?.note('<', line);
        this.receive(() => onLine(line));
      },
      () => this.log.warn('Skipped an overlong line'),
    );
    const endpoint = { ...this.config, ...changes };
    const events = {
      open: () => this.run(onOpen),
      data: (chunk: Buffer) => framer.push(chunk),
      drain() {},
      closed: (reason: string) => {
        if (isCurrent()) this.fail(this.self ? reason : withHandshakeAdvice(reason, endpoint, CHECK_THE_PORT));
      },
    };
    // Unlike a link's, the certificate of a public server is checked unless the config says otherwise.
    const {
      ssl_fingerprint,
      ssl_accept_invalid_certs = !!ssl_fingerprint,
      ssl_validate_hostname = !ssl_accept_invalid_certs,
    } = endpoint;
    const transport = this.host.dial(
      { ...endpoint, ssl_accept_invalid_certs, ssl_validate_hostname },
      events,
      this.host.name,
    );
    this.transport = transport;
    return (line) => {
      this.linesOut++;
      diagnosis?.note('>', oneLine(line));
      transport.write(this.codec.encode(`${oneLine(line)}\r\n`));
    };
  }

  fail(reason: string, quitMessage?: string): void {
    if (this.ended) return;
    this.ended = Promise.resolve();
    for (const cancel of this.timers) cancel();
    this.outbox?.close();
    this.ended = this.closeConnection(quitMessage);
    void this.host.diagnosis?.detach();
    this.host.closed(this.scrub(reason));
  }

  giveUp(reason: string): void {
    this.hasGivenUp = true;
    this.fail(reason);
  }

  private async closeConnection(quitMessage: string | undefined): Promise<void> {
    const closeModule = async () => this.connection?.close?.(quitMessage);
    const closing = closeModule().catch((err) => this.log.error({ err }, 'The protocol module failed to close'));
    const { transport } = this;
    this.transport = undefined;
    await Promise.all([closing, transport?.close()]);
  }

  /** Runs a task of the core's unless the connection has closed, and delivers its hooks. */
  run(task: () => void): void {
    if (this.ended) return;
    this.host.activity.asCore(() => {
      try {
        task();
      } catch (err) {
        if (err instanceof BadLineError) this.log.info(`Skipped an event: ${err.message}`);
        else this.log.error({ err }, 'Could not handle an event');
      }
      this.host.afterLine();
    });
  }
}
