import { userRecord } from '../../state/change-context.ts';
import type { Changes } from '../../state/changes.ts';
import type { State } from '../../state/state.ts';
import type { Channel, Server, User } from '../../state/views.ts';
import { nameOf, UNKNOWN } from '../../state/views.ts';
import { oneLine } from '../../wire/line.ts';
import type { BotEvents, Person } from './protocol.ts';
import type { WantedChannels } from './wanted-channels.ts';

/** How long a user who shares no channel is remembered, so that a slow command can still answer them. */
const OUTSIDER_SECONDS = 60;

/** Other services allow any text in a name, and an IPv6 host may start with a colon. */
const asWord = (name: string) =>
  oneLine(name)
    .replaceAll(' ', '_')
    .replace(/^(?=:|$)/, '0');

/** Users are looked up by nick or by UID, so no nick may look like a UID here, such as `0:7`. */
const asNick = (name: string) => asWord(name).replace(/^0:(?=\d+$)/, '0_');

const contradicts = (known: string, seen: string | undefined) => !!seen && known !== UNKNOWN && seen !== known;

interface SessionAccess {
  readonly state: State;
  readonly changes: Changes;
  readonly wanted: WantedChannels;
  loggedOut(user: User): void;
  now(): number;
  after(seconds: number, task: () => void): () => void;
}

/** Keeps the state to what a bot can see: its own channels, and the people in them. */
export class VisibleUsers {
  readonly events: BotEvents;
  self: User | undefined;
  private readonly byId = new Map<string, User>();
  private readonly ids = new WeakMap<User, string>();
  /** When each user who shares no channel was last seen. */
  private readonly lastSeenOutsideChannels = new Map<User, number>();
  private sweeping = false;
  private serial = 0;

  constructor(private readonly session: SessionAccess) {
    const { changes } = session;
    this.events = {
      ...changes,
      join: (source, join) => {
        const members = [...join.members];
        const isKnown = session.state.channels.has(join.channel);
        if (!isKnown && !members.some(([, uid]) => uid === this.self?.uid)) return;
        changes.join(source, { ...join, members });
        if (!isKnown) session.wanted.joined(join.channel);
      },
      part: (user, channels, text) => {
        const left = [...channels];
        changes.part(user, left, text);
        for (const channel of left) {
          if (user === this.self) session.wanted.left(channel.name);
          this.forgetIfOutOfSight(user, channel);
        }
      },
      kick: (source, channel, user, text) => {
        changes.kick(source, channel, user, text);
        if (user === this.self) session.wanted.left(channel.name, `kicked by ${nameOf(source)} (${text})`);
        this.forgetIfOutOfSight(user, channel);
      },
      nick: (user, nick, ts) => changes.nick(user, asNick(nick), ts),
      quit: (user, text) => this.forget(user, text),
    };
  }

  idOf(user: User): string | undefined {
    return this.ids.get(user);
  }

  findById(id: string): User | undefined {
    return this.byId.get(id);
  }

  see(server: Server, { id, nick, ident, host, realname }: Person): User {
    const person = {
      id,
      nick: asNick(nick),
      ident: ident && asWord(ident),
      host: host && asWord(host),
      realname: realname && oneLine(realname),
    };
    const known = this.findKnown(person);
    const user = known ?? this.addUser(server, person);
    if (known) this.update(known, person);
    if (user.channels.size === 0 && !user.internal) this.forgetLater(user);
    return user;
  }

  private findKnown({ id, nick, ident, host }: Person): User | undefined {
    if (id !== undefined) return this.byId.get(id);
    const user = this.session.state.nicks.get(nick);
    if (!user || user.internal) return user;
    if (user.channels.size === 0) {
      if (user.ident !== ident || user.host !== host) return void this.forget(user);
      this.dropPrivileges(user);
    }
    // Some channels hide a member's quit, and the nick is then free for anyone.
    else if (contradicts(user.ident, ident) || contradicts(user.host, host)) this.dropPrivileges(user);
    return user;
  }

  private dropPrivileges(user: User): void {
    const { state, changes } = this.session;
    const { login } = user;
    userRecord(state, user).login = '';
    if (login) this.session.loggedOut(user);
    changes.servicesLogin(user, '');
    changes.userModes(
      user,
      user,
      Array.from(user.modes, (letter) => [`-${letter}`, null]),
    );
  }

  private addUser(server: Server, { id, nick, ident = UNKNOWN, host = UNKNOWN, realname = nick }: Person): User {
    // No nick can look like this, so nobody can pose as a UID.
    const uid = `0:${this.serial++}`;
    const ts = Math.floor(this.session.now() / 1000);
    const user = this.session.changes.user(server, {
      uid,
      nick,
      ts,
      ident,
      host,
      realhost: host,
      ip: '0.0.0.0',
      realname,
      modes: '',
    });
    if (id !== undefined) {
      this.byId.set(id, user);
      this.ids.set(user, id);
    }
    return user;
  }

  private update(user: User, { nick, ident, host, realname }: Person): void {
    const { changes } = this.session;
    if (nick !== user.nick) changes.nick(user, nick, Math.floor(this.session.now() / 1000));
    for (const [field, value] of [
      ['ident', ident],
      ['realhost', host],
      ['host', host],
      ['realname', realname],
    ] as const) {
      if (value) changes.update(user, user, field, value);
    }
  }

  /** `user` has just left `channel`. If that is the bot, it can no longer see the other members either. */
  private forgetIfOutOfSight(user: User, channel: Channel): void {
    const { state, changes } = this.session;
    const lost: (User | undefined)[] =
      user === this.self ? Array.from(channel.members.keys(), (uid) => state.users.get(uid)) : [user];
    for (const other of lost) {
      if (other?.channels.has(channel)) changes.part(other, [channel], 'The bot has left the channel');
      if (other?.channels.size === 0) this.forget(other);
    }
  }

  private forget(user: User, text = 'Out of sight'): void {
    if (user === this.self) return;
    this.lastSeenOutsideChannels.delete(user);
    this.byId.delete(this.ids.get(user) ?? '');
    if (this.session.state.users.get(user.uid) === user) this.session.changes.quit(user, text);
  }

  private forgetLater(user: User): void {
    this.lastSeenOutsideChannels.set(user, this.session.now());
    if (!this.sweeping) this.sweepLater();
  }

  private sweepLater(): void {
    this.sweeping = true;
    this.session.after(OUTSIDER_SECONDS, () => {
      for (const [user, seenAt] of this.lastSeenOutsideChannels) {
        if (user.channels.size > 0) this.lastSeenOutsideChannels.delete(user);
        else if (this.session.now() - seenAt >= OUTSIDER_SECONDS * 1000) this.forget(user);
      }
      this.sweeping = false;
      if (this.lastSeenOutsideChannels.size > 0) this.sweepLater();
    });
  }
}
