import { fold, modeTable } from './dialects.ts';
import { HUB } from './servers/common.ts';

export { HUB };

export const messageId = (text) => /\bm\d+ /.exec(text)?.[0];

/**
 * The state of one simulated network. Its dialect's `family` reads and writes its lines. It shares no code with
 * Trestle: all that it knows of Trestle's side comes from lines.
 */
export class Network {
  users = new Map();
  channels = new Map();
  /** The servers other than the hub, by SID. */
  servers = new Map();
  /** Lines on their way, in each direction. */
  outbox = [];
  inbox = [];
  connection;
  linked = false;
  /** What Trestle sent that a real server would refuse or cut. */
  faults = [];
  /** Every message that Trestle's clients have sent to a channel. */
  heard = [];
  /** The ids of the messages that a channel's modes have stopped, or whose sender had just been killed. */
  stopped = new Set();
  /** The real names of the users whom Trestle has kicked. */
  kicked = new Set();
  /** The users of its own that lost a nick collision with one of Trestle's. */
  harmed = [];
  /** Every UID and SID that there has been, since a line may still name one that has gone. */
  known = new Set();
  serial = 0;
  folded = new Map();

  constructor(name, dialect, now) {
    Object.assign(this, {
      name,
      dialect,
      now,
      hubName: `hub.${name}`,
      modes: modeTable(dialect),
      announce: dialect.family.announce,
    });
  }

  fold(name) {
    if (!this.folded.has(name)) this.folded.set(name, fold(this.dialect.caseMapping, name));
    return this.folded.get(name);
  }

  letterOf(name) {
    return [...this.modes].find(([, mode]) => mode.name === name)?.[0];
  }

  channel(name) {
    return this.channels.get(this.fold(name));
  }

  userByNick(nick) {
    return [...this.users.values()].find((user) => this.fold(user.nick) === this.fold(nick));
  }

  send(line) {
    if (this.linked) this.outbox.push(line);
  }

  /** Notes a message, or a later piece of a long one, that reaches nobody. */
  stop(text) {
    const start = this.heard.at(-1)?.text ?? '';
    if (!text.startsWith('... ')) this.stopped.add(messageId(text));
    else if (!start.endsWith('end')) this.stopped.add(messageId(start));
  }

  accept(connection) {
    this.connection = connection;
    connection.onLine = (line) => this.inbox.push(Buffer.from(line, 'latin1').toString());
    connection.onClose = () => this.connection === connection && this.lose();
    this.outbox.push(...this.announce.greeting(this));
  }

  /** The link has gone, with all that was on its way. */
  lose() {
    for (const [sid, { ours }] of this.servers) if (!ours) this.removeServer(sid);
    Object.assign(this, { connection: undefined, linked: false, inbox: [], outbox: [] });
  }

  burst() {
    const { announce } = this;
    const leaves = [...this.servers].filter(([, { ours }]) => ours);
    this.linked = true;
    announce.burstStart(this);
    for (const [sid, { name }] of leaves) announce.server(this, sid, name);
    for (const user of this.users.values()) this.introduce(user);
    for (const channel of this.channels.values()) announce.channel(this, channel);
    for (const sid of [...leaves.map(([leaf]) => leaf), HUB]) announce.burstEnd(this, sid);
  }

  introduce(user) {
    this.announce.user(this, user);
    if (user.away) this.announce.away(this, user);
  }

  sendJoin(sid, channel, uids) {
    this.announce.members(this, sid, channel, uids);
  }

  /**
   * Gives a user from another server a nick, which someone may hold. The newer nick loses, or the older if both seem to
   * be the same person. Of equal ones, both lose.
   */
  takeNick(user, nick, ts) {
    const { isSamePerson, loseNick, prefersNewcomer } = this.dialect.family;
    const holder = [...this.users.values()].find(
      (other) => other !== user && this.fold(other.nick) === this.fold(nick),
    );
    const isPreferred = holder && !user.nick && prefersNewcomer?.(user, holder);
    Object.assign(user, { nick, ts });
    if (!holder) return;
    const lead = isPreferred ? Math.abs(holder.ts - ts) : (holder.ts - ts) * (isSamePerson(user, holder) ? -1 : 1);
    for (const [loser, winner] of [lead >= 0 && [holder, user], lead <= 0 && [user, holder]].filter(Boolean)) {
      if (loser.ours) this.harmed.push(`${this.name}: ${loser.realname} lost the nick ${nick} to ${winner.uid}`);
      const queued = this.outbox.length;
      loseNick(this, loser, winner);
      // Trestle has not yet heard of a user who is just returning from a netsplit.
      if (loser === user && user.ours) this.outbox.length = queued;
    }
  }

  addChannel(name, ts) {
    const channel = { name, ts, members: new Map(), settings: new Map(), lists: [], topic: '', topicTs: 0, setter: '' };
    this.channels.set(this.fold(name), channel);
    return channel;
  }

  lowerTs(channel, ts) {
    Object.assign(channel, { ts, settings: new Map(), lists: [] });
    for (const { status } of channel.members.values()) status.clear();
  }

  leave(channel, uid) {
    channel.members.delete(uid);
    if (channel.members.size === 0) this.channels.delete(this.fold(channel.name));
  }

  removeUser(uid) {
    for (const channel of this.channels.values()) if (channel.members.has(uid)) this.leave(channel, uid);
    this.users.delete(uid);
  }

  removeServer(sid) {
    for (const uid of this.users.keys()) if (uid.startsWith(sid)) this.removeUser(uid);
    this.servers.delete(sid);
  }

  /** Returns whether it changed anything. */
  setMode(channel, adding, letter, argument) {
    return this.applyMode(channel, { adding, letter, argument }).length > 0;
  }

  /** Returns the changes that this one has caused, as the server would pass them on. */
  applyMode(channel, { adding, letter, argument }) {
    const { excludes, storedMask, namesStoredMask, listsAreCaseSensitive } = this.dialect.family;
    const { kind } = this.modes.get(letter);
    if (kind === 'status') {
      const status = channel.members.get(argument)?.status;
      if (!status || status.has(letter) === adding) return [];
      status[adding ? 'add' : 'delete'](letter);
      return [{ adding, letter, argument }];
    }
    if (kind === 'list') {
      const mask = storedMask?.(argument) ?? argument;
      const isSame = (other) => (listsAreCaseSensitive ? other === mask : this.fold(other) === this.fold(mask));
      const at = channel.lists.findIndex((entry) => entry.letter === letter && isSame(entry.mask));
      if (at >= 0 === adding) return [];
      if (adding) channel.lists.push({ letter, mask });
      const [removed] = adding ? [] : channel.lists.splice(at, 1);
      return [{ adding, letter, argument: namesStoredMask && removed ? removed.mask : mask }];
    }
    const held = channel.settings.get(letter);
    if (adding ? held === argument : held === undefined) return [];
    if (adding) channel.settings.set(letter, argument);
    else channel.settings.delete(letter);
    const excluded = adding && channel.settings.delete(excludes?.[letter]);
    return [
      { adding, letter, argument },
      ...(excluded ? [{ adding: false, letter: excludes[letter], argument: null }] : []),
    ];
  }
}
