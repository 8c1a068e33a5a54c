import type { Irc, Plugin, Server, User } from 'trestle-irc';
import type { RelayConfig } from '../config.ts';
import type { ListEntry, StoredEntry } from '../translate/lists.ts';
import { ExpiringMap } from './expiring-map.ts';

/** A client that Relay introduces on one network to represent a user of another. */
export interface Clone {
  readonly user: User;
  readonly real: User;
  readonly home: RelayNetwork;
  /** The nick that Relay last gave it. */
  nick: string;
}

/** Why a user of `home` has no clone on a network: a server ban covers it, or the network's services keep killing it. */
export interface Absence {
  readonly home: RelayNetwork;
  readonly cause: 'ban' | 'kill';
  /** The cause as a clause, for a notice. */
  readonly why: string;
  /** After kills: how many there were, and when the clone is tried again, in milliseconds. */
  readonly wait?: { readonly kills: number; readonly until: number };
}

/** Stands for a user and their clones as they were at one time. Answers about the user are kept under it. */
export interface UserVersion {
  readonly users: readonly User[];
  /** The sum of their revisions, which grows when any of them changes. */
  readonly revisions: number;
}

/** Whether a user should get clones. Clones get none, and neither do our bots, which are on every network already. */
export const isRealUser = (user: User | undefined): user is User => user !== undefined && !user.origin && !user.service;

/** Relay's state for one connection to one network. A reconnect makes a new one. */
export class RelayNetwork {
  readonly name: string;
  /** This is false on a Clientbot network. Its users get clones elsewhere, but it can hold none itself. */
  readonly hostsClones: boolean;
  /** The servers that hold the clones here, by the name of the network that each represents. */
  readonly subservers = new Map<string, Server>();
  /** The names of the networks whose subserver was split off from this one and has not returned yet. */
  readonly splitSubservers = new Set<string>();
  /** For each real user, how many of their clone's preferred nicks to skip here, after collisions or `forcetag`. */
  readonly nicksToSkip = new WeakMap<User, number>();
  /** Real users who have been in a shared channel, by UID. A hook may name a user who is gone from `irc.users`. */
  readonly relayedUsers = new Map<string, User>();
  /** The form in which this IRCd stores each shared list entry. */
  readonly storedForms = new WeakMap<ListEntry, StoredEntry>();
  /** This network's users as they were last judged. A clone that comes or goes drops one. See `policy/ban-lists.ts`. */
  readonly judgedUsers = new WeakMap<User, UserVersion>();
  /** How many rounds each current fight has had. See `policy/fights.ts`. */
  readonly fightRounds = new ExpiringMap<number>();
  /** The real users who can have no clone here for now. */
  readonly absences = new Map<User, Absence>();
  /** How often services have lately killed each user's clone, by the user's network and UID. */
  readonly killsByServices = new ExpiringMap<number>();
  /** Whether Relay has given up a fight or failed to send something here, so that a channel may be out of line. */
  mayDiffer = false;
  /** See `sync/join-throttle.ts`. */
  burstingServer: Server | undefined;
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

  /** This turns false as soon as the link drops, which is before the disconnect hook runs. */
  get isConnected(): boolean {
    return this.irc.uplink === this.uplink;
  }

  has(user: User): boolean {
    return this.irc.users.get(user.uid) === user;
  }

  /** The user, or their clone, if either is on this network. */
  userOrClone(real: User): User | undefined {
    return this.cloneOf(real)?.user ?? (this.has(real) ? real : undefined);
  }

  cloneOf(real: User): Clone | undefined {
    const clone = this.byReal.get(real);
    return clone && this.has(clone.user) ? clone : undefined;
  }

  /** This also finds a clone that the IRCd has just removed, until `forgetClone` is called. */
  cloneWithUid(uid: string): Clone | undefined {
    return this.byUid.get(uid);
  }

  cloneWithNick(nick: string): Clone | undefined {
    return this.byNick.size > 0 ? this.byNick.get(this.irc.toLower(nick)) : undefined;
  }

  /** The real user with this UID, or the one whose clone has it. */
  realUser(uid: string): User | undefined {
    const user = this.irc.users.get(uid);
    return isRealUser(user) ? user : this.byUid.get(uid)?.real;
  }

  clones(): Clone[] {
    return [...this.byUid.values()];
  }

  addClone(clone: Clone): void {
    clone.home.judgedUsers.delete(clone.real);
    this.byReal.set(clone.real, clone);
    this.byUid.set(clone.user.uid, clone);
    this.byNick.set(this.irc.toLower(clone.nick), clone);
  }

  forgetClone(clone: Clone): void {
    clone.home.judgedUsers.delete(clone.real);
    const nick = this.irc.toLower(clone.nick);
    if (this.byReal.get(clone.real) === clone) this.byReal.delete(clone.real);
    if (this.byNick.get(nick) === clone) this.byNick.delete(nick);
    this.byUid.delete(clone.user.uid);
  }

  reindexNick(clone: Clone): void {
    this.forgetClone(clone);
    clone.nick = clone.user.nick;
    this.addClone(clone);
  }
}
