import { BadLineError, StaleLineError } from '../errors.ts';
import type { Logger } from '../log/logger.ts';
import type { State } from '../state/state.ts';
import type { Actor } from '../state/views.ts';
import { type Line, parseLine } from '../wire/line.ts';
import { explainError, handshakeFault } from './link-advice.ts';
import { type Dialect, type Row, UNHANDLED } from './protocol.ts';

const MAX_UNKNOWN_COMMANDS = 100;
/** These often arrive for a user whom we have just killed, so they are logged only at debug level. */
const QUIT_OR_KILL = new Set(['QUIT', 'KILL']);
const NUMERIC = /^\d{3}$/;

/** Takes each incoming line to its row of the protocol's table. A line that fails costs one log entry. */
export class Dispatcher {
  private readonly rows: Map<string, Row>;
  private readonly skipped: Set<string>;

  constructor(
    private readonly dialect: Dialect,
    private readonly state: State,
    private readonly log: Logger,
    private readonly fail: (reason: string) => void,
    private readonly unhandled: (source: Actor, line: Line) => void,
  ) {
    this.rows = new Map(Object.entries(dialect.incoming));
    this.skipped = new Set(dialect.ignored);
  }

  parse(text: string): Line {
    return this.dialect.parse ? this.dialect.parse(text) : parseLine(text);
  }

  rowOf(command: string): Row | undefined {
    return this.rows.get(command) ?? this.rows.get(NUMERIC.test(command) ? 'NUMERIC' : command.toUpperCase());
  }

  /** Returns the parsed line. A replay also passes the lines that our side sent, as `ours`. */
  dispatch(text: string, ours = false): Line | undefined {
    let line: Line | undefined;
    try {
      line = this.parse(text);
      const { uplink, me } = this.state;
      if (uplink && !ours) this.dialect.beforeLine?.(text);
      if (line.command === 'ERROR') this.error(line);
      else if (uplink) this.apply(line, ours ? me : uplink, ours);
      else this.handshake(line);
    } catch (error) {
      this.report(line, error);
    }
    return line;
  }

  private error({ params }: Line): void {
    this.fail(explainError(params.at(-1) ?? '', this.dialect.errorAdvice ?? [], this.state.uplink !== undefined));
  }

  private handshake(line: Line): void {
    const fault = handshakeFault(line);
    if (fault) this.fail(fault);
    else this.dialect.handshake(line);
  }

  private apply(line: Line, defaultSource: Actor, ours: boolean): void {
    const row = this.rowOf(line.command);
    if (!row) {
      // A PONG answers the keepalive, whether or not it has a row.
      if (ours || line.command === 'PONG') return;
      this.logUnknownOnce(line.command);
      this.unhandled(this.findSource(line.source) ?? defaultSource, line);
      return;
    }
    if (line.params.length < row.minParams) {
      throw new BadLineError(`it has ${line.params.length} of ${row.minParams} parameters`);
    }
    const source = line.source ? this.findSource(line.source) : defaultSource;
    if (!source && row.from !== 'anyOrGone') throw new StaleLineError('its sender is unknown or has left');
    if (source?.internal && !ours) {
      if (!row.echo) throw new BadLineError('its sender is one of our own');
      row.echo(source, line.params);
      return;
    }
    if ((row.from === 'user' || row.from === 'server') && source?.kind !== row.from) {
      throw new BadLineError(`only a ${row.from} may send it`);
    }
    if (row.run(source ?? defaultSource, line.params, line) === UNHANDLED && !ours)
      this.unhandled(source ?? defaultSource, line);
  }

  private findSource(name: string): Actor | undefined {
    return this.state.users.get(name) ?? this.state.findServer(name) ?? this.state.nicks.get(name);
  }

  private logUnknownOnce(command: string): void {
    if (NUMERIC.test(command) || this.skipped.has(command) || this.skipped.size > MAX_UNKNOWN_COMMANDS) return;
    this.skipped.add(command);
    this.log.info(`Skipping ${command.slice(0, 40)} lines, which this protocol module does not know`);
  }

  // The parameters are never logged: any line may hold a password, a channel key or a private message.
  private report(line: Line | undefined, error: unknown): void {
    if (error instanceof LinkClosed) return;
    const what = line ? `${line.command.slice(0, 40)} from ${line.source.slice(0, 70) || 'the uplink'}` : 'a line';
    if (error instanceof StaleLineError) {
      this.log[QUIT_OR_KILL.has(line?.command ?? '') ? 'debug' : 'info'](`Skipped ${what}: ${error.message}`);
    } else if (error instanceof BadLineError) this.log.warn(`Skipped ${what}: ${error.message}`);
    else this.log.error({ err: error }, `Could not handle ${what}`);
  }
}

/** Thrown to stop a protocol module's handshake code once the link is closed. The reason is logged already. */
export class LinkClosed extends Error {}
