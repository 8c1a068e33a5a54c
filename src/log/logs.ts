import { createRequire } from 'node:module';
import { pino } from 'pino';
import type { PinoPretty } from 'pino-pretty';
import { LOG_LEVELS, type Logger, type LogLevel } from './logger.ts';

/** Receives each entry as one line of JSON. */
export interface LogDestination {
  write(line: string): unknown;
}

// Text from IRC must not steer the operator's terminal.
const CONTROL_CHARS = /[\0-\x08\x0b-\x1f\x7f-\x9f]/g;

function consoleDestination(): LogDestination {
  if (!process.stdout.isTTY) return process.stdout;
  const { prettyFactory } = createRequire(import.meta.url)('pino-pretty') as typeof PinoPretty;
  const format = prettyFactory({
    ignore: 'network,plugin',
    messageFormat: ({ network, plugin, msg }) =>
      `${network ? `(${network}) ` : ''}${plugin ? `[${plugin}] ` : ''}${msg}`.replace(CONTROL_CHARS, ''),
  });
  return { write: (line) => process.stdout.write(format(line)) };
}

/** The root logger, and where its entries go. */
export class Logs {
  readonly root: Logger;

  constructor(
    public consoleLevel: LogLevel,
    console: LogDestination = consoleDestination(),
  ) {
    const logs = this;
    // The level is applied here and not in pino, where each child logger would keep the one it started with.
    const router = {
      [Symbol.for('pino.metadata')]: true,
      lastLevel: 0,
      write(line: string) {
        if (this.lastLevel >= LOG_LEVELS[logs.consoleLevel]) console.write(line);
      },
    };
    this.root = pino({ level: 'debug', base: null, formatters: { level: (level) => ({ level }) } }, router);
  }
}
