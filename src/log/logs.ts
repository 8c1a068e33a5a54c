import { createRequire } from 'node:module';
import { pino } from 'pino';
import type { PinoPretty } from 'pino-pretty';
import { type Entry, messageWithOrigin, type Sink } from './entry.ts';
import { LOG_LEVELS, type Logger, type LogLevel } from './logger.ts';
import { Secrets } from './secrets.ts';

/** Takes the log in place of the console. A writable stream will do. */
export interface LogDestination {
  /** Receives each entry as one line of JSON. */
  write(line: string): unknown;
}

function consoleDestination(): LogDestination {
  if (!process.stdout.isTTY) return process.stdout;
  const { prettyFactory } = createRequire(import.meta.url)('pino-pretty') as typeof PinoPretty;
  // The message already says what these fields hold.
  const ignore = 'network,plugin,audit,trace';
  const format = prettyFactory({ ignore, messageFormat: (entry) => messageWithOrigin(entry) });
  return { write: (line) => process.stdout.write(format(line)) };
}

/** The root logger, and where its entries go. */
export class Logs {
  readonly root: Logger;
  readonly secrets = new Secrets();
  readonly sinks = new Set<Sink>();
  /** How many errors each plugin has logged, or has had logged for it. */
  readonly pluginErrors = new Map<string, number>();

  constructor(
    public consoleLevel: LogLevel,
    private readonly console: LogDestination = consoleDestination(),
  ) {
    // Levels are applied here and not in pino, where each child logger would keep the one it started with.
    const router = {
      [Symbol.for('pino.metadata')]: true,
      lastLevel: 0,
      write: (line: string) => this.route(router.lastLevel, this.secrets.scrubJson(line)),
    };
    this.root = pino({ level: 'debug', base: null, formatters: { level: (level) => ({ level }) } }, router);
  }

  private route(level: number, line: string): void {
    if (level >= LOG_LEVELS[this.consoleLevel]) this.console.write(line);
    let parsed: Entry | undefined;
    const entry = () => {
      parsed ??= JSON.parse(line) as Entry;
      return parsed;
    };
    const plugin = level >= LOG_LEVELS.ERROR ? entry().plugin : undefined;
    if (plugin) this.pluginErrors.set(plugin, (this.pluginErrors.get(plugin) ?? 0) + 1);
    for (const sink of this.sinks) if (level >= sink.level) sink.write(entry());
  }
}
