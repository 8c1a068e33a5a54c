import { dialSocket } from '../../wire/dial.ts';
import type { Dial } from '../../wire/transport.ts';

// The command follows the tags and the sender, if there are any. G and Z are P10's tokens.
const PING = /^(@\S+ )?(\S+ )?(PING|G) /m;
const PONG = /^(@\S+ )?(\S+ )?(PONG|Z) /m;

/** Watches a link for a PING that gets no answer. The IRCd itself would close the link only minutes later. */
export class PingWatch {
  private pinged = false;
  private answered = false;

  get isIgnored(): boolean {
    return this.pinged && !this.answered;
  }

  readonly dial: Dial = (endpoint, events) => {
    const data = (chunk: Buffer) => {
      this.pinged ||= PING.test(chunk.toString('latin1'));
      events.data(chunk);
    };
    const transport = dialSocket(endpoint, { ...events, data });
    return {
      close: () => transport.close(),
      write: (bytes) => {
        this.answered ||= PONG.test(bytes.toString('latin1'));
        return transport.write(bytes);
      },
    };
  };
}
