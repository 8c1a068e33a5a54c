import type { ServerConfig } from '../../config/schema.ts';
import { messageOf } from '../../errors.ts';
import { Activity } from '../../hooks/activity.ts';
import type { Logger } from '../../log/logger.ts';
import type { ProtocolDefinition, UplinkIdentity } from '../../network/protocol.ts';
import { Session } from '../../network/session.ts';
import type { Server } from '../../state/views.ts';
import { findCodec } from '../../wire/codec.ts';
import type { TransportEvents } from '../../wire/transport.ts';
import { FakeClock } from '../fake-clock.ts';

class ReplaySession extends Session {
  /** Accepts any password, because those in a recording are masked or unknown. */
  override authenticate(uplink: UplinkIdentity): Server {
    // The recording holds whatever was sent again after a crossing.
    this.barriers.isOff = true;
    return super.authenticate({ ...uplink, password: this.config.recvpass });
  }

  applySentLine(text: string): void {
    if (this.uplink && !this.ended) this.dispatcher.dispatch(text, true);
  }
}

/** A session with no socket and no plugins. What it would send is dropped: the recording says what was sent. */
export class Player {
  readonly session: ReplaySession;
  readonly entries: { line: number; level: string; message: string }[] = [];
  line = 0;
  ended: string | undefined;
  private wire: TransportEvents | undefined;

  constructor(protocol: ProtocolDefinition, config: ServerConfig) {
    const codec = findCodec(config.encoding);
    if (!codec) throw new Error(`Unknown encoding ${config.encoding}`);
    this.session = new ReplaySession(
      {
        name: 'replay',
        config,
        codec,
        log: this.logger(),
        clock: new FakeClock(Date.now()),
        activity: new Activity(),
        dial: (_, events) => {
          this.wire = events;
          return { write: () => true, close: async () => {} };
        },
        emit: () => {},
        sasl: () => {},
        afterLine: () => {},
        relink: () => {},
        closed: (reason) => {
          this.ended = reason;
        },
      },
      protocol,
    );
    this.wire?.open();
  }

  feed(bytes: Buffer): void {
    this.wire?.data(bytes);
  }

  applySentLine(line: Buffer): void {
    this.session.applySentLine(this.session.codec.decode(line, 0, line.length));
  }

  private logger(): Logger {
    const at = (level: string) => (first: string | object, second?: string) => {
      const cause = typeof first === 'object' && 'err' in first ? `: ${messageOf(first.err)}` : '';
      this.entries.push({ line: this.line, level, message: `${second ?? first}${cause}` });
    };
    const logger: Logger = {
      debug: at('debug'),
      info: at('info'),
      warn: at('warn'),
      error: at('error'),
      child: () => logger,
    };
    return logger;
  }
}
