import { type Channel, formatLine, formatModes, type ModeChange, type User } from 'trestle-irc/protocol';
import type { ClientLink } from './config.ts';
import type { QueuedLine, SendQueue } from './send-queue.ts';

const MAX_PER_LINE = 6;
const MAX_ARGUMENT_BYTES = 300;

interface ModeLine {
  readonly target: Channel | User;
  readonly changes: ModeChange[];
  readonly line: QueuedLine;
}

/** Asks for mode changes. Those that have to wait share lines, so that a crowd is opped without a line for each. */
export class ModeRequests {
  private last: ModeLine | undefined;

  constructor(
    private readonly link: ClientLink,
    private readonly sendQueue: SendQueue,
  ) {}

  send(target: Channel | User, changes: readonly ModeChange[]): void {
    const { last } = this;
    const rest = [...changes];
    if (last?.target === target && this.sendQueue.endsWith(last.line)) this.fill(last, rest);
    while (rest.length > 0) {
      const next: ModeLine = { target, changes: rest.splice(0, 1), line: () => this.format(next) };
      this.fill(next, rest);
      this.last = next;
      this.sendQueue.send(next.line);
    }
  }

  /** Moves as many changes from `rest` as fit on the line. */
  private fill({ target, changes }: ModeLine, rest: ModeChange[]): void {
    const { link } = this;
    const fits = (all: ModeChange[]) =>
      all.length <= Math.min(link.limits.modesPerLine, MAX_PER_LINE) &&
      link.byteLength(all.flatMap((change) => this.onWire(target, change)).join(' ')) <= MAX_ARGUMENT_BYTES;
    while (rest[0] && fits([...changes, rest[0]])) changes.push(...rest.splice(0, 1));
  }

  private format({ target, changes }: ModeLine): string | undefined {
    const current = changes.flatMap((change) => this.onWire(target, change));
    const name = 'nick' in target ? target.nick : target.name;
    return current.length > 0 ? formatLine('', 'MODE', [name, ...formatModes(current)]) : undefined;
  }

  /** The change with a nick in place of a UID, or nothing if that user has left. */
  private onWire(target: Channel | User, [mode, argument]: ModeChange): ModeChange[] {
    if ('nick' in target) return [[mode, argument]];
    const { kind, letter = '' } = this.link.channelModes.get(mode.slice(1)) ?? {};
    // Some servers remove a key only if -k gives the current key.
    if (kind === 'param' && argument === '*') return [[mode, target.modeArgument(letter) ?? argument]];
    if (kind !== 'status') return [[mode, argument]];
    const nick = this.link.users.get(argument ?? '')?.nick;
    return nick ? [[mode, nick]] : [];
  }
}
