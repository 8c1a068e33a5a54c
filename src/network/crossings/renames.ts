import type { ModeChange } from '../../state/modes.ts';
import type { Channel, User } from '../../state/views.ts';
import type { CrossingContext } from './context.ts';

interface FormerNick {
  readonly folded: string;
  readonly uid: string;
  readonly barrier: number;
}

/** Some IRCds name a member by nick when they change a status. That may be a nick which our client has just left. */
export class UnconfirmedRenames {
  private formerNicks: FormerNick[] = [];

  constructor(private readonly context: CrossingContext) {}

  /** Call this before one of our clients is renamed. */
  note({ uid, nick, channels }: User): void {
    const { state, barriers } = this.context;
    if (channels.size > 0)
      this.formerNicks.push({ folded: state.profile.fold(nick), uid, barrier: barriers.trailing() });
  }

  /** Puts UIDs in place of former nicks. If a nick has passed from one user to another, the status of each is due. */
  resolve(channel: Channel, changes: readonly ModeChange[]): readonly ModeChange[] {
    if (this.formerNicks.length === 0) return changes;
    const { state, barriers, unconfirmed } = this.context;
    return changes.map((change) => {
      const [mode, nick] = change;
      const letter = mode.slice(1);
      if (nick === null || state.profile.channelModes.get(letter)?.kind !== 'status') return change;
      const folded = state.profile.fold(nick);
      const uids = this.formerNicks.flatMap((former) => (former.folded === folded ? former.uid : []));
      const holder = state.findUser(nick)?.uid;
      if (holder && uids.length > 0) uids.push(holder);
      for (const subject of new Set(uids).size > 1 ? uids : []) {
        const { modes } = unconfirmed.dueFor(unconfirmed.hold(channel.name, barriers.latest));
        modes.set(unconfirmed.keyOf({ letter, subject }), { letter, subject });
      }
      return [mode, uids.at(-1) ?? nick];
    });
  }

  /** Forgets what the closed barriers have confirmed. */
  prune(): void {
    const { barriers } = this.context;
    if (this.formerNicks.length > 0)
      this.formerNicks = this.formerNicks.filter(({ barrier }) => barriers.isOpen(barrier));
  }
}
