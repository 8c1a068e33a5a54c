interface LogMethod {
  (message: string): void;
  /** Put an error under `err`. */
  (fields: object, message: string): void;
}

export interface Logger {
  debug: LogMethod;
  info: LogMethod;
  warn: LogMethod;
  error: LogMethod;
  child(fields: Record<string, string>): Logger;
}

/** PyLink's names for the levels, with pino's numbers. */
export const LOG_LEVELS = { DEBUG: 20, INFO: 30, WARNING: 40, ERROR: 50, CRITICAL: 60 } as const;

export type LogLevel = keyof typeof LOG_LEVELS;
