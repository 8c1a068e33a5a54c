import type { UserRecord } from './records.ts';
import type { Group } from './views.ts';

/**
 * A server's users, in no order. Each user stores its index here, so that removing one needs no second table. A `Set`
 * takes 39 bytes a user, about twice as much.
 */
export class ServerUsers implements Group<UserRecord> {
  private readonly users: UserRecord[] = [];

  get size(): number {
    return this.users.length;
  }

  has(user: unknown): boolean {
    return this.users[(user as UserRecord | undefined)?.indexOnServer ?? -1] === user && user !== undefined;
  }

  add(user: UserRecord): void {
    user.indexOnServer = this.users.push(user) - 1;
  }

  delete(user: UserRecord): void {
    const last = this.users.pop();
    if (!last || last === user) return;
    this.users[user.indexOnServer] = last;
    last.indexOnServer = user.indexOnServer;
  }

  /** Over a copy, so that a loop may remove users as it goes. */
  [Symbol.iterator](): Iterator<UserRecord> {
    return this.users.slice().values();
  }
}
