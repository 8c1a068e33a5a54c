import { copyString } from './copy-string.ts';
import { UserChannels } from './membership.ts';
import type { Membership, MembershipTable, Row } from './membership-table.ts';
import type { Profile } from './profile.ts';
import { ServerUsers } from './server-users.ts';
import type { Origin, Server, User } from './views.ts';

/** What a record needs of the state that it is in. */
export interface Tables {
  readonly profile: Profile;
  readonly users: ReadonlyMap<string, UserRecord>;
  readonly memberships: MembershipTable;
}

export class ServerRecord implements Server {
  readonly downlinks = new Set<ServerRecord>();
  readonly users = new ServerUsers();
  bursting: boolean;
  origin: string | undefined = undefined;

  constructor(
    readonly sid: string,
    readonly name: string,
    readonly description: string,
    readonly uplink: ServerRecord | undefined,
    readonly internal: boolean,
    readonly network: Tables,
  ) {
    this.bursting = !internal;
  }

  get kind(): 'server' {
    return 'server';
  }

  get id(): string {
    return this.sid;
  }

  toJSON(): object {
    return { sid: this.sid, name: this.name };
  }
}

/** A user as a protocol module reports one. */
export interface NewUser {
  readonly uid: string;
  readonly nick: string;
  readonly ts: number;
  readonly ident: string;
  readonly host: string;
  readonly realhost: string;
  readonly ip: string;
  readonly realname: string;
  /** Mode letters, with or without a leading plus. */
  readonly modes: string;
  readonly opertype?: string;
  readonly servicesAccount?: string;
  readonly secure?: boolean;
  readonly origin?: Origin;
}

export const DEFAULT_OPERTYPE = 'IRC Operator';

const DETAILS = ['ident', 'host', 'realhost', 'ip', 'realname'] as const;
/** No field can hold a line feed, since one ends an IRC line. */
const SEPARATOR = '\n';

export class UserRecord implements User {
  readonly uid: string;
  // These four belong to the `MembershipTable`.
  number = 0;
  lastJoin: Row = 0;
  channelCount = 0;
  channelBits = 0;
  /** Set when the user leaves the network: the memberships at that moment, newest first. */
  lastMemberships: readonly Membership[] | undefined = undefined;
  nick: string;
  ts: number;
  linkTs: number;
  /**
   * The `DETAILS`, joined into one string. That takes 95 bytes a user less than five copies would, and five substrings
   * would keep the whole incoming line alive.
   */
  private details: string;
  opertype: string;
  servicesAccount: string;
  secure: boolean;
  readonly origin: Origin | undefined;
  revision = 0;
  away = '';
  login = '';
  certfp = '';
  service: string | undefined = undefined;
  /** Its position in `server.users`. */
  indexOnServer = 0;

  constructor(
    readonly serial: number,
    readonly server: ServerRecord,
    user: NewUser,
    public modes: string,
  ) {
    this.uid = copyString(user.uid);
    this.nick = copyString(user.nick);
    this.ts = user.ts;
    this.linkTs = user.ts;
    this.details = [user.ident, user.host, user.realhost, user.ip, user.realname].join(SEPARATOR);
    this.opertype = this.isOper ? user.opertype || DEFAULT_OPERTYPE : '';
    this.servicesAccount = copyString(user.servicesAccount ?? '');
    this.secure = user.secure ?? false;
    this.origin = user.origin;
  }

  get kind(): 'user' {
    return 'user';
  }

  get id(): string {
    return this.uid;
  }

  get ident(): string {
    return this.detail(0);
  }

  get host(): string {
    return this.detail(1);
  }

  get realhost(): string {
    return this.detail(2);
  }

  get ip(): string {
    return this.detail(3);
  }

  get realname(): string {
    return this.detail(4);
  }

  get channels(): UserChannels {
    return new UserChannels(this);
  }

  get hostmask(): string {
    return `${this.nick}!${this.ident}@${this.host}`;
  }

  get internal(): boolean {
    return this.server.internal;
  }

  get isOper(): boolean {
    return this.hasMode('oper');
  }

  hasMode(nameOrLetter: string): boolean {
    const letter = this.server.network.profile.userModes.letterOf(nameOrLetter);
    return letter !== undefined && this.modes.includes(letter);
  }

  /** Only names the user. The whole record would put the network's state, and hidden addresses, into a log. */
  toJSON(): object {
    return { uid: this.uid, hostmask: this.hostmask };
  }

  change(field: (typeof DETAILS)[number], value: string): void {
    this.details = DETAILS.map((name) => (name === field ? value : this[name])).join(SEPARATOR);
    this.revision++;
  }

  private detail(index: number): string {
    let start = 0;
    for (let i = 0; i < index; i++) start = this.details.indexOf(SEPARATOR, start) + 1;
    const end = this.details.indexOf(SEPARATOR, start);
    return this.details.slice(start, end < 0 ? undefined : end);
  }
}
