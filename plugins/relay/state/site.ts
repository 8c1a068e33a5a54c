import type { Irc, Plugin, Server, User } from 'trestle-irc';
import type { RelayConfig } from '../config.ts';
import { Recent } from './recent.ts';

/** A client of ours that stands for a user of another network. */
export interface Clone {
  readonly user: User;
  readonly real: User;
  readonly home: Site;
  /** The nick that Relay last gave it. */
  nick: string;
}

/** Whether a user is one of the network's own, to be shown on the others. Our bots are everywhere already. */
export const isReal = (user: User | undefined): user is User => user !== undefined && !user.origin && !user.service;

/** What Relay has on one network, for as long as one link to it lasts. */
export class Site {
  readonly name: string;
  /** False on a network that Trestle reaches as a plain client: its users are shown elsewhere, but nobody there. */
  readonly hostsClones: boolean;
  /** The subservers, by the network that each stands for. */
  readonly servers = new Map<string, Server>();
  /** The networks whose subserver was split off, and has yet to return. */
  readonly heldBack = new Set<string>();
  /** For a real user: how many of the best nicks their clone has lost here. */
  readonly lostNicks = new WeakMap<User, number>();
  /** By UID: the real users who have been in a shared channel. A hook may name one who has left the state already. */
  readonly visitors = new Map<string, User>();
  /** The rounds so far of each fight. */
  readonly fights = new Recent<number>();
  /** By UID or SID: how to say again what one of ours said so lately that its removal may have crossed it. */
  readonly lastWords = new Recent<Recent<() => unknown>>();
  /** When a reloaded Relay took this network over, with no memory of what was on its way then. */
  adoptedAt = -Infinity;
  private readonly uplink: Server | undefined;
  private readonly byReal = new Map<User, Clone>();
  private readonly byUid = new Map<string, Clone>();
  private readonly byNick = new Map<string, Clone>();

  constructor(
    readonly irc: Irc,
    private readonly plugin: Plugin<RelayConfig>,
  ) {
    this.name = irc.name;
    this.uplink = irc.uplink;
    this.hostsClones = irc.supports('spawnClient');
  }

  get config(): RelayConfig {
    return this.plugin.configFor(this.irc);
  }

  /** False from the moment that the link drops, which is before the hook that says so. */
  get live(): boolean {
    return this.irc.uplink === this.uplink;
  }

  has(user: User): boolean {
    return this.irc.users.get(user.uid) === user;
  }

  /** The user, or their clone, if either is on this network. */
  standIn(real: User): User | undefined {
    return this.cloneOf(real)?.user ?? (this.has(real) ? real : undefined);
  }

  cloneOf(real: User): Clone | undefined {
    const clone = this.byReal.get(real);
    return clone && this.has(clone.user) ? clone : undefined;
  }

  /** Also finds a clone that has just been removed, until it is forgotten. */
  cloneWithUid(uid: string): Clone | undefined {
    return this.byUid.get(uid);
  }

  cloneWithNick(nick: string): Clone | undefined {
    return this.byNick.size > 0 ? this.byNick.get(this.irc.toLower(nick)) : undefined;
  }

  /** The real user behind a UID of this network. */
  realUser(uid: string): User | undefined {
    const user = this.irc.users.get(uid);
    return isReal(user) ? user : this.byUid.get(uid)?.real;
  }

  clones(): Clone[] {
    return [...this.byUid.values()];
  }

  add(clone: Clone): void {
    this.byReal.set(clone.real, clone);
    this.byUid.set(clone.user.uid, clone);
    this.byNick.set(this.irc.toLower(clone.nick), clone);
  }

  forget(clone: Clone): void {
    const nick = this.irc.toLower(clone.nick);
    if (this.byReal.get(clone.real) === clone) this.byReal.delete(clone.real);
    if (this.byNick.get(nick) === clone) this.byNick.delete(nick);
    this.byUid.delete(clone.user.uid);
  }

  renamed(clone: Clone): void {
    this.forget(clone);
    clone.nick = clone.user.nick;
    this.add(clone);
  }
}
