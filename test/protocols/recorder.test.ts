import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { MAX_RECORDING_BYTES, RECORDINGS_KEPT } from '../../src/network/recording/recording-file.ts';
import { replayLink } from '../../src/testing/replay/index.ts';
import { afterBurst, LINKS, scratch, uplinkLines } from './support.ts';

async function recording(capture, options = {}) {
  const folder = scratch();
  const scene = await afterBurst(capture, { ...options, link: { record_link: folder, ...options.link } });
  async function finish() {
    await scene.trestle.stop();
    const path = join(folder, readdirSync(folder)[0]);
    return { path, bytes: readFileSync(path), text: readFileSync(path, 'latin1') };
  }
  return { ...scene, finish };
}

const PRIVATE_LINES = {
  inspircd: [':1HB ENCAP 9SV SASL 1HBAAAAZZ * C SECRET', ':1HB METADATA 1HBAAAAAB token :SECRET'],
  unreal: [':hub.test SASL services.test 1HBAAAAZZ C SECRET', ':1HB MD client alice token :SECRET'],
  ts6: [':1HB ENCAP * SASL 1HBAAAAZZ * C SECRET', ':1HB ENCAP * SNOTE s :SECRET'],
};

/** Leaves out what a recording masks and what the link does not carry. */
const comparable = ({ servers, users, channels }) => ({
  servers,
  users: users.map((user) => ({ ...user, opertype: user.opertype !== '' })),
  channels: channels.map(({ topicTs, ...channel }) => ({
    ...channel,
    modes: { ...channel.modes, k: 'k' in channel.modes },
  })),
});

describe.each(Object.keys(LINKS))('%s', (capture) => {
  it('holds no secret, and replays to the same state', async () => {
    const { irc, say, uid, finish } = await recording(capture);
    const bot = irc.pseudoclient.uid;
    const server = irc.proto.spawnServer({ name: 'sub.services.test' });
    const clone = irc.proto.spawnClient({
      nick: 'clone',
      server: server.sid,
      host: 'a.example',
      realhost: 'b.example',
    });
    irc.proto.sjoin(server.sid, '#made', [['o', clone.uid]], {
      modes: [
        ['+limit', '5'],
        ['+key', 'SECRET1'],
        ['+ban', 'x'],
      ],
    });
    irc.proto.mode(irc.sid, '#made', [['+key', 'SECRET2']]);
    irc.proto.mode(bot, '#older', [
      ['+voice', uid('carol')],
      ['-key', null],
    ]);
    irc.proto.topic(clone.uid, '#made', 'Ours');
    irc.proto.kick(bot, '#lobby', uid('dave'), 'Out');
    irc.proto.message(bot, uid('alice'), 'SECRET', { '+example.org/x': 'SECRET' });
    irc.proto.numeric(irc.sid, 372, uid('alice'), ['SECRET']);
    irc.proto.operNotice(irc.sid, 'SECRET');
    await say(
      `@+x=SECRET :${uid('alice')} PRIVMSG ${bot} :identify admin SECRET`,
      `@+x=SECRET :${uid('alice')} TAGMSG ${bot}`,
      `:1HBGONE00 NOTICE ${bot} :SECRET`,
      `:${uid('alice')} privmsg nobody SECRET`,
      `:${uid('alice')} MODE #lobby +lk 5 SECRET3`,
      ':1HB NEWCOMMAND SECRET :SECRET',
      ':SECRET',
      ...PRIVATE_LINES[LINKS[capture].protocol],
    );
    const state = irc.dumpState();
    const { path, bytes, text } = await finish();
    expect(text).not.toMatch(/SECRET|our-secret|linkpass|sesame|hubkey/);
    expect(statSync(path).mode & 0o777).toBe(0o600);
    const replay = await replayLink(bytes);
    expect(comparable(replay.state)).toEqual(comparable(state));
    expect(replay.log.filter(({ level }) => level === 'error')).toEqual([]);
  });

  it('masks the keys and messages of a whole session', async () => {
    const { say, finish } = await recording(capture);
    await say(...uplinkLines(capture, 'collision').slice(uplinkLines(capture, 'burst').length));
    expect((await finish()).text).not.toMatch(/lobbykey|sesame|hello there|a notice|ops only|abc123/);
  });

  it('masks a wrong password too', async () => {
    const { finish } = await recording(capture, { edit: (line) => line.replace('linkpass', 'SECRET') });
    await expect.poll(async () => (await finish()).text, { timeout: 15_000 }).toMatch(/^< .*SERVER hub.test/m);
    expect((await finish()).text).not.toMatch(/SECRET|our-secret/);
  });
});

it('masks all that could be a key after a mode it does not know', async () => {
  const { say, finish } = await recording('solanum');
  await say(':1HB TMODE 1 #lobby +Yk 5 SECRET');
  expect((await finish()).text).toContain('< :1HB TMODE 1 #lobby +Yk *** :***\n');
});

it('ends at its size limit, and the link goes on', async () => {
  const { irc, say, uid, finish, complaints } = await recording('charybdis');
  await say(...Array(9).fill(`:${uid('alice')} AWAY :${'x'.repeat(MAX_RECORDING_BYTES / 8)}`), `:${uid('alice')} AWAY`);
  expect([irc.connected, irc.findUser('alice').away]).toEqual([true, '']);
  expect(complaints()).toEqual([expect.stringContaining('has reached 64 MiB')]);
  expect(statSync((await finish()).path).size).toBeLessThanOrEqual(MAX_RECORDING_BYTES);
});

it("keeps the latest recordings, and touches nobody else's file", async () => {
  const folder = scratch();
  const old = Array.from({ length: 8 }, (_, day) => `net-2020010${day + 1}T000000000Z.log`);
  const others = ['net-2-20200101T000000000Z.log', 'net-notes.log'];
  for (const name of [...old, ...others]) writeFileSync(join(folder, name), '');
  const { trestle } = await afterBurst('charybdis', { link: { record_link: folder } });
  await trestle.stop();
  const kept = [...old.slice(1 - RECORDINGS_KEPT), 'net-20300101T000000000Z.log', ...others];
  expect(readdirSync(folder).sort()).toEqual(kept.sort());
});

it('links all the same when the folder cannot be made', async () => {
  const file = join(scratch(), 'file');
  writeFileSync(file, '');
  const { irc, complaints } = await afterBurst('charybdis', { link: { record_link: join(file, 'folder') } });
  expect(irc.connected).toBe(true);
  expect(complaints()).toEqual([expect.stringContaining('check record_link')]);
});
