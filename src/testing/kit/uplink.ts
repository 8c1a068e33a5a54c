import { type Clock, unixTime } from '../../clock.ts';
import { StaleLineError } from '../../errors.ts';
import type { Emit } from '../../hooks/catalogue.ts';
import { createChanges } from '../../state/changes.ts';
import type { Events } from '../../state/events.ts';
import type { ModeChange } from '../../state/modes.ts';
import type { Declaration } from '../../state/profile.ts';
import { State } from '../../state/state.ts';
import type { Actor, Server, User } from '../../state/views.ts';
import type { MemoryConnection } from '../memory-wire.ts';
import { type ClientLine, clientLinesFor, type Hook, prefixOf } from './client-lines.ts';
import { applyChange, type Change, decode, encode, type Hello, userIntroduction } from './protocol.ts';
import { type ServicesRequest, UplinkServices } from './uplink-services.ts';

export const LINK_PASSWORD = 'memory-link-password';

/** An IRCd in memory. In its own state, `internal` marks its own side of the link. */
export class Uplink {
  readonly state: State;
  readonly services: UplinkServices;
  readonly rawLines: string[] = [];
  /** Maps each test user's UID to the function that receives their lines. */
  readonly receivers = new Map<string, (line: ClientLine) => void>();
  /** Errors from lines that Trestle sent and that could not be applied. */
  readonly errors: unknown[] = [];
  accepting = true;
  /** Counts lines both ways, so that a test can tell when the link has gone quiet. */
  lineCount = 0;
  /** Changes this side alone. */
  readonly events: Events;
  private readonly known = new Map<string, Actor>();
  private connection: MemoryConnection | undefined;
  private peer: Server | undefined;

  constructor(
    name: string,
    declaration: Declaration,
    private readonly clock: Clock,
    enforceBans = false,
  ) {
    this.state = new State('1AA', name, 'Test server');
    this.state.uplink = this.state.me;
    this.state.declare(declaration);
    const emit = (...hook: Hook) => {
      const id = hook[1] === 'UID' ? hook[2].uid : hook[1] === 'SERVER' ? hook[2].sid : hook[0];
      const actor = this.state.users.get(id) ?? this.state.servers.get(id);
      if (actor) this.known.set(id, actor);
      for (const line of clientLinesFor(this.state, this.known, ...hook)) this.deliver(line);
    };
    this.events = createChanges({
      state: this.state,
      emit: emit as Emit,
      now: () => this.now(),
      after: (seconds, task) => clock.after(seconds * 1000, task),
    });
    this.services = new UplinkServices(this, enforceBans);
  }

  now(): number {
    return unixTime(this.clock);
  }

  /** Makes a change on this side, and tells Trestle. */
  commit(...change: Change): void {
    const json = encode(change);
    applyChange(this.events, change);
    if (this.peer && this.concernsPeer(change)) this.send('CHANGE', json);
  }

  /** The change that joins a user to a channel. The first to join gets ops, and the channel `+nt`. */
  joinOf(user: User, name: string): Change {
    const channel = this.state.channels.get(name);
    const { channelModes } = this.state.profile;
    const members = [[channel ? '' : (channelModes.letterOf('op') ?? ''), user.uid] as const];
    const modes = channel ? [] : channelModes.parse(['+nt']);
    return ['join', user, { channel: name, ts: channel?.ts ?? this.now(), members, modes }];
  }

  sendLine(line: string): void {
    this.lineCount++;
    this.connection?.feed(`${line}\r\n`);
  }

  accept(connection: MemoryConnection): void {
    if (!this.accepting) {
      connection.drop('the connection was refused');
      return;
    }
    this.connection = connection;
    connection.onLine = (line) => this.receive(line);
    connection.onClose = () => this.split();
  }

  drop(): void {
    this.connection?.drop();
  }

  private deliver(line: ClientLine): void {
    for (const uid of new Set(line.to)) this.receivers.get(uid)?.(line);
  }

  /** As on a real network, a message crosses the link only if someone there is to get it. */
  private concernsPeer(change: Change): boolean {
    if (change[0] === 'invite') return !change[2].internal;
    if (change[0] !== 'message') return true;
    const target = change[3];
    const channel = this.state.channels.get(target) ?? this.state.channels.get(target.slice(1));
    const recipients = channel ? [...channel.members.keys()] : [target];
    return recipients.some((one) => !this.state.findUser(one)?.internal);
  }

  private send(command: string, json = ''): void {
    this.sendLine(`${command} :${json}`);
  }

  private split(): void {
    const { peer } = this;
    this.peer = this.connection = undefined;
    this.services.unlinked();
    if (peer) this.events.squit(this.state.me, peer, 'Link closed');
  }

  private receive(line: string): void {
    this.lineCount++;
    const [, command, json = ''] = /^(\S+)(?: :(.*))?$/s.exec(line) ?? [];
    try {
      if (command === 'HELLO') this.burst(decode(json, this.state));
      else if (command === 'PING') this.send('PONG');
      else if (command === 'CHANGE') this.applyFromTrestle(decode(json, this.state));
      else if (command === 'REQUEST') this.services.take(...decode<ServicesRequest>(json, this.state));
      else if (command === 'NUMERIC') {
        const [server, code, user, params] = decode<[Server, string, User, string[]]>(json, this.state);
        this.deliver({ to: [user.uid], from: server.name, command: code, params: [user.nick, ...params] });
      } else if (command === 'OPERNOTICE') {
        const [source, text] = decode<[Actor, string]>(json, this.state);
        for (const { uid, nick, isOper } of this.state.users.values())
          if (isOper)
            this.deliver({ to: [uid], from: prefixOf(source), command: 'NOTICE', params: [nick, `*** ${text}`] });
      } else this.rawLines.push(line);
    } catch (error) {
      if (!(error instanceof StaleLineError)) this.errors.push(error);
    }
  }

  private applyFromTrestle(change: Change): void {
    if (change[0] === 'squit' && change[2] === this.peer) return;
    const wanted = change[0] === 'user' ? change[2] : change[0] === 'nick' && { uid: change[1].uid, nick: change[2] };
    const holder = wanted && this.state.nicks.get(wanted.nick);
    applyChange(this.events, change);
    // Both sides took the nick at the same time, and Trestle's client loses the collision.
    const loser = wanted && holder && holder.uid !== wanted.uid && this.state.users.get(wanted.uid);
    if (loser) this.commit('save', this.state.me, loser);
  }

  private burst({ sid, name, description }: Hello): void {
    const { state } = this;
    const { me } = state;
    const sendChange = (...change: Change) => this.send('CHANGE', encode(change));
    this.send('HELLO', encode({ sid: me.sid, name: me.name, description: me.description, password: LINK_PASSWORD }));
    for (const server of state.servers.values())
      if (server.uplink) sendChange('server', server.uplink, server.sid, server.name, server.description);
    for (const user of state.users.values()) {
      sendChange(...userIntroduction(user));
      if (user.away) sendChange('away', user, user.away);
      if (user.certfp) sendChange('tls', user, user.certfp);
    }
    const lists = [...state.profile.channelModes].filter(({ kind }) => kind === 'list');
    for (const channel of state.channels.values()) {
      const members = Array.from(channel.members, ([uid, status]) => [status, uid] as const);
      const modes = [
        ...Array.from(channel.modes, ([letter, argument]): ModeChange => [`+${letter}`, argument]),
        ...lists.flatMap(({ letter }) => channel.list(letter).map((mask): ModeChange => [`+${letter}`, mask])),
      ];
      sendChange('join', me, { channel: channel.name, ts: channel.ts, members, modes });
      if (channel.topic)
        sendChange('topic', me, channel, channel.topic, { setter: channel.topicSetter, ts: channel.topicTs });
    }
    for (const ban of state.serverBans) sendChange('serverBan', me, ban);
    this.peer = state.addServer(me, sid, name, description, false);
    this.known.set(sid, this.peer);
    sendChange('endBurst', me);
  }
}
