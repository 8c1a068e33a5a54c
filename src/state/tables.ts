import type { NameIndex } from './casemap.ts';
import type { ChannelRecord } from './channel.ts';
import { MapView } from './map-view.ts';
import { type CodeFolding, EXACT, NameTable } from './name-table.ts';
import type { ServerRecord, UserRecord } from './records.ts';

const oldestFirst = (a: { serial: number }, b: { serial: number }) => a.serial - b.serial;

/** Users by UID. A loop goes from the oldest to the newest, and passes over those who leave meanwhile. */
export class UserTable extends MapView<UserRecord> {
  private readonly table = new NameTable<UserRecord>((user) => user.uid, EXACT);

  constructor(private readonly servers: ReadonlyMap<string, ServerRecord>) {
    super();
  }

  get size(): number {
    return this.table.size;
  }

  get(uid: string): UserRecord | undefined {
    // A plugin in JavaScript may ask for anything, as it could of a Map.
    return typeof uid === 'string' ? this.table.get(uid) : undefined;
  }

  getAll(uids: readonly string[]): (UserRecord | undefined)[] {
    return uids.length === 1 ? [this.table.get(uids[0] ?? '')] : this.table.getAll(uids);
  }

  add(user: UserRecord): void {
    this.table.add(user);
    user.server.users.add(user);
  }

  delete(user: UserRecord): void {
    this.table.delete(user);
    user.server.users.delete(user);
  }

  *entries(): MapIterator<[string, UserRecord]> {
    // Each server's users are nearly in order already.
    for (const user of [...this.servers.values()].flatMap((server) => [...server.users]).sort(oldestFirst)) {
      if (user.server.users.has(user)) yield [user.uid, user];
    }
  }
}

/** Channels by name, looped over like users. */
export class ChannelTable extends NameTable<ChannelRecord> implements NameIndex<ChannelRecord> {
  constructor(folding: CodeFolding) {
    super((channel) => channel.name, folding);
  }

  *values(): IterableIterator<ChannelRecord> {
    for (const channel of this.items().sort(oldestFirst)) if (this.get(channel.name) === channel) yield channel;
  }
}
