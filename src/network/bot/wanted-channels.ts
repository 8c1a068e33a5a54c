import type { Logger } from '../../log/logger.ts';

/** A channel that the bot of a bot connection should be in. */
export interface WantedChannel {
  readonly name: string;
  /** It is `joining` while the bot waits for an answer, and `refused` if the bot was turned away or removed. */
  readonly state: 'joined' | 'joining' | 'refused';
  /** Why the bot is not there, in the service's words. It stays while the bot tries again. */
  readonly reason: string | undefined;
  /** When the bot got in, or since when it has been out, in Unix seconds. */
  readonly since: number;
  /** When a refused bot asks again, in Unix seconds. */
  readonly nextTry: number | undefined;
}

interface Entry {
  shown: WantedChannel;
  failures: number;
  cancelTimer?: () => void;
}

interface Dependencies {
  readonly log: Logger;
  now(): number;
  after(seconds: number, task: () => void): () => void;
  toLower(name: string): string;
  isWanted(name: string): boolean;
  requestJoin(name: string): void;
}

const FIRST_WAIT_SECONDS = 15;
const LONGEST_WAIT_SECONDS = 900;
const ANSWER_SECONDS = 120;

/** Follows each join from the request to its result, and asks again after a refusal, waiting longer each time. */
export class WantedChannels {
  private readonly entries = new Map<string, Entry>();

  constructor(private readonly session: Dependencies) {}

  list(): WantedChannel[] {
    return Array.from(this.entries.values(), ({ shown }) => shown).filter(({ name }) => this.session.isWanted(name));
  }

  /** Asks to join, unless an answer or the next try is awaited. */
  want(name: string): void {
    const entry = this.find(name);
    // A plugin's own request for a channel that nobody keeps the bot in is never retried, so it need not wait.
    const mayAsk = !entry?.cancelTimer || (entry.shown.state === 'refused' && !this.session.isWanted(name));
    if (mayAsk) this.ask(name);
  }

  /** Something has changed that may let the bot in, so the waits are cut short. */
  retryAll(): void {
    for (const { name, state } of this.list()) if (state !== 'joined') this.ask(name);
  }

  joined(name: string): void {
    const entry = this.find(name);
    if (entry?.shown.state === 'joined') return;
    if (entry?.shown.reason) this.session.log.info(`The bot is in ${name} now`);
    this.set(name, 'joined', undefined).failures = 0;
  }

  /** The bot is out of a channel. A `reason` says that this was not its own wish. */
  left(name: string, reason?: string): void {
    if (reason === undefined) this.forget(name);
    else {
      this.session.log.warn(`The bot is out of ${name}: ${reason}`);
      this.set(name, 'refused', reason);
    }
  }

  refused(name: string, reason: string): void {
    const { session } = this;
    const before = this.find(name)?.shown;
    if (before?.state === 'joined') return;
    if (!session.isWanted(name)) {
      session.log.warn(`The bot cannot join ${name}: ${reason}`);
      this.forget(name);
      return;
    }
    const entry = this.set(name, 'refused', reason);
    // A server may refuse one join in several lines.
    if (before?.state !== 'refused') entry.failures++;
    const seconds = Math.min(FIRST_WAIT_SECONDS * 2 ** Math.max(entry.failures - 1, 0), LONGEST_WAIT_SECONDS);
    if (reason !== before?.reason)
      session.log.warn(`The bot cannot join ${name}: ${reason} (next try in ${seconds} s)`);
    entry.shown = { ...entry.shown, nextTry: this.unixTime() + seconds };
    entry.cancelTimer = session.after(seconds, () => (session.isWanted(name) ? this.ask(name) : this.forget(name)));
  }

  private ask(name: string): void {
    const entry = this.set(name, 'joining', this.find(name)?.shown.reason);
    entry.cancelTimer = this.session.after(ANSWER_SECONDS, () => this.refused(name, 'there was no answer'));
    this.session.requestJoin(name);
  }

  private set(name: string, state: WantedChannel['state'], reason: string | undefined): Entry {
    const before = this.find(name);
    before?.cancelTimer?.();
    const staysOut = before && state !== 'joined' && before.shown.state !== 'joined';
    const since = staysOut ? before.shown.since : this.unixTime();
    const entry = { shown: { name, state, reason, since, nextTry: undefined }, failures: before?.failures ?? 0 };
    this.entries.set(this.session.toLower(name), entry);
    return entry;
  }

  private forget(name: string): void {
    this.find(name)?.cancelTimer?.();
    this.entries.delete(this.session.toLower(name));
  }

  private find(name: string): Entry | undefined {
    return this.entries.get(this.session.toLower(name));
  }

  private unixTime(): number {
    return Math.floor(this.session.now() / 1000);
  }
}
