import { capabLines, fold, modeTable } from './dialects.ts';

export const HUB = '1HB';
export const SAVED_TS = 100;

/**
 * The state of one simulated network, and the lines that it sends. It follows InspIRCd 3's rules, and shares no code
 * with Trestle: all that it knows of Trestle's side comes from lines.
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
  /** Every UID and SID that there has been, since a line may still name one that has gone. */
  known = new Set();
  serial = 0;
  folded = new Map();

  constructor(name, dialect, now) {
    Object.assign(this, { name, dialect, now, modes: modeTable(dialect) });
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

  accept(connection) {
    this.connection = connection;
    connection.onLine = (line) => this.inbox.push(Buffer.from(line, 'latin1').toString());
    connection.onClose = () => this.connection === connection && this.lose();
    this.outbox.push(...capabLines(this.dialect));
  }

  /** The link has gone, with all that was on its way. */
  lose() {
    for (const [sid, { ours }] of this.servers) if (!ours) this.removeServer(sid);
    Object.assign(this, { connection: undefined, linked: false, inbox: [], outbox: [] });
  }

  burst() {
    this.linked = true;
    this.send(`SERVER hub.${this.name} linkpass 0 ${HUB} :Simulated`);
    this.send(`:${HUB} BURST ${this.now()}`);
    for (const [sid, { name, ours }] of this.servers) if (ours) this.send(`:${HUB} SERVER ${name} ${sid} :Leaf`);
    for (const user of this.users.values()) this.introduce(user);
    for (const channel of this.channels.values()) this.syncChannel(channel);
    this.send(`:${HUB} ENDBURST`);
  }

  introduce({ uid, ts, nick, realhost, host, ident, ip, realname, oper, away }) {
    this.send(`:${uid.slice(0, 3)} UID ${uid} ${ts} ${nick} ${realhost} ${host} ${ident} ${ip} ${ts} +i :${realname}`);
    if (oper) this.send(`:${uid} OPERTYPE :Admin`);
    if (away) this.send(`:${uid} AWAY ${ts} :${away}`);
  }

  sendJoin(sid, channel, uids) {
    const settings = [...channel.settings];
    const modes = [`+${settings.map(([letter]) => letter).join('')}`, ...settings.flatMap(([, value]) => value ?? [])];
    const members = uids.map(
      (uid) => `${[...channel.members.get(uid).status].join('')},${uid}:${channel.members.get(uid).id}`,
    );
    this.send(`:${sid} FJOIN ${channel.name} ${channel.ts} ${modes.join(' ')} :${members.join(' ')}`);
  }

  syncChannel(channel) {
    const { name, ts, topic, topicTs, setter } = channel;
    this.sendJoin(HUB, channel, [...channel.members.keys()]);
    if (topicTs) this.send(`:${HUB} FTOPIC ${name} ${ts} ${topicTs} ${setter} :${topic}`);
    for (const { letter, mask } of channel.lists) this.send(`:${HUB} FMODE ${name} ${ts} +${letter} ${mask}`);
  }

  addChannel(name, ts) {
    const channel = { name, ts, members: new Map(), settings: new Map(), lists: [], topic: '', topicTs: 0, setter: '' };
    this.channels.set(this.fold(name), channel);
    return channel;
  }

  lowerTs(channel, ts) {
    Object.assign(channel, { ts, settings: new Map(), lists: [], topic: '', topicTs: 0, setter: '' });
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

  /** Returns whether it changed anything. In a merge, an argument counts only if it is lower than the one that is set. */
  setMode(channel, adding, letter, argument, merge = false) {
    const { kind, name } = this.modes.get(letter);
    if (kind === 'status') {
      const status = channel.members.get(argument)?.status;
      if (!status || status.has(letter) === adding) return false;
      status[adding ? 'add' : 'delete'](letter);
    } else if (kind === 'list') {
      const at = channel.lists.findIndex(
        (entry) => entry.letter === letter && this.fold(entry.mask) === this.fold(argument),
      );
      if (at >= 0 === adding) return false;
      if (adding) channel.lists.push({ letter, mask: argument });
      else channel.lists.splice(at, 1);
    } else {
      const held = channel.settings.get(letter);
      if (merge && held && argument && !(name === 'limit' ? Number(argument) < Number(held) : argument < held))
        return false;
      if (adding ? held === argument : held === undefined) return false;
      if (adding) channel.settings.set(letter, argument);
      else channel.settings.delete(letter);
    }
    return true;
  }
}
