import { unixTime } from '../../clock.ts';
import type { ServerConfig } from '../../config/schema.ts';
import { BadLineError } from '../../errors.ts';
import type { Logger } from '../../log/logger.ts';
import { userRecord } from '../../state/change-context.ts';
import { type Changes, createChanges } from '../../state/changes.ts';
import type { Declaration } from '../../state/profile.ts';
import type { UserRecord } from '../../state/records.ts';
import { State } from '../../state/state.ts';
import type { Server, User } from '../../state/views.ts';
import type { Codec } from '../../wire/codec.ts';
import { Framer } from '../../wire/framer.ts';
import { oneLine } from '../../wire/line.ts';
import type { Transport } from '../../wire/transport.ts';
import type { SessionHost } from '../session.ts';
import { StateView } from '../state-view.ts';
import type { BotConnection, BotEvents, BotIdentity, BotLink, BotProtocolDefinition, Person } from './protocol.ts';
import { VisibleUsers } from './visible-users.ts';

/** The main service bot on one network. On a bot connection, it is the user that Trestle signs in as. */
export interface MainBot {
  user(): User | undefined;
  identity(): BotIdentity;
  signedInAs(user: UserRecord): void;
  /** Asks again for the channels that the bot should be in. */
  syncChannels(): void;
}

const SIGN_IN_SECONDS = 90;

/** One connection on which Trestle is a single user. A reconnect starts a new one. */
export class BotSession extends StateView implements BotLink<Record<string, unknown>> {
  readonly state: State;
  readonly codec: Codec;
  readonly log: Logger;
  readonly changes: Changes;
  readonly service: Server;
  /** When each join that has had no result yet was asked for, by folded name. */
  readonly pendingJoins = new Map<string, number>();
  connection: BotConnection | undefined;
  linesIn = 0;
  linesOut = 0;
  /** Resolves when the connection is gone; undefined while the session is open. */
  ended: Promise<void> | undefined;
  private readonly visible: VisibleUsers;
  private readonly timers = new Set<() => void>();
  private transport: Transport | undefined;

  constructor(
    private readonly host: SessionHost,
    private readonly mainBot: MainBot,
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
    this.visible = new VisibleUsers(this);
  }

  /** This is not in the constructor, since a module may call `online` before its `create` returns. */
  open(protocol: BotProtocolDefinition): void {
    this.after(
      SIGN_IN_SECONDS,
      () => this.self || this.fail(`the bot was not signed in after ${SIGN_IN_SECONDS} seconds`),
    );
    this.connection = protocol.create(this);
    // If the module called `fail` inside `create`, its connection did not exist yet and must be closed now.
    if (this.ended) this.ended = Promise.all([this.ended, this.closeConnection(undefined)]).then(() => undefined);
  }

  get config(): ServerConfig & Record<string, unknown> {
    return this.host.config;
  }

  get identity(): BotIdentity {
    return this.mainBot.identity();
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
    this.mainBot.signedInAs(userRecord(this.state, user));
    this.changes.endBurst(this.service);
    return user;
  }

  see(person: Person): User {
    return this.visible.see(this.service, person);
  }

  idOf(user: User): string | undefined {
    return this.visible.idOf(user);
  }

  loggedOut({ uid }: User): void {
    this.host.emit(uid, 'CLIENT_LOGIN', { text: '', ts: unixTime(this.host.clock) });
  }

  retryJoins(): void {
    this.pendingJoins.clear();
    this.mainBot.syncChannels();
  }

  receive(handle: () => void): void {
    this.linesIn++;
    this.run(handle);
  }

  openLines(onOpen: () => void, onLine: (line: string) => void): (line: string) => void {
    const framer = new Framer(
      this.codec,
      (line) => this.receive(() => onLine(line)),
      () => this.log.warn('Skipped an overlong line'),
    );
    const events = {
      open: () => this.run(onOpen),
      data: (chunk: Buffer) => framer.push(chunk),
      drain() {},
      closed: (reason: string) => this.fail(reason),
    };
    // Unlike a link's, the certificate of a public server is checked unless the config says otherwise.
    const {
      ssl_fingerprint,
      ssl_accept_invalid_certs = !!ssl_fingerprint,
      ssl_validate_hostname = !ssl_accept_invalid_certs,
    } = this.config;
    const transport = this.host.dial(
      { ...this.config, ssl_accept_invalid_certs, ssl_validate_hostname },
      events,
      this.host.name,
    );
    this.transport = transport;
    return (line) => {
      this.linesOut++;
      transport.write(this.codec.encode(`${oneLine(line)}\r\n`));
    };
  }

  fail(reason: string, quitMessage?: string): void {
    if (this.ended) return;
    this.ended = Promise.resolve();
    for (const cancel of this.timers) cancel();
    this.ended = this.closeConnection(quitMessage);
    this.host.closed(reason);
  }

  private async closeConnection(quitMessage: string | undefined): Promise<void> {
    const closeModule = async () => this.connection?.close?.(quitMessage);
    const closing = closeModule().catch((err) => this.log.error({ err }, 'The protocol module failed to close'));
    const { transport } = this;
    this.transport = undefined;
    await Promise.all([closing, transport?.close()]);
  }

  private run(task: () => void): void {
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
