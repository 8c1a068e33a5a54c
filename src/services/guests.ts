import type { Irc } from '../network/irc.ts';
import type { User } from '../state/views.ts';

interface Guest {
  readonly home: Irc;
  readonly real: User;
  readonly view: User;
}

/**
 * The users of other networks who are running a command on this one. A handler can look its caller up as usual, and
 * finds them as they are at home, in no channel. Lending them one of our bots would lend them its oper status and ranks.
 */
export class Guests {
  private readonly present = new Map<string, Guest>();
  private serial = 0;

  admit(home: Irc, real: User): User {
    const uid = `${real.uid}@${home.name}:${this.serial++}`;
    const own = { uid, id: uid, channels: new Set(), origin: { network: home.name, uid: real.uid } };
    const view: User = Object.create(real, Object.getOwnPropertyDescriptors(own));
    this.present.set(uid, { home, real, view });
    return view;
  }

  dismiss({ uid }: User): void {
    this.present.delete(uid);
  }

  get(uid: string): User | undefined {
    const guest = this.present.get(uid);
    return guest && guest.home.users.get(guest.real.uid) === guest.real ? guest.view : undefined;
  }

  hasPermission(uid: string, permissions: string | readonly string[]): boolean {
    const guest = this.present.get(uid);
    return guest?.home.hasPermission(guest.real.uid, permissions) ?? false;
  }

  /** `users`, whose `get` also finds the guests. They are not counted or listed. */
  beside(users: ReadonlyMap<string, User>): ReadonlyMap<string, User> {
    if (this.present.size === 0) return users;
    return new Proxy(users, {
      get: (_, key) => {
        if (key === 'get') return (uid: string) => users.get(uid) ?? this.get(uid);
        const member = Reflect.get(users, key);
        return typeof member === 'function' ? member.bind(users) : member;
      },
    });
  }
}
