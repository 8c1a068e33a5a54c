import type { Link, ServerBanKey } from 'trestle-irc/protocol';

export interface BanVersion {
  /** When the ban was last set or lifted. */
  readonly changedAt: number;
  /** Until when the IRCds remember it, even once it is lifted. */
  readonly keptUntil: number;
  readonly active: boolean;
}

export type SavedBanVersions = readonly (readonly [name: string, version: BanVersion])[];

const FIRST_PRUNE_AT = 1000;

/** On TS6 and P10 each change to a ban carries a time, and is obeyed only if that is later than the last one's. */
export class BanVersions {
  private readonly versions = new Map<string, BanVersion>();
  private pruneAt = FIRST_PRUNE_AT;

  constructor(private readonly link: Link) {}

  get(key: ServerBanKey): BanVersion | undefined {
    return this.versions.get(this.nameOf(key));
  }

  /** Notes a change from the uplink. False means that it has crossed a later one of ours, which will prevail. */
  accept(key: ServerBanKey, version: BanVersion): boolean {
    const last = this.get(key);
    if (last && last.changedAt > version.changedAt) return false;
    this.versions.set(this.nameOf(key), { ...version, keptUntil: Math.max(version.keptUntil, last?.keptUntil ?? 0) });
    if (this.versions.size >= this.pruneAt) this.prune();
    return true;
  }

  /** Notes a change of ours, which sets a ban for `seconds`, or with 0 lifts it. */
  next(key: ServerBanKey, seconds: number): BanVersion {
    const last = this.get(key);
    const changedAt = Math.max(this.link.now(), (last?.changedAt ?? 0) + 1);
    const keptUntil = Math.max(changedAt + Math.max(seconds, 1), last?.keptUntil ?? 0);
    const version = { changedAt, keptUntil, active: seconds > 0 };
    this.accept(key, version);
    return version;
  }

  save(): SavedBanVersions {
    return [...this.versions];
  }

  restore(saved: SavedBanVersions = []): void {
    for (const [name, version] of saved) this.versions.set(name, version);
  }

  private nameOf({ type, mask }: ServerBanKey): string {
    return `${type} ${this.link.toLower(mask)}`;
  }

  private prune(): void {
    for (const [name, { keptUntil }] of this.versions) if (keptUntil < this.link.now()) this.versions.delete(name);
    this.pruneAt = Math.max(FIRST_PRUNE_AT, this.versions.size * 2);
  }
}
