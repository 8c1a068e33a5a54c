import type { Irc, User } from 'trestle-irc';
import { type Entry, entryKey, sameOn } from '../translate/lists.ts';
import { rankOf, type Status } from '../translate/statuses.ts';
import type { End } from './shared.ts';

/** One thing that a mode can say about a channel. */
export type Item =
  | { readonly kind: 'setting'; readonly name: string }
  | { readonly kind: 'entry'; readonly key: string }
  | { readonly kind: 'status'; readonly user: User; readonly status: Status };

/** A mode change by its meaning. */
export type Change = { readonly adding: boolean } & (
  | (Item & { readonly kind: 'setting'; readonly argument: string | null })
  | (Item & { readonly kind: 'entry'; readonly entry: Entry })
  | (Item & { readonly kind: 'status' })
);

/** `from` is the end whose burst brought a value. One that was set while Relay watched has none. */
export interface Setting {
  readonly argument: string | null;
  readonly from?: End;
}

export interface Listed {
  readonly entry: Entry;
  readonly from?: End;
}

export interface Topic {
  readonly text: string;
  readonly setter: string;
  readonly ts: number;
  readonly from?: End;
}

/** What a shared channel is on all networks, by meaning. Each end shows as much of it as its IRCd can. */
export class Agreed {
  /** The oldest plausible channel timestamp. */
  ts: number | undefined;
  /** Whether home's burst is part of this. */
  hasHome = false;
  topic: Topic | undefined;
  readonly settings = new Map<string, Setting>();
  /** By `entryKey`. Entries share a key when only some case mappings tell them apart. */
  readonly entries = new Map<string, readonly Listed[]>();
  private readonly statuses = new Map<User, Set<Status>>();

  statusesOf(user: User): Status[] {
    return [...(this.statuses.get(user) ?? [])];
  }

  hasStatus(user: User, status: Status): boolean {
    return this.statuses.get(user)?.has(status) ?? false;
  }

  /** 0 for a user without status. */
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

  setEntries(key: string, entries: readonly Listed[]): void {
    if (entries.length > 0) this.entries.set(key, entries);
    else this.entries.delete(key);
  }

  /** Takes in a change that was made on `irc`. */
  apply(irc: Irc, change: Change): void {
    if (change.kind === 'status') {
      const others = this.statusesOf(change.user).filter((status) => status !== change.status);
      this.setStatuses(change.user, change.adding ? [...others, change.status] : others);
    } else if (change.kind === 'entry') {
      const { entry } = change;
      const others = (this.entries.get(entryKey(entry)) ?? []).filter((other) => !sameOn(irc, other.entry, entry));
      this.setEntries(change.key, change.adding ? [...others, { entry }] : others);
    } else if (change.adding) this.settings.set(change.name, { argument: change.argument });
    else this.settings.delete(change.name);
  }
}
