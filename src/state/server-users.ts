import type { UserRecord } from './records.ts';
import type { Group } from './views.ts';

/** A server's users, in no order. Each knows its seat, which spares a second table of the whole network. */
export class ServerUsers implements Group<UserRecord> {
  private readonly seats: UserRecord[] = [];

  get size(): number {
    return this.seats.length;
  }

  has(user: unknown): boolean {
    return this.seats[(user as UserRecord | undefined)?.seat ?? -1] === user && user !== undefined;
  }

  add(user: UserRecord): void {
    user.seat = this.seats.push(user) - 1;
  }

  delete(user: UserRecord): void {
    const last = this.seats.pop();
    if (!last || last === user) return;
    this.seats[user.seat] = last;
    last.seat = user.seat;
  }

  /** Over a copy, so that a loop may remove users as it goes. */
  [Symbol.iterator](): Iterator<UserRecord> {
    return this.seats.slice().values();
  }
}
