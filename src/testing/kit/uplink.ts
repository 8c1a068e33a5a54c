import { type Clock, unixTime } from '../../clock.ts';
import { StaleLineError } from '../../errors.ts';
import type { Emit } from '../../hooks/catalogue.ts';
import type { ServerBan } from '../../network/protocol.ts';
import { createChanges } from '../../state/changes.ts';
import type { Events } from '../../state/events.ts';
import type { ModeChange } from '../../state/modes.ts';
import type { Declaration } from '../../state/profile.ts';
import { State } from '../../state/state.ts';
import type { Actor, Server, User } from '../../state/views.ts';
import type { MemoryConnection } from '../memory-wire.ts';
import { display, type Hook, prefixOf, type Shown } from './display.ts';
import { applyChange, type Change, decode, encode, type Hello, introduction } from './protocol.ts';

export const LINK_PASSWORD = 'memory-link-password';

/** An IRCd in memory. In its own state, `internal` marks its own side of the link. */
export class Uplink {
  readonly state: State;
  readonly serverBans: ServerBan[] = [];
  readonly rawLines: string[] = [];
  /** By UID: who is told what. */
  readonly screens = new Map<string, (shown: Shown) => void>();
  /** What Trestle sent that could not be applied. */
  readonly faults: unknown[] = [];
  accepting = true;
  /** Counts lines both ways, so that a test can tell when the link has gone quiet. */
  traffic = 0;
  private readonly events: Events;
  private readonly known = new Map<string, Actor>();
  private connection: MemoryConnection | undefined;
  private peer: Server | undefined;

  constructor(
    name: string,
    declaration: Declaration,
    private readonly clock: Clock,
  ) {
    this.state = new State('1AA', name, 'Test server');
    this.state.uplink = this.state.me;
    this.state.declare(declaration);
    const emit = (...hook: Hook) => {
      const id = hook[1] === 'UID' ? hook[2].uid : hook[1] === 'SERVER' ? hook[2].sid : hook[0];
      const actor = this.state.users.get(id) ?? this.state.servers.get(id);
      if (actor) this.known.set(id, actor);
      for (const shown of display(this.state, this.known, ...hook)) this.show(shown);
    };
    this.events = createChanges({ state: this.state, emit: emit as Emit, now: () => this.now() });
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

  private show(shown: Shown): void {
    for (const uid of new Set(shown.to)) this.screens.get(uid)?.(shown);
  }

  /** As on a real network, a message crosses the link only if someone there is to get it. */
  private concernsPeer(change: Change): boolean {
    if (change[0] === 'invite') return !change[2].internal;
    if (change[0] !== 'message') return true;
    const target = change[3];
    const channel = this.state.channels.get(target) ?? this.state.channels.get(target.slice(1));
    const audience = channel ? [...channel.members.keys()] : [target];
    return audience.some((one) => !this.state.findUser(one)?.internal);
  }

  private send(command: string, json = ''): void {
    this.traffic++;
    this.connection?.feed(`${command} :${json}\r\n`);
  }

  private split(): void {
    const { peer } = this;
    this.peer = this.connection = undefined;
    if (peer) this.events.squit(this.state.me, peer, 'Link closed');
  }

  private receive(line: string): void {
    this.traffic++;
    const [, command, json = ''] = /^(\S+)(?: :(.*))?$/s.exec(line) ?? [];
    try {
      if (command === 'HELLO') this.burst(decode(json, this.state));
      else if (command === 'PING') this.send('PONG');
      else if (command === 'CHANGE') this.follow(decode(json, this.state));
      else if (command === 'SERVERBAN') this.serverBans.push(decode(json, this.state));
      else if (command === 'NUMERIC') {
        const [server, code, user, params] = decode<[Server, string, User, string[]]>(json, this.state);
        this.show({ to: [user.uid], from: server.name, command: code, params: [user.nick, ...params] });
      } else if (command === 'OPERNOTICE') {
        const [source, text] = decode<[Actor, string]>(json, this.state);
        for (const { uid, nick, isOper } of this.state.users.values())
          if (isOper)
            this.show({ to: [uid], from: prefixOf(source), command: 'NOTICE', params: [nick, `*** ${text}`] });
      } else this.rawLines.push(line);
    } catch (error) {
      if (!(error instanceof StaleLineError)) this.faults.push(error);
    }
  }

  private follow(change: Change): void {
    if (change[0] === 'squit' && change[2] === this.peer) return;
    const claim = change[0] === 'user' ? change[2] : change[0] === 'nick' && { uid: change[1].uid, nick: change[2] };
    const holder = claim && this.state.nicks.get(claim.nick);
    applyChange(this.events, change);
    // The two crossed on the link, and the newcomer loses.
    const loser = claim && holder && holder.uid !== claim.uid && this.state.users.get(claim.uid);
    if (loser) this.commit('save', this.state.me, loser);
  }

  private burst({ sid, name, description }: Hello): void {
    const { state } = this;
    const { me } = state;
    const tell = (...change: Change) => this.send('CHANGE', encode(change));
    this.send('HELLO', encode({ sid: me.sid, name: me.name, description: me.description, password: LINK_PASSWORD }));
    for (const server of state.servers.values())
      if (server.uplink) tell('server', server.uplink, server.sid, server.name, server.description);
    for (const user of state.users.values()) {
      tell(...introduction(user));
      if (user.away) tell('away', user, user.away);
      if (user.certfp) tell('tls', user, user.certfp);
    }
    const lists = [...state.profile.channelModes].filter(({ kind }) => kind === 'list');
    for (const channel of state.channels.values()) {
      const members = Array.from(channel.members, ([uid, status]) => [status, uid] as const);
      const modes = [
        ...Array.from(channel.modes, ([letter, argument]): ModeChange => [`+${letter}`, argument]),
        ...lists.flatMap(({ letter }) => channel.list(letter).map((mask): ModeChange => [`+${letter}`, mask])),
      ];
      tell('join', me, { channel: channel.name, ts: channel.ts, members, modes });
      if (channel.topic)
        tell('topic', me, channel, channel.topic, { setter: channel.topicSetter, ts: channel.topicTs });
    }
    this.peer = state.addServer(me, sid, name, description, false);
    this.known.set(sid, this.peer);
    tell('endBurst', me);
  }
}
