import type { Clock } from '../clock.ts';
import type { Activity } from '../hooks/activity.ts';
import { type Entry, levelLabel, messageWithOrigin, printable, type Sink } from '../log/entry.ts';
import { LOG_LEVELS } from '../log/logger.ts';
import type { Irc } from '../network/irc.ts';
import { RateLimiter } from '../rate-limiter.ts';

const RATE = { count: 20, seconds: 10 };
const MAX_WAITING = 100;
const MAX_LINE_CHARS = 400;
/** How long an entry waits for the link, and how long the same error is not said again. */
const MAX_WAIT_MS = 60_000;

export interface LogChannel {
  readonly irc: Irc;
  readonly channel: string;
  readonly level: number;
}

interface Target extends LogChannel {
  readonly waiting: { readonly text: string; readonly since: number }[];
  dropped: number;
}

function format(entry: Entry): string {
  const cause = typeof entry.err === 'object' ? entry.err?.message : entry.err;
  const text = `${levelLabel(entry)} ${messageWithOrigin(entry)}${cause ? printable(`: ${cause}`) : ''}`;
  return text.length > MAX_LINE_CHARS ? `${[...text].slice(0, MAX_LINE_CHARS).join('')}...` : text;
}

/** Has the main bot say entries in channels, at a bounded rate. Entries that this causes are left out, to avoid a loop. */
export class ChannelSink implements Sink {
  readonly level = LOG_LEVELS.INFO;
  private readonly targets: Target[];
  private readonly limiter: RateLimiter;
  private readonly repeats: RateLimiter;
  private muted = false;
  private cancel: (() => void) | undefined;

  constructor(
    channels: readonly LogChannel[],
    private readonly dependencies: {
      readonly clock: Clock;
      readonly hooks: { drain(): void };
      readonly activity: Activity;
    },
  ) {
    this.targets = channels.map((channel) => ({ ...channel, waiting: [], dropped: 0 }));
    this.limiter = new RateLimiter(dependencies.clock, RATE);
    this.repeats = new RateLimiter(dependencies.clock, { count: 1, seconds: MAX_WAIT_MS / 1000 });
  }

  write(entry: Entry): void {
    if (this.muted || entry.trace) return;
    const text = format(entry);
    const level =
      entry.level === 'info' ? LOG_LEVELS.INFO : entry.level === 'warn' ? LOG_LEVELS.WARNING : LOG_LEVELS.ERROR;
    // Repeats are dropped: a plugin that fails some time after each line would otherwise cause an endless loop.
    if (level === LOG_LEVELS.ERROR && this.repeats.take(text) > 0) return;
    for (const target of this.targets) {
      if (level < target.level) continue;
      if (target.waiting.length >= MAX_WAITING) target.dropped++;
      else target.waiting.push({ text, since: this.dependencies.clock.now() });
    }
    if (!this.cancel) this.flushSoon();
  }

  close(): void {
    this.cancel?.();
    this.flush();
  }

  /** Entries are ignored between the two `setImmediate` callbacks, since only this flush can cause any there. */
  private flushSoon(): void {
    const flush = setImmediate(() => this.flush());
    const listen = setImmediate(() => {
      this.muted = false;
      const more = this.targets.some(({ waiting }) => waiting.length > 0);
      this.cancel = more ? this.dependencies.clock.after(1000, () => this.flushSoon()) : undefined;
    });
    this.cancel = () => {
      clearImmediate(flush);
      clearImmediate(listen);
    };
  }

  private flush(): void {
    const { activity, hooks } = this.dependencies;
    this.muted = true;
    activity.asCore(() => {
      for (const target of this.targets) this.say(target);
      hooks.drain();
    });
  }

  private say(target: Target): void {
    const { irc, channel, waiting } = target;
    const oldest = this.dependencies.clock.now() - MAX_WAIT_MS;
    const bot = irc.connected ? irc.pseudoclient : undefined;
    const present = bot !== undefined && irc.channels.get(channel)?.members.has(bot.uid);
    for (let [next] = waiting; next; [next] = waiting) {
      if (!present && next.since < oldest) target.dropped++;
      else if (present && this.limiter.take(`${irc.name} ${channel}`) === 0) irc.msg(channel, next.text);
      else return;
      waiting.shift();
    }
    if (!present || target.dropped === 0) return;
    irc.msg(channel, `[WARNING] ${target.dropped} log entries were left out of this channel`);
    target.dropped = 0;
  }
}
