import type { Actor, Server, User } from '../../state/views.ts';
import type { CrossingContext } from './context.ts';

interface UnconfirmedKill {
  readonly source: string;
  readonly target: User;
  readonly text: string;
  readonly barrier: number;
}

/** Settles the crossings that decide whether a user or a server exists. */
export class UnconfirmedRemovals {
  private kills: UnconfirmedKill[] = [];
  /** The barrier behind the introduction of each of our servers. */
  private readonly introductions = new WeakMap<Server, number>();

  constructor(private readonly context: CrossingContext) {}

  noteKill(source: Actor, target: User, text: string): void {
    this.kills.push({ source: source.id, target, text, barrier: this.context.barriers.trailing() });
  }

  noteServer(server: Server): void {
    this.introductions.set(server, this.context.barriers.trailing());
  }

  /** An uplink drops a KILL whose sender it has just removed. Its target is gone here, so our own server repeats it. */
  checkLostSender(isLost: (id: string) => boolean): void {
    const { state, barriers, dialect } = this.context;
    const lost = this.kills.filter(({ source }) => isLost(source));
    if (lost.length === 0) return;
    this.kills = this.kills.filter((kill) => !lost.includes(kill));
    for (const { target, text } of lost) dialect().outgoing.kill?.(state.me, target, text);
    barriers.trailing();
  }

  /**
   * A SQUIT that crosses an introduction was meant for an earlier server of that name or SID. The uplink then has the
   * new one, and would end the link if it were introduced again, so the SQUIT is sent back.
   */
  checkSquit(server: Server, text: string): void {
    const { state, barriers, dialect } = this.context;
    if (barriers.isOpen(this.introductions.get(server) ?? 0)) dialect().outgoing.squit?.(state.me, server, text);
  }

  /** Forgets what the closed barriers have confirmed. */
  prune(): void {
    if (this.kills.length > 0) this.kills = this.kills.filter(({ barrier }) => this.context.barriers.isOpen(barrier));
  }
}
