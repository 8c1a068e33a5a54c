import type { Clock } from '../../clock.ts';
import type { Activity, Owner } from '../../hooks/activity.ts';
import type { HookBus } from '../../hooks/bus.ts';
import type { Network } from '../../network/network.ts';
import { accountFault } from '../../network/operations/services.ts';
import type { SaslClient } from '../../network/sasl.ts';
import type { Session } from '../../network/session.ts';
import { Exchange, ExchangeOver, type SaslMechanism } from './exchange.ts';

export interface Mechanism {
  readonly name: string;
  readonly run: SaslMechanism;
  readonly owner: Owner;
}

interface Dependencies {
  readonly clock: Clock;
  readonly activity: Activity;
  readonly hooks: HookBus<Network>;
}

interface Attempt {
  readonly client: SaslClient;
  readonly exchange: Exchange;
  readonly cancelTimeout: () => void;
  /** Unknown until the IRCd names it. */
  mechanism?: Mechanism;
}

const TIMEOUT_MS = 60_000;
/** Anyone who can connect can start an exchange, so their number is bounded. */
const MAX_ATTEMPTS = 10_000;

/** An error's kind and where it arose. Its message is left out, since it may quote what the client sent. */
function withoutMessage(error: unknown): string {
  if (!(error instanceof Error)) return 'a value that is no Error';
  const stack = error.stack ?? '';
  const frames = stack.slice(stack.indexOf(error.message) + error.message.length).match(/^ {4}at .*/gm) ?? [];
  return [error.name, ...frames].join('\n');
}

/** The SASL exchanges of one link. */
export class SaslLink {
  private readonly attempts = new Map<string, Attempt>();
  /** The accounts of clients who have logged in, but have not been introduced yet. */
  private readonly granted = new Map<string, { account: string; cancelTimeout: () => void }>();
  private removeUidHook: (() => void) | undefined;
  private hasAnnounced = false;

  constructor(
    private readonly irc: Network,
    readonly session: Session,
    private readonly offered: () => readonly Mechanism[],
    private readonly dependencies: Dependencies,
  ) {}

  /** Until a plugin offers a mechanism, the list is left to the network's other services. */
  announce(): void {
    const names = this.offered().map(({ name }) => name);
    if (names.length > 0 || this.hasAnnounced) this.session.dialect.outgoing.saslMechanisms?.(names);
    this.hasAnnounced = names.length > 0;
  }

  receive(client: SaslClient, type: string, [first = '', second = '', third]: readonly string[]): void {
    if (client.broadcast && this.offered().length === 0) return;
    const attempt = this.attempts.get(client.id);
    if (type === 'S') this.start(client, first.toUpperCase(), second);
    else if (type === 'H') this.describe(client, first, second, third === 'S');
    else if (type === 'D' && attempt) this.forget(attempt);
    else if (type === 'C') this.continue(client, attempt, first);
  }

  withdraw(mechanism: Mechanism): void {
    for (const attempt of this.attempts.values()) if (attempt.mechanism === mechanism) this.end(attempt, 'F');
  }

  close(): void {
    for (const attempt of this.attempts.values()) this.forget(attempt);
    for (const id of this.granted.keys()) this.forgetGrant(id);
  }

  private send(client: SaslClient, type: 'C' | 'M' | 'D', data: string): void {
    this.session.dialect.outgoing.sasl?.(client, type, data);
  }

  private open(client: SaslClient): Attempt | undefined {
    if (this.attempts.size >= MAX_ATTEMPTS) return undefined;
    const attempt: Attempt = {
      client,
      exchange: new Exchange(
        (piece) => this.send(client, 'C', piece),
        () => this.session.users.get(client.id),
      ),
      cancelTimeout: this.dependencies.clock.after(TIMEOUT_MS, () =>
        attempt.mechanism ? this.end(attempt, 'F') : this.forget(attempt),
      ),
    };
    this.attempts.set(client.id, attempt);
    return attempt;
  }

  private describe(client: SaslClient, host: string, ip: string, secure: boolean): void {
    const exchange = (this.attempts.get(client.id) ?? this.open(client))?.exchange;
    if (exchange) Object.assign(exchange, { host, ip, secure: secure || exchange.secure });
  }

  private start(client: SaslClient, name: string, certfp: string): void {
    // A client may start again at any time, which ends what it began before.
    const earlier = this.attempts.get(client.id);
    if (earlier) this.forget(earlier);
    const mechanism = this.offered().find((one) => one.name === name);
    const attempt = mechanism && this.open(client);
    if (!attempt) {
      const names = this.offered().map((one) => one.name);
      if (!mechanism && names.length > 0) this.send(client, 'M', names.join(','));
      this.send(client, 'D', 'F');
      return;
    }
    const { host = '', ip = '', secure = false } = earlier?.exchange ?? {};
    Object.assign(attempt.exchange, { host, ip, secure: secure || certfp !== '', certfp: certfp.toLowerCase() });
    attempt.mechanism = mechanism;
    void this.run(attempt, mechanism);
  }

  private continue(client: SaslClient, attempt: Attempt | undefined, piece: string): void {
    const outcome = piece === '*' ? 'A' : 'F';
    // The IRCd may still count on an exchange that has timed out here, and its client would wait for ever.
    if (!attempt) this.send(client, 'D', outcome);
    else if (outcome === 'A' || !attempt.exchange.receive(piece)) this.end(attempt, outcome);
  }

  private async run(attempt: Attempt, { name, run, owner }: Mechanism): Promise<void> {
    const complain = (what: string) =>
      owner.log.error({ network: this.irc.name }, `The SASL mechanism ${name} ${what}`);
    let account: unknown;
    try {
      account = await this.dependencies.activity.run({ owner }, () => run(this.irc, attempt.exchange));
    } catch (error) {
      if (!(error instanceof ExchangeOver)) complain(`threw ${withoutMessage(error)}`);
    }
    if (this.attempts.get(attempt.client.id) !== attempt || this.session.ended) return;
    if (!account) return this.end(attempt, 'F');
    const fault = typeof account === 'string' ? this.logIn(attempt.client, account) : 'An account is a string';
    if (fault) complain(`gave an account that cannot be used. ${fault}`);
    this.end(attempt, fault ? 'F' : 'S', fault ? '' : String(account));
  }

  /** Returns why it could not. */
  private logIn(client: SaslClient, account: string): string | undefined {
    const { irc, session } = this;
    const user = session.users.get(client.id);
    const fault = accountFault(session, account);
    if (fault) return fault;
    if (!user) {
      session.dialect.outgoing.saslLogin?.(client, account);
      this.grant(client.id, account);
    } else if (!irc.supports(user.servicesAccount ? 'logout' : 'setAccount')) return 'The user is online already';
    else irc.proto.setAccount(irc.sid, user.uid, account);
    return undefined;
  }

  /** The IRCd may introduce the user before it reads our line, and would then never tell us of the account. */
  private grant(id: string, account: string): void {
    const { clock, hooks } = this.dependencies;
    this.granted.get(id)?.cancelTimeout();
    this.granted.set(id, { account, cancelTimeout: clock.after(TIMEOUT_MS, () => this.forgetGrant(id)) });
    // The hook is there only while it is needed, as it would slow down every burst.
    this.removeUidHook ??= hooks.add('UID', (_irc, _source, _command, { uid }) => this.welcome(uid), {
      priority: Infinity,
      networks: [this.irc.name],
    });
  }

  private welcome(uid: string): void {
    const [user, grant] = [this.session.users.get(uid), this.granted.get(uid)];
    if (user && grant) this.session.events.servicesLogin(user, grant.account);
    this.forgetGrant(uid);
  }

  private forgetGrant(id: string): void {
    this.granted.get(id)?.cancelTimeout();
    this.granted.delete(id);
    if (this.granted.size > 0) return;
    this.removeUidHook?.();
    this.removeUidHook = undefined;
  }

  private end(attempt: Attempt, outcome: 'S' | 'F' | 'A', account = ''): void {
    const { client, mechanism, exchange } = attempt;
    this.forget(attempt);
    this.send(client, 'D', outcome);
    if (outcome === 'A' || !mechanism) return;
    const result = { mechanism: mechanism.name, account, host: exchange.host, ip: exchange.ip, ts: this.session.now() };
    this.irc.emit(client.server.sid, 'SASL_RESULT', result);
  }

  private forget({ client, exchange, cancelTimeout }: Attempt): void {
    this.attempts.delete(client.id);
    cancelTimeout();
    exchange.close();
  }
}
