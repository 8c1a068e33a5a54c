import type { Irc, User } from 'trestle-irc';
import { entryKey, isSameEntryOn, type ListEntry } from '../translate/lists.ts';
import { rankOf, type Status } from '../translate/statuses.ts';

/** One thing that a mode change can set or unset: a setting, a list entry, or one status of one member. */
export type ModeItem =
  | { readonly kind: 'setting'; readonly name: string }
  | { readonly kind: 'entry'; readonly key: string }
  | { readonly kind: 'status'; readonly user: User; readonly status: Status };

/** A mode change in a form that does not depend on any IRCd's letters or syntax. */
export type SharedModeChange = { readonly adding: boolean } & (
  | (ModeItem & { readonly kind: 'setting'; readonly argument: string | null })
  | (ModeItem & { readonly kind: 'entry'; readonly entry: ListEntry })
  | (ModeItem & { readonly kind: 'status' })
);

/** The linked channel whose burst brought a value. A value from an ordinary MODE or TOPIC has no source. */
export interface BurstSource {
  readonly isTrusted: boolean;
}

/** The value of a setting, which is a channel mode that is neither a list nor a status, such as +m or +k. */
export interface Setting {
  readonly argument: string | null;
  readonly from?: BurstSource;
}

export interface SharedEntry {
  readonly entry: ListEntry;
  readonly from?: BurstSource;
}

export interface Topic {
  readonly text: string;
  readonly setter: string;
  readonly ts: number;
  readonly from?: BurstSource;
}

/** The modes, statuses and topic that all the linked channels should have. Each shows what its IRCd supports. */
export class SharedState {
  /** The oldest plausible channel timestamp. */
  ts: number | undefined;
  /** Whether the home channel's modes have been merged in. */
  includesHomeBurst = false;
  topic: Topic | undefined;
  readonly settings = new Map<string, Setting>();
  /** The list entries by `entryKey`. Masks that differ only in case share a key, as some networks tell them apart. */
  readonly entries = new Map<string, readonly SharedEntry[]>();
  /** This grows with each change to `entries`. */
  listVersion = 0;
  private readonly statuses = new Map<User, Set<Status>>();

  statusesOf(user: User): Status[] {
    return [...(this.statuses.get(user) ?? [])];
  }

  hasStatus(user: User, status: Status): boolean {
    return this.statuses.get(user)?.has(status) ?? false;
  }

  /** The rank of the user's highest status, or 0 if they have none. */
  rankOf(user: User): number {
    return Math.max(0, ...this.statusesOf(user).map(rankOf));
  }

  setStatuses(user: User, statuses: readonly Status[]): void {
    if (statuses.length > 0) this.statuses.set(user, new Set(statuses));
    else this.statuses.delete(user);
  }

  forgetUsers(gone: (user: User) => boolean): void {
    for (const user of this.statuses.keys()) if (gone(user)) this.statuses.delete(user);
  }

  setEntries(key: string, entries: readonly SharedEntry[]): void {
    this.listVersion++;
    if (entries.length > 0) this.entries.set(key, entries);
    else this.entries.delete(key);
  }

  /** Applies a change that was made on `irc`, whose case mapping decides which list entries it replaces. */
  apply(irc: Irc, change: SharedModeChange): void {
    if (change.kind === 'status') {
      const others = this.statusesOf(change.user).filter((status) => status !== change.status);
      this.setStatuses(change.user, change.adding ? [...others, change.status] : others);
    } else if (change.kind === 'entry') {
      const { entry } = change;
      const others = (this.entries.get(entryKey(entry)) ?? []).filter(
        (other) => !isSameEntryOn(irc, other.entry, entry),
      );
      this.setEntries(change.key, change.adding ? [...others, { entry }] : others);
    } else if (change.adding) this.settings.set(change.name, { argument: change.argument });
    else this.settings.delete(change.name);
  }
}
