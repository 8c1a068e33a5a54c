import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { duplexPair } from 'node:stream';
import { expect, it, onTestFinished, vi } from 'vitest';
import { numericOf } from '../../protocols/p10/numerics.ts';
import { Worker } from '../../src/cli/worker.ts';
import { SNAPSHOT } from '../../src/holder/messages.ts';
import { Pipe } from '../../src/holder/pipe.ts';
import { SNAPSHOT_VERSION } from '../../src/snapshot/format.ts';
import { Twins } from '../../src/state/twins.ts';
import { openDatabase } from '../../src/store/database.ts';
import { scratchFolder } from '../host/support.ts';

// Each sample is what a worker left while Relay shared #kept between six real IRCds. Its context has that worker's
// config, its stored data, and the state of each network.
const sample = (name) =>
  JSON.parse(readFileSync(new URL(`../fixtures/snapshots/${name}.json`, import.meta.url), 'utf8'));

/** Plays the holder, and gives a new worker this snapshot. */
async function takeOver(snapshot, { config, store }, bytes = Buffer.from(JSON.stringify(snapshot))) {
  const { path, write } = scratchFolder();
  write({ 'trestle.yml': JSON.stringify({ ...config, trestle: { data_dir: path, pid_dir: path } }) });
  const database = openDatabase(join(path, 'trestle.sqlite'));
  for (const entry of store) database.prepare('INSERT INTO entries VALUES (@plugin, @key, @value)').run(entry);
  database.close();

  const [holderEnd, workerEnd] = duplexPair();
  const messages = [];
  const sent = [];
  const left = [];
  let onPause;
  const pipe = new Pipe(holderEnd, {
    message(message) {
      messages.push(message);
      if (message.type === 'pause') onPause?.();
      if (['lock', 'listen', 'prepare', 'pause'].includes(message.type))
        pipe.send({ type: 'answer', to: message.type, result: { plugins: config.plugins } });
    },
    data(socket, data) {
      if (socket === SNAPSHOT) left.push(JSON.parse(data));
      else sent.push(...data.toString().trimEnd().split('\r\n'));
    },
  });
  const worker = new Worker(join(path, 'trestle.yml'), workerEnd, () => {}, { log: { write() {} } });
  onTestFinished(() => worker.trestle.stop());
  const links = snapshot.networks.map(({ link }) => link.socket);
  pipe.write(SNAPSHOT, bytes);
  pipe.send({ type: 'start', holderPid: 1, links, clients: [], nextLink: 101 });
  await worker.started;
  await vi.waitFor(() => expect(messages).toContainEqual({ type: 'started' }));
  const count = (wanted) => messages.filter(({ type }) => type === wanted).length;
  /** Resolves to the snapshot that this worker leaves in its turn. */
  async function handOver(beforePause) {
    onPause = beforePause;
    await worker.restart();
    await worker.finished;
    return left[0];
  }
  return { worker, pipe, sent, count, handOver };
}

const VERSIONS = Array.from({ length: SNAPSHOT_VERSION }, (_, i) => i + 1);

it.each(VERSIONS)('resumes every link from a snapshot of version %i, and sends nothing', async (version) => {
  const [snapshot, context] = [sample(version), sample(`${version}.context`)];
  const { worker, pipe, sent, count } = await takeOver(snapshot, context);
  const { networks } = worker.trestle;
  expect(worker.lastRestart).toMatchObject({ warnings: [], errors: [] });
  expect(count('dial') + count('close')).toBe(0);
  for (const [name, state] of Object.entries(context.states))
    expect(networks.get(name).dumpState()).toMatchObject(state);
  expect(sent.filter((line) => !/^(:\S+ PING|\S+ G) /.test(line))).toEqual([]);

  const user = networks.get('inspircd3').findUser('user0');
  expect(user.login).toBe('admin');
  pipe.write(snapshot.networks[0].link.socket, Buffer.from(`:${user.uid} PRIVMSG #kept :after the upgrade\n`));
  await vi.waitFor(() => expect(sent.filter((line) => line.endsWith(':after the upgrade'))).toHaveLength(5));
});

it("leaves to the next worker the UID counters, the bots and the modules' own data, as it got them", async () => {
  const left = await (await takeOver(sample(1), sample('1.context'))).handOver();
  const kept = sample(1).networks.map(({ nextClient, link: { bots, module } }) => ({
    nextClient,
    link: { bots, ...(module && { module }) },
  }));
  expect(left.networks).toMatchObject(kept);
});

it('joins a line that the old worker had half of with its other half', async () => {
  const snapshot = sample(1);
  const { link } = snapshot.networks[0];
  const [uid] = link.state.users.find(([, , nick]) => nick === 'user0');
  link.unread = Buffer.from(`:${uid} PRIVMSG #kept :one\n:${uid} PRIVMSG #kept :tw`).toString('base64');
  const { pipe, sent } = await takeOver(snapshot, sample('1.context'));
  pipe.write(link.socket, Buffer.from('o\n'));
  const heard = () => new Set(sent.flatMap((line) => /#kept :(\w+)$/.exec(line)?.[1] ?? []));
  await vi.waitFor(() => expect([...heard()]).toEqual(['one', 'two']));
});

it('does not bring back a user whose line is read again for what it declared', async () => {
  const snapshot = sample(1);
  const { link } = snapshot.networks.find(({ name }) => name === 'ircu');
  const uplink = link.negotiation
    .find((line) => line.startsWith('SERVER'))
    .split(' ')[6]
    .slice(0, 2);
  link.negotiation.push(
    `@time=2026-01-01T00:00:00.000Z ${uplink} N gone 1 1700000000 gone host.test B]AAAB ${uplink}AAZ :Gone`,
  );
  const { worker } = await takeOver(snapshot, sample('1.context'));
  const irc = worker.trestle.networks.get('ircu');
  expect([irc.connected, irc.channelModes.get('Z')?.letter, irc.findUser('gone')]).toEqual([true, 'Z', undefined]);
});

it('keeps a mode that ircu showed in a line from a user, and the clones that are unlike any user', async () => {
  const [snapshot, context] = [sample(1), sample('1.context')];
  const first = await takeOver(snapshot, context);
  const { networks } = first.worker.trestle;
  const { socket } = snapshot.networks.find(({ name }) => name === 'ircu').link;
  const user = [...networks.get('ircu').uplink.users][0];
  first.pipe.write(socket, Buffer.from(`${numericOf(user)} M #kept +C\n`));
  await vi.waitFor(() => expect(networks.get('ircu').channelModes.get('C')).toBeDefined());
  const unreal = networks.get('unrealircd');
  const clone = [...unreal.state.users.values()].find(({ origin }) => origin);
  unreal.state.twins = new Twins(unreal.state, unreal.state.users.values());
  unreal.state.twins.unlike.add(clone);

  const second = (await takeOver(await first.handOver(), context)).worker.trestle.networks;
  expect(second.get('ircu').channelModes.get('C')?.name).toBe('noctcp');
  const { state } = second.get('unrealircd');
  expect(state.twins?.unlike.has(state.users.get(clone.uid))).toBe(true);
});

it('passes on a line that came after the old worker had stopped handling input', async () => {
  const [snapshot, context] = [sample(1), sample('1.context')];
  const { socket, state } = snapshot.networks[0].link;
  const [uid] = state.users.find(([, , nick]) => nick === 'user0');
  const first = await takeOver(snapshot, context);
  const late = (sent) => sent.filter((line) => line.endsWith(':late'));
  const left = await first.handOver(() => first.pipe.write(socket, Buffer.from(`:${uid} PRIVMSG #kept :late\n`)));
  const second = await takeOver(left, context);
  await vi.waitFor(() => expect(late(second.sent)).toHaveLength(5));
  expect(late(first.sent)).toEqual([]);
});

it('keeps server bans, and who has logged out', async () => {
  const [snapshot, context] = [sample(1), sample('1.context')];
  const { link } = snapshot.networks[0];
  const ban = { type: 'nick', mask: 'Held', reason: 'Reserved', setter: 'oper', setAt: 1, expires: 2 ** 32 };
  link.state.serverBans = [ban];
  link.logins.loggedOut = [link.state.users.find(([, , nick]) => nick === 'user0')[0]];
  const [{ link: after }] = (await (await takeOver(snapshot, context)).handOver()).networks;
  expect([after.state.serverBans, after.logins]).toEqual([[ban], link.logins]);
});

it.each([
  ['of a later version', JSON.stringify({ version: SNAPSHOT_VERSION + 1 }), /has version \d+, and this Trestle reads/],
  ['that is damaged', '{"version":1,"secret', /^All networks are linked afresh: the snapshot is damaged\.$/],
])('links afresh after a snapshot %s, and says so', async (_, text, reason) => {
  const { worker, count } = await takeOver(sample(1), sample('1.context'), Buffer.from(text));
  expect(worker.lastRestart.errors).toEqual([expect.stringMatching(reason)]);
  expect([count('close'), count('dial')]).toEqual([6, 6]);
});
