/** One log entry, as pino wrote it. */
export interface Entry {
  readonly level: string;
  readonly time: number;
  readonly msg?: string;
  readonly network?: string;
  readonly plugin?: string;
  /** Set on an entry of the audit trail. */
  readonly audit?: object;
  /** Set on a line of a traced link. */
  readonly trace?: boolean;
  readonly err?: { readonly message?: string; readonly stack?: string } | string;
}

/** Somewhere that entries go, other than the console. */
export interface Sink {
  /** As in `LOG_LEVELS`. */
  readonly level: number;
  write(entry: Entry): void;
  close(): Promise<void> | void;
}

/** Text from IRC must not steer the operator's terminal, or pass for an entry of its own. */
export const printable = (text: string): string => text.replace(/[\t\n]+/g, ' ').replace(/[\0-\x1f\x7f-\x9f]/g, '');

export const messageWithOrigin = ({ network, plugin, msg = '' }: Pick<Entry, 'network' | 'plugin' | 'msg'>): string =>
  printable(`${network ? `(${network}) ` : ''}${plugin ? `[${plugin}] ` : ''}${msg}`);

export const levelLabel = ({ level }: Entry): string => `[${level === 'warn' ? 'WARNING' : level.toUpperCase()}]`;
