import type { Fold } from './casemap.ts';
import type { UserRecord } from './records.ts';

/**
 * Finds users by nick. Two can hold one nick while lines cross on the link; the uplink settles that with a SAVE or a
 * KILL, and until then the index keeps both and answers with the real user.
 */
export class NickIndex {
  private readonly holders = new Map<string, UserRecord>();
  private readonly rivals = new Map<string, UserRecord[]>();

  constructor(private readonly fold: Fold) {}

  get(nick: string): UserRecord | undefined {
    return this.holders.get(this.fold(nick));
  }

  add(user: UserRecord): void {
    const key = this.fold(user.nick);
    const holder = this.holders.get(key);
    if (holder) this.rivals.set(key, [...(this.rivals.get(key) ?? []), holder]);
    this.holders.set(key, user);
  }

  remove(user: UserRecord): void {
    const key = this.fold(user.nick);
    const rivals = this.rivals.size > 0 ? this.rivals.get(key) : undefined;
    if (!rivals) {
      this.holders.delete(key);
      return;
    }
    const left = [...rivals, this.holders.get(key) ?? user].filter((other) => other !== user);
    this.holders.set(key, left.pop() ?? user);
    if (left.length > 0) this.rivals.set(key, left);
    else this.rivals.delete(key);
  }
}
