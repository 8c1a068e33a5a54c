import type { ChannelRecord } from '../../state/channel.ts';
import type { ModeChange } from '../../state/modes.ts';
import type { State } from '../../state/state.ts';
import type { Barriers } from './barriers.ts';

/** One thing that a mode change sets: a flag or setting, an entry of a list, or one status of one member. */
export interface ModeItem {
  readonly letter: string;
  /** The mask or the UID, or null for a flag or setting. */
  readonly subject: string | null;
}

export interface UnconfirmedKick {
  readonly source: string;
  readonly target: string;
  readonly text: string;
  /** The barrier ahead of the KICK, or 0 once that has closed. */
  leading: number;
  readonly barrier: number;
}

/** A channel that has lost its last member here. A join that is on its way may have kept it alive on the uplink. */
export interface EmptiedChannel {
  readonly channel: ChannelRecord;
  barrier: number;
  /** The barrier of our last join to it. */
  readonly lastJoin: number;
}

/** What we have sent about one channel name that the uplink may not have read yet. The numbers are barriers. */
export interface Unconfirmed {
  readonly name: string;
  barrier: number;
  /** A burst makes or overrides the channel, so any line about it may have crossed. */
  burst: number;
  topic: number;
  /** The highest topic timestamp that we sent. */
  topicTs: number;
  lastJoin: number;
  /** These three are in the order of their barriers. */
  readonly modes: Map<string, ModeItem & { readonly barrier: number }>;
  readonly joins: Map<string, number>;
  readonly senders: Map<string, number>;
  kicks: UnconfirmedKick[];
  emptied: EmptiedChannel[];
  /** What must be sent again. */
  due: Due | undefined;
}

export interface Due {
  burst: boolean;
  topic: boolean;
  readonly modes: Map<string, ModeItem>;
  readonly kicks: UnconfirmedKick[];
  /** A channel that has ended here, and whose topic the uplink would hand to the next one of its name. */
  ended?: ChannelRecord;
}

/** Sets a key and moves it to the end of the map. */
export function setLast<Value>(map: Map<string, Value>, key: string, value: Value): void {
  map.delete(key);
  map.set(key, value);
}

/** The unconfirmed lines of one link, by channel. */
export class UnconfirmedChannels {
  private readonly byName = new Map<string, Unconfirmed>();
  /** The entries whose `due` should be looked at. */
  readonly toResend = new Set<Unconfirmed>();

  constructor(
    private readonly state: State,
    private readonly barriers: Barriers,
  ) {}

  all(): Iterable<Unconfirmed> {
    return this.byName.values();
  }

  find(name: string): Unconfirmed | undefined {
    return this.byName.size > 0 ? this.byName.get(this.state.profile.fold(name)) : undefined;
  }

  /** The channel's entry, which is made if there is none, and kept until `barrier` closes. */
  hold(name: string, barrier: number): Unconfirmed {
    const key = this.state.profile.fold(name);
    let entry = this.byName.get(key);
    if (!entry) {
      entry = {
        name,
        barrier,
        burst: 0,
        topic: 0,
        topicTs: 0,
        lastJoin: 0,
        modes: new Map(),
        joins: new Map(),
        senders: new Map(),
        kicks: [],
        emptied: [],
        due: undefined,
      };
      this.byName.set(key, entry);
    }
    entry.barrier = barrier;
    return entry;
  }

  /** The entry for a line that `sender` is about to send. */
  write(name: string, sender: string): Unconfirmed {
    const entry = this.hold(name, this.barriers.trailing());
    if (sender !== this.state.me.sid) setLast(entry.senders, sender, entry.barrier);
    return entry;
  }

  dueFor(entry: Unconfirmed): Due {
    this.toResend.add(entry);
    entry.due ??= { burst: false, topic: false, modes: new Map(), kicks: [] };
    return entry.due;
  }

  itemOf([mode, argument]: ModeChange): ModeItem {
    const letter = mode.slice(1);
    const kind = this.state.profile.channelModes.get(letter)?.kind;
    if (kind === 'status') return { letter, subject: this.state.findUser(argument ?? '')?.uid ?? argument };
    return { letter, subject: kind === 'list' ? argument : null };
  }

  keyOf({ letter, subject }: ModeItem): string {
    return subject === null ? letter : `${letter} ${this.state.profile.fold(subject)}`;
  }

  /** Forgets all that the closed barriers have confirmed. */
  prune(): void {
    const { barriers } = this;
    const dropClosed = <Value>(map: Map<string, Value>, barrierOf: (value: Value) => number) => {
      for (const [key, value] of map) {
        if (barriers.isOpen(barrierOf(value))) break;
        map.delete(key);
      }
    };
    for (const [key, entry] of this.byName) {
      if (entry.due) this.toResend.add(entry);
      else if (!barriers.isOpen(entry.barrier)) {
        this.byName.delete(key);
        continue;
      }
      dropClosed(entry.modes, ({ barrier }) => barrier);
      dropClosed(entry.joins, Number);
      dropClosed(entry.senders, Number);
      entry.kicks = entry.kicks.filter(({ barrier }) => barriers.isOpen(barrier));
      entry.emptied = entry.emptied.filter(({ barrier }) => barriers.isOpen(barrier));
    }
  }
}
