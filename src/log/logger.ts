interface LogMethod {
  (message: string): void;
  /** Put an error under `err`. */
  (fields: object, message: string): void;
}

/**
 * Writes to Trestle's log. Each level takes a message, or fields and a message. Put an error in the field `err`, as in
 * `log.error({ err }, 'The lookup failed')`.
 */
export interface Logger {
  debug: LogMethod;
  info: LogMethod;
  warn: LogMethod;
  error: LogMethod;
  /** Returns a logger that adds these fields to every entry. */
  child(fields: Record<string, string>): Logger;
}

/** PyLink's names for the levels, with pino's numbers. */
export const LOG_LEVELS = { DEBUG: 20, INFO: 30, WARNING: 40, ERROR: 50, CRITICAL: 60 } as const;

/** A log level, as the config spells it. */
export type LogLevel = keyof typeof LOG_LEVELS;
