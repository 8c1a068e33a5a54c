import { expect, it } from 'vitest';
import inspircd from '../../protocols/inspircd/index.ts';
import { defineProtocol } from '../../src/network/protocol.ts';
import { scripted, TS } from '../support/scripted-uplink.ts';

const PING = ':9SV PING 1HB';
const PONG = ':1HB PONG 9SV';

/** A hub that answers a PING only when a test says so, with alice as op in #c. */
async function lagging({ config = {}, ...options } = {}) {
  const scene = await scripted({ networks: { net: { showsPings: true, config } }, ...options });
  const { hub } = scene;
  const alice = hub.user('alice');
  await hub.say(`:1HB FJOIN #c ${TS} +nt :o,${alice}:1`);
  hub.script.answersPings = false;
  const set = (mode) => scene.irc.proto.mode('9SV', '#c', [[mode, null]]);
  return { ...scene, alice, set, aliceSets: (mode) => `:${alice} FMODE #c ${TS} ${mode}` };
}

it('follows a write that changes channels with one PING, and a message with none', async () => {
  const { hub, irc, set } = await lagging();
  set('+m');
  set('+s');
  expect(await hub.say()).toEqual([`:9SV FMODE #c ${TS} +m`, `:9SV FMODE #c ${TS} +s`, PING]);
  irc.msg('#c', 'Hello');
  expect(await hub.say()).toEqual([':9SVAAAAAA PRIVMSG #c :Hello']);
});

it('answers a change to the same mode before the PONG, and no other', async () => {
  const { hub, set, aliceSets } = await lagging();
  set('+m');
  await hub.say();
  expect(await hub.say(aliceSets('+s'))).toEqual([]);
  expect(await hub.say(aliceSets('-m'))).toEqual([`:9SV FMODE #c ${TS} -m`, PING]);
  expect(await hub.say(PONG, PONG, aliceSets('+m'))).toEqual([]);
});

it('keeps a barrier open however long the PONG takes, and takes none from another server', async () => {
  const { hub, clock, set, aliceSets } = await lagging();
  set('+m');
  await hub.say(':1HB SERVER leaf.test 2LF :Leaf', ':2LF PONG 9SV');
  await clock.advance(60);
  expect(await hub.say(aliceSets('-m'))).toContain(`:9SV FMODE #c ${TS} -m`);
});

it('keeps a barrier behind a backlog, and does not mistake the PONG of a keepalive that passed it', async () => {
  const { hub, irc, clock, set, aliceSets } = await lagging({ config: { pingfreq: 30 } });
  hub.connection.stalled = true;
  irc.msg('#c', 'This fills the socket');
  await hub.say();
  set('+m');
  expect(await hub.say()).toEqual([]);
  await clock.advance(30);
  expect(await hub.say()).toEqual([PING]);
  await hub.say(PONG, aliceSets('+m'), aliceSets('-m'));
  hub.connection.resume();
  expect(await hub.say()).toEqual([`:9SV FMODE #c ${TS} +m`, PING, `:9SV FMODE #c ${TS} -m`, PING]);
});

it('knows the lag as soon as the burst has ended', async () => {
  const { irc } = await scripted();
  expect(irc.stats.lag).toBe(0);
});

it('does without barriers for a module whose ping gets no PONG', async () => {
  const odd = defineProtocol({
    ...inspircd,
    name: 'odd',
    create: (link) => ({ ...inspircd.create(link), ping: () => link.sendKeepalive('9SV', 'TIME', ['1HB']) }),
  });
  const { hub, irc, clock, set, aliceSets } = await lagging({
    config: { protocol: 'odd', pingfreq: 30 },
    protocols: [odd],
  });
  set('+m');
  await clock.advance(30);
  await hub.say(aliceSets('+s'));
  expect(await hub.say(aliceSets('-m'))).toEqual([]);
  set('+m');
  expect(await hub.say()).toEqual([`:9SV FMODE #c ${TS} +m`]);
  expect(irc.connected).toBe(true);
});

it('gives plugins no hook for a channel that has emptied, and all of it with the join that crossed', async () => {
  const { hub, irc, alice, hooks } = await lagging();
  irc.proto.join(irc.pseudoclient.uid, '#c');
  await hub.say(PONG);
  await hub.say(PONG, `:${alice} PART #c`);
  irc.proto.part(irc.pseudoclient.uid, '#c');
  await hub.say();
  hooks.length = 0;
  await hub.say(`:1HB FMODE #c ${TS} +b troll!*@*`);
  expect([irc.channels.has('#c'), hooks]).toEqual([false, []]);
  expect(await hub.say(`:${alice} IJOIN #c 2`)).toEqual([]);
  expect(hooks.map(({ command, args }) => [command, args.modes.flat().filter(Boolean)])).toEqual([
    ['JOIN', ['+n', '+t', '+b', 'troll!*@*']],
  ]);
});
