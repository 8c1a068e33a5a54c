import type { User } from './views.ts';

// InspIRCd tells a client's own server who has put the client on their accept list, and leaves the rest to that server.

/** For each user, the UIDs of our clients that they have accepted. We never use a UID twice. */
const acceptLists = new WeakMap<User, Set<string>>();

export function setAccepted(user: User, clientUid: string, accepted: boolean): void {
  const list = acceptLists.get(user) ?? new Set();
  acceptLists.set(user, list);
  list[accepted ? 'add' : 'delete'](clientUid);
}

export const acceptedClientsOf = (user: User): ReadonlySet<string> | undefined => acceptLists.get(user);

export const hasAccepted = (user: User | undefined, client: User | undefined): boolean =>
  (user && client && acceptLists.get(user)?.has(client.uid)) ?? false;
