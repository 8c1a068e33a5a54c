import { StaleLineError } from '../../errors.ts';
import { defineProtocol, type Encoders, type Link, type ProtocolDefinition, row } from '../../network/protocol.ts';
import { ChannelRecord } from '../../state/channel.ts';
import type { Events } from '../../state/events.ts';
import type { Declaration } from '../../state/profile.ts';
import { type Channel, nameOf, type Server, type User } from '../../state/views.ts';
import { NO_TAGS } from '../../wire/tags.ts';
import type { ServicesRequest } from './uplink-services.ts';

/** One call of `Events`. Both ends of a memory link keep a state, and tell each other what they changed in it. */
export type Change = { [Name in keyof Events]: [Name, ...Parameters<Events[Name]>] }[keyof Events];

interface Tables {
  readonly users: ReadonlyMap<string, User>;
  readonly servers: ReadonlyMap<string, Server>;
  readonly channels: { get(name: string): Channel | undefined };
}

const escapeChar = (char: string) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** Encodes a value as ASCII JSON, with users, servers and channels replaced by their IDs or names. */
export function encode(value: unknown): string {
  return JSON.stringify(value, function (key) {
    // The replacer's second argument has been through toJSON, so the original is read from its parent.
    const part = this[key];
    if (part === undefined) return { $none: true };
    if (part?.kind === 'user' || part?.kind === 'server') return { $actor: part.id };
    return part instanceof ChannelRecord ? { $channel: part.name } : part;
  }).replace(/[^ -~]/g, escapeChar);
}

export function decode<Value>(json: string, { users, servers, channels }: Tables): Value {
  return JSON.parse(json, (_, part) => {
    if (part?.$none) return undefined;
    if (!part?.$actor && !part?.$channel) return part;
    const found = part.$actor ? (users.get(part.$actor) ?? servers.get(part.$actor)) : channels.get(part.$channel);
    if (!found) throw new StaleLineError(`${part.$actor ?? part.$channel} has gone`);
    return found;
  });
}

export function applyChange(events: Events, [name, ...args]: Change): void {
  (events[name] as (...args: unknown[]) => unknown)(...args);
}

/** The change that introduces a user to the other end of the link. */
export function userIntroduction(user: User): Change {
  const { uid, nick, ts, ident, host, realhost, ip, realname, modes, opertype, servicesAccount, secure } = user;
  const fields = { uid, nick, ts, ident, host, realhost, ip, realname, modes, opertype, servicesAccount, secure };
  return ['user', user.server, fields];
}

function encoders(link: Link): Encoders {
  const send = (command: string, value: unknown) => link.send('', command, [], encode(value));
  const sendChange = (...change: Change) => send('CHANGE', change);
  const request = (...what: ServicesRequest) => send('REQUEST', what);
  return {
    spawnClient: (user) => sendChange(...userIntroduction(user)),
    spawnServer: ({ uplink = link.me, sid, name, description }) => sendChange('server', uplink, sid, name, description),
    squit: (source, server, text) => sendChange('squit', source, server, text),
    sjoin: (server, { name, ts }, { members, modes, lists }) =>
      sendChange('join', server, {
        channel: name,
        ts,
        members: members.map(([status, user]) => [status, user.uid] as const),
        modes: [...modes, ...lists],
      }),
    part: (user, channel, text) => sendChange('part', user, [channel], text),
    quit: (user, text) => sendChange('quit', user, text),
    kick: (source, channel, target, text) => sendChange('kick', source, channel, target, text),
    kill: (source, target, text) => sendChange('kill', source, target, `Killed (${nameOf(source)} (${text}))`),
    channelMode: (source, channel, changes) => sendChange('channelModes', source, channel, changes, { ts: channel.ts }),
    userMode: (source, target, changes) => sendChange('userModes', source, target, changes),
    nick: (user) => sendChange('nick', user, user.nick, user.ts),
    topic: (source, channel) => sendChange('topic', source, channel, channel.topic, { ts: channel.topicTs }),
    topicBurst: (server, channel) =>
      sendChange('topic', server, channel, channel.topic, { ts: channel.topicTs, setter: channel.topicSetter }),
    message: (source, command, target, text, tags) =>
      sendChange('message', source, command, target, text ?? '', tags ?? NO_TAGS),
    invite: (source, target, channel) => sendChange('invite', source, target, channel.name),
    knock: (source, channel, text) => sendChange('knock', source, channel.name, text),
    away: (user) => sendChange('away', user, user.away),
    updateClient: (user, field) => sendChange('update', link.me, user, field, user[field]),
    numeric: (server, code, target, params, text) => send('NUMERIC', [server, code, target, [...params, text]]),
    operNotice: (source, text) => send('OPERNOTICE', [source, text]),
    setServerBan: (source, ban) => request('ban', source, ban),
    removeServerBan: (source, { type, mask }) => sendChange('serverUnban', source, { type, mask }),
    setAccount: (_, user) => sendChange('servicesLogin', user, user.servicesAccount),
    forceNick: (_, user, nick) => request('nick', user, nick),
    forceJoin: (_, user, channel) => request('join', user, channel),
    forcePart: (_, user, channel, text) => request('part', user, channel, text),
    setModeLock: (source, channel) => sendChange('mlock', source, channel, channel.mlock),
    sasl: ({ id }, type, data) => request('sasl', id, type, data),
    saslLogin: ({ id }, account) => request('sasl', id, 'L', account),
    saslMechanisms: (names) => request('mechanisms', names),
  };
}

/** An encoder reads its link only when it is called. */
export const encoderNames = (): string[] => Object.keys(encoders({} as Link));

export interface Hello {
  readonly sid: string;
  readonly name: string;
  readonly description: string;
  readonly password: string;
}

export interface NetworkFeatures {
  readonly declaration: Declaration;
  readonly without: readonly string[];
}

/** The protocol module of a link to a `TestNetwork`. */
export function memoryProtocol(featuresOf: (uplinkHost: string) => NetworkFeatures): ProtocolDefinition {
  return defineProtocol({
    name: 'memory',
    create(link) {
      const { declaration, without } = featuresOf(link.config.ip);
      const { sid, name, description } = link.me;
      return {
        start: () => link.send('', 'HELLO', [], encode({ sid, name, description })),
        handshake({ params: [json = ''] }) {
          link.declare(declaration);
          link.authenticate(decode<Hello>(json, link));
        },
        incoming: {
          CHANGE: row('server', 1, (_, [json]) => applyChange(link.events, decode(json, link))),
          SASL: row('server', 2, (server, [id, type, ...params]) => link.sasl({ id, server }, type, params)),
        },
        ignored: ['PONG'],
        outgoing: Object.fromEntries(Object.entries(encoders(link)).filter(([name]) => !without.includes(name))),
        ping: () => link.sendKeepalive('', 'PING', []),
      };
    },
  });
}
