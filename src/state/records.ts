import type { Profile } from './profile.ts';
import { ServerUsers } from './server-users.ts';
import { type ChannelLink, UserChannels } from './user-channels.ts';
import type { Origin, Server, User } from './views.ts';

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
    readonly network: { readonly profile: Profile },
  ) {
    this.bursting = !internal;
  }

  get kind(): 'server' {
    return 'server';
  }

  get id(): string {
    return this.sid;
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

export class UserRecord implements User {
  readonly uid: string;
  nick: string;
  ts: number;
  ident: string;
  host: string;
  realhost: string;
  readonly ip: string;
  realname: string;
  opertype: string;
  servicesAccount: string;
  secure: boolean;
  readonly origin: Origin | undefined;
  away = '';
  login = '';
  certfp = '';
  service: string | undefined = undefined;
  lastJoined: ChannelLink | undefined = undefined;
  /** Its place among its server's users. */
  seat = 0;

  constructor(
    readonly server: ServerRecord,
    user: NewUser,
    public modes: string,
  ) {
    this.uid = user.uid;
    this.nick = user.nick;
    this.ts = user.ts;
    this.ident = user.ident;
    this.host = user.host;
    this.realhost = user.realhost === user.host ? user.host : user.realhost;
    this.ip = user.ip === user.realhost ? this.realhost : user.ip;
    this.realname = user.realname;
    this.opertype = this.isOper ? user.opertype || DEFAULT_OPERTYPE : '';
    this.servicesAccount = user.servicesAccount ?? '';
    this.secure = user.secure ?? false;
    this.origin = user.origin;
  }

  get kind(): 'user' {
    return 'user';
  }

  get id(): string {
    return this.uid;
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
}
