import type { User } from '../state/views.ts';
import type { Irc } from './irc.ts';

/** A user, and the network that they are really on. */
export interface RealCaller {
  readonly irc: Irc;
  readonly user: User;
}

/**
 * The users of other networks who are running a command on this one. A handler can look its caller up as usual, and
 * finds them as they are on their own network, but in no channel. The command does not run as one of our bots, since
 * that would give the caller the bot's oper status and channel ranks.
 */
export class RemoteCallers {
  private readonly callers = new Map<string, RealCaller & { readonly local: User }>();
  private serial = 0;

  /** Returns the user as this network's handlers see them, under a UID that lasts until `remove`. */
  add(irc: Irc, user: User): User {
    const uid = `${user.uid}@${irc.name}:${this.serial++}`;
    const own = { uid, id: uid, channels: new Set(), origin: { network: irc.name, uid: user.uid } };
    const local: User = Object.create(user, Object.getOwnPropertyDescriptors(own));
    this.callers.set(uid, { irc, user, local });
    return local;
  }

  remove({ uid }: User): void {
    this.callers.delete(uid);
  }

  /** Undefined once the caller has left their own network. */
  get(uid: string): User | undefined {
    const caller = this.callers.get(uid);
    return caller && caller.irc.users.get(caller.user.uid) === caller.user ? caller.local : undefined;
  }

  realCaller(uid: string): RealCaller | undefined {
    return this.get(uid) && this.callers.get(uid);
  }

  /** A view of `users` whose `get` also finds the remote callers. They are not counted or listed. */
  alongside(users: ReadonlyMap<string, User>): ReadonlyMap<string, User> {
    if (this.callers.size === 0) return users;
    return new Proxy(users, {
      get: (_, key) => {
        if (key === 'get') return (uid: string) => users.get(uid) ?? this.get(uid);
        const member = Reflect.get(users, key);
        return typeof member === 'function' ? member.bind(users) : member;
      },
    });
  }
}
