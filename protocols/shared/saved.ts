import type { Link, User } from 'trestle-irc/protocol';

export type SavedByUser<Value> = readonly (readonly [uid: string, value: Value])[];

/** What a module keeps for each user, as data for its `save`. */
export function saveByUser<Value>(link: Link, values: WeakMap<User, Value>): SavedByUser<Value> {
  const saved: [string, Value][] = [];
  for (const server of link.servers.values()) {
    for (const user of server.users) {
      const value = values.get(user);
      if (value !== undefined) saved.push([user.uid, value]);
    }
  }
  return saved;
}

export function restoreByUser<Value>(link: Link, values: WeakMap<User, Value>, saved: SavedByUser<Value>): void {
  for (const [uid, value] of saved) values.set(link.user(uid), value);
}
