import { isIPv6, SocketAddress } from 'node:net';
import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import type { StateDump } from '../../state/dump.ts';

const checkpointSchema = z.object({
  name: z.string(),
  servers: z.array(z.object({ name: z.string(), uplink: z.string().nullable(), description: z.string() })),
  users: z.array(
    z.object({
      nick: z.string(),
      ident: z.string(),
      host: z.string(),
      realHost: z.string().nullable(),
      ip: z.string().nullable(),
      realname: z.string(),
      account: z.string().nullable(),
      oper: z.boolean(),
      away: z.string().nullable(),
      server: z.string(),
      modes: z.string().nullable(),
    }),
  ),
  channels: z.array(
    z.object({
      name: z.string(),
      ts: z.number().nullable(),
      topic: z.object({ text: z.string() }).nullable(),
      modes: z.record(z.string(), z.union([z.string(), z.literal(true)])),
      lists: z.record(z.string(), z.array(z.string()).nullable()),
      members: z.record(z.string(), z.string()),
    }),
  ),
});

/** What the IRCd told its clients at each checkpoint. */
export const expectedSchema = z.object({
  isupport: z.object({ PREFIX: z.string() }),
  checkpoints: z.array(checkpointSchema).min(1),
});

type Checkpoint = z.output<typeof checkpointSchema>;
/** Maps a key such as `user alice` to its fields. A field is undefined if the IRCd did not reveal it. */
type Facts = Map<string, Record<string, unknown>>;

const sorted = (letters: string) => [...letters].sort().join('');
const plainAddress = (ip: string) => (isIPv6(ip) ? new SocketAddress({ address: ip, family: 'ipv6' }).address : ip);

function factsFromIrcd({ servers, users, channels }: Checkpoint, userModes: (letters: string) => string): Facts {
  const facts: Facts = new Map();
  for (const { name, ...server } of servers) facts.set(`server ${name}`, server);
  for (const { nick, realHost, ip, modes, ...user } of users) {
    facts.set(`user ${nick}`, {
      ...user,
      realHost: realHost ?? undefined,
      ip: ip === null ? undefined : plainAddress(ip),
      modes: modes === null ? undefined : userModes(modes),
    });
  }
  for (const { name, ts, topic, modes, lists, members } of channels) {
    facts.set(`channel ${name}`, {
      ts: ts ?? undefined,
      topic: topic?.text ?? '',
      modes,
      members: Object.fromEntries(Object.entries(members).map(([nick, symbols]) => [nick, sorted(symbols)])),
      ...Object.fromEntries(Object.entries(lists).map(([letter, masks]) => [`list ${letter}`, masks?.toSorted()])),
    });
  }
  return facts;
}

function factsFromState(state: StateDump, prefix: string, userModes: (letters: string) => string): Facts {
  const facts: Facts = new Map();
  const serverNames = new Map(state.servers.map(({ sid, name }) => [sid, name]));
  const nicks = new Map(state.users.map(({ uid, nick }) => [uid, nick]));
  const [letters = '', symbols = ''] = prefix.slice(1).split(')');
  const symbolsOf = (status: string) =>
    sorted(Array.from(status, (letter) => symbols[letters.indexOf(letter)] ?? letter).join(''));
  // A duplicate gets a key of its own, so that two users with one nick show up as a difference.
  const add = (key: string, fields: Record<string, unknown>) =>
    facts.set(facts.has(key) ? `second ${key}` : key, fields);

  // Our tree has our own server at its root. The IRCd's has the hub.
  const [me, hub] = state.servers;
  for (const server of state.servers) {
    const uplink = server === me ? hub?.name : server === hub ? null : serverNames.get(server.uplink ?? '');
    add(`server ${server.name}`, { uplink, description: server.description });
  }
  for (const user of state.users) {
    add(`user ${user.nick}`, {
      ...user,
      realHost: user.realhost,
      ip: plainAddress(user.ip),
      account: user.servicesAccount || null,
      oper: user.opertype !== '',
      away: user.away || null,
      server: serverNames.get(user.server),
      modes: userModes(user.modes),
    });
  }
  for (const { name, ts, topic, modes, lists, members } of state.channels) {
    add(`channel ${name}`, {
      ts,
      topic,
      modes: Object.fromEntries(Object.entries(modes).map(([letter, argument]) => [letter, argument ?? true])),
      members: Object.fromEntries(Object.entries(members).map(([uid, status]) => [nicks.get(uid), symbolsOf(status)])),
      ...Object.fromEntries(Object.entries(lists).map(([letter, masks]) => [`list ${letter}`, masks.toSorted()])),
    });
  }
  return facts;
}

/** One sentence for each way in which the state differs from what the IRCd reported. */
export function compareState(
  state: StateDump,
  checkpoint: Checkpoint,
  prefix: string,
  skippedUserModes = '',
): string[] {
  const userModes = (letters: string) =>
    [...sorted(letters)].filter((letter) => !skippedUserModes.includes(letter)).join('');
  const ours = factsFromState(state, prefix, userModes);
  const theirs = factsFromIrcd(checkpoint, userModes);
  const differences = [...ours.keys()].filter((key) => !theirs.has(key)).map((key) => `${key} is not on the IRCd`);
  for (const [key, fields] of theirs) {
    const actual = ours.get(key);
    if (!actual) {
      differences.push(`${key} is missing`);
      continue;
    }
    for (const [field, wanted] of Object.entries(fields)) {
      const value = field in actual ? actual[field] : [];
      if (wanted !== undefined && !isDeepStrictEqual(value, wanted))
        differences.push(`${key}: ${field} is ${JSON.stringify(value)}, but the IRCd has ${JSON.stringify(wanted)}`);
    }
  }
  return differences;
}
