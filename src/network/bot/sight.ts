import { userRecord } from '../../state/change-context.ts';
import type { Changes } from '../../state/changes.ts';
import type { State } from '../../state/state.ts';
import type { Channel, Server, User } from '../../state/views.ts';
import { oneLine } from '../../wire/line.ts';
import { type BotEvents, type Person, UNKNOWN } from './protocol.ts';

/** Long enough for a slow command to answer someone who wrote in private. */
const STRANGER_SECONDS = 60;

/** Other services allow any text in a name, and an IPv6 host may start with a colon. */
const asWord = (name: string) =>
  oneLine(name)
    .replaceAll(' ', '_')
    .replace(/^(?=:|$)/, '0');

/** UIDs here look like `0:7`, and a user can be looked up by either. */
const asNick = (name: string) => asWord(name).replace(/^0:(?=\d+$)/, '0_');

const contradicts = (known: string, seen: string | undefined) => !!seen && known !== UNKNOWN && seen !== known;

interface Surroundings {
  readonly state: State;
  readonly changes: Changes;
  readonly pendingJoins: Map<string, number>;
  loggedOut(user: User): void;
  now(): number;
  after(seconds: number, task: () => void): () => void;
}

/** Keeps the state to what a bot can see: its own channels, and the people in them. */
export class Sight {
  readonly events: BotEvents;
  self: User | undefined;
  private readonly byId = new Map<string, User>();
  private readonly ids = new WeakMap<User, string>();
  /** When each user who shares no channel was last seen. */
  private readonly strangers = new Map<User, number>();
  private sweeping = false;
  private serial = 0;

  constructor(private readonly around: Surroundings) {
    const { changes } = around;
    this.events = {
      ...changes,
      join: (source, join) => {
        const members = [...join.members];
        const ours = around.state.channels.has(join.channel) || members.some(([, uid]) => uid === this.self?.uid);
        if (ours) changes.join(source, { ...join, members });
        if (ours) around.pendingJoins.delete(around.state.profile.fold(join.channel));
      },
      part: (user, channels, text) => {
        const left = [...channels];
        changes.part(user, left, text);
        for (const channel of left) this.loseSight(user, channel);
      },
      kick: (source, channel, user, text) => {
        changes.kick(source, channel, user, text);
        this.loseSight(user, channel);
      },
      nick: (user, nick, ts) => changes.nick(user, asNick(nick), ts),
      quit: (user, text) => this.forget(user, text),
    };
  }

  idOf(user: User): string | undefined {
    return this.ids.get(user);
  }

  see(server: Server, { id, nick, ident, host, realname }: Person): User {
    const person = {
      id,
      nick: asNick(nick),
      ident: ident && asWord(ident),
      host: host && asWord(host),
      realname: realname && oneLine(realname),
    };
    const known = this.recognise(person);
    const user = known ?? this.meet(server, person);
    if (known) this.update(known, person);
    if (user.channels.size === 0 && !user.internal) this.watchStranger(user);
    return user;
  }

  private recognise({ id, nick, ident, host }: Person): User | undefined {
    if (id !== undefined) return this.byId.get(id);
    const user = this.around.state.nicks.get(nick);
    if (!user || user.internal) return user;
    if (user.channels.size === 0) {
      if (user.ident !== ident || user.host !== host) return void this.forget(user);
      this.distrust(user);
    }
    // Some channels hide a member's quit, and the nick is then free for anyone.
    else if (contradicts(user.ident, ident) || contradicts(user.host, host)) this.distrust(user);
    return user;
  }

  private distrust(user: User): void {
    const { state, changes } = this.around;
    const { login } = user;
    userRecord(state, user).login = '';
    if (login) this.around.loggedOut(user);
    changes.servicesLogin(user, '');
    changes.userModes(
      user,
      user,
      Array.from(user.modes, (letter) => [`-${letter}`, null]),
    );
  }

  private meet(server: Server, { id, nick, ident = UNKNOWN, host = UNKNOWN, realname = nick }: Person): User {
    // No nick can look like this, so nobody can pose as a UID.
    const uid = `0:${this.serial++}`;
    const ts = Math.floor(this.around.now() / 1000);
    const user = this.around.changes.user(server, {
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
    const { changes } = this.around;
    if (nick !== user.nick) changes.nick(user, nick, Math.floor(this.around.now() / 1000));
    for (const [field, value] of [
      ['ident', ident],
      ['realhost', host],
      ['host', host],
      ['realname', realname],
    ] as const) {
      if (value) changes.update(user, user, field, value);
    }
  }

  /** `user` has just left `channel`. If that is the bot, so have all the others, as far as it can tell. */
  private loseSight(user: User, channel: Channel): void {
    const { state, changes } = this.around;
    const lost: (User | undefined)[] =
      user === this.self ? Array.from(channel.members.keys(), (uid) => state.users.get(uid)) : [user];
    for (const other of lost) {
      if (other?.channels.has(channel)) changes.part(other, [channel], 'The bot has left the channel');
      if (other?.channels.size === 0) this.forget(other);
    }
  }

  private forget(user: User, text = 'Out of sight'): void {
    if (user === this.self) return;
    this.strangers.delete(user);
    this.byId.delete(this.ids.get(user) ?? '');
    if (this.around.state.users.get(user.uid) === user) this.around.changes.quit(user, text);
  }

  private watchStranger(user: User): void {
    this.strangers.set(user, this.around.now());
    if (!this.sweeping) this.sweepLater();
  }

  private sweepLater(): void {
    this.sweeping = true;
    this.around.after(STRANGER_SECONDS, () => {
      for (const [user, seenAt] of this.strangers) {
        if (user.channels.size > 0) this.strangers.delete(user);
        else if (this.around.now() - seenAt >= STRANGER_SECONDS * 1000) this.forget(user);
      }
      this.sweeping = false;
      if (this.strangers.size > 0) this.sweepLater();
    });
  }
}
