import type { User } from './views.ts';

// InspIRCd tells a client's own server who has put the client on their accept list, and leaves the rest to that server.

/** For each of our clients, the users who have accepted it. An entry goes when either user does. */
const acceptedBy = new WeakMap<User, WeakSet<User>>();

export function setAccepted(user: User, client: User, accepted: boolean): void {
  const users = acceptedBy.get(client) ?? new WeakSet();
  acceptedBy.set(client, users);
  users[accepted ? 'add' : 'delete'](user);
}

export const hasAccepted = (user: User | undefined, client: User | undefined): boolean =>
  (user && client && acceptedBy.get(client)?.has(user)) ?? false;
