import { ServerRecord, UserRecord } from '../state/records.ts';
import type { State } from '../state/state.ts';
import type { User } from '../state/views.ts';
import type { Irc } from './irc.ts';

/** Someone who gives commands from outside IRC: the console, or the holder of a token. */
export interface OutsideCaller {
  /** Where the commands come from. It holds a space, so it is no network's name. */
  readonly place: string;
  readonly nick: string;
  readonly address: string;
  /** The Trestle account, or empty. */
  readonly login: string;
  /** The console counts as an oper, and as having every rank in every channel. */
  readonly isConsole: boolean;
  hasPermission(anyOf: readonly string[]): boolean;
}

interface RemoteCaller {
  readonly local: User;
  isPresent(): boolean;
  hasPermission(anyOf: readonly string[]): boolean;
}

/** An outside caller in the form of a user, whom the network does not know. */
export function userFor(state: State, caller: OutsideCaller, uid = caller.nick): User {
  const { place, nick, address, login, isConsole } = caller;
  const server = new ServerRecord(state.me.sid, state.me.name, place, undefined, false, state);
  const names = { uid, nick, ident: nick, host: address, realhost: address, ip: address, realname: place };
  const user = new UserRecord(0, server, { ...names, ts: 0, modes: '', origin: { network: place, uid: nick } }, '');
  user.login = login;
  return Object.defineProperty(user, 'isOper', { value: isConsole });
}

/**
 * Those who are running a command on this network without being on it. A handler can look its caller up as usual, and
 * finds them as they are on their own network, but in no channel. The command does not run as one of our bots, since
 * that would give the caller the bot's oper status and channel ranks.
 */
export class RemoteCallers {
  private readonly callers = new Map<string, RemoteCaller>();
  private serial = 0;

  /** Returns the user as this network's handlers see them, under a UID that lasts until `remove`. */
  add(irc: Irc, user: User): User {
    const uid = `${user.uid}@${irc.name}:${this.serial++}`;
    const own = { uid, id: uid, channels: new Set(), origin: user.origin ?? { network: irc.name, uid: user.uid } };
    const local: User = Object.create(user, Object.getOwnPropertyDescriptors(own));
    this.callers.set(uid, {
      local,
      isPresent: () => irc.users.get(user.uid) === user,
      hasPermission: (anyOf) => irc.hasPermission(user.uid, anyOf),
    });
    return local;
  }

  addOutsider(state: State, caller: OutsideCaller): User {
    const local = userFor(state, caller, `${caller.nick}@:${this.serial++}`);
    this.callers.set(local.uid, { local, isPresent: () => true, hasPermission: caller.hasPermission });
    return local;
  }

  remove({ uid }: User): void {
    this.callers.delete(uid);
  }

  /** Undefined once the caller has left their own network. */
  get(uid: string): User | undefined {
    const caller = this.callers.get(uid);
    return caller?.isPresent() ? caller.local : undefined;
  }

  /** A remote caller has the permissions that they have where they are. Undefined for anyone else. */
  hasPermission(uid: string, anyOf: readonly string[]): boolean | undefined {
    return this.get(uid) && this.callers.get(uid)?.hasPermission(anyOf);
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
