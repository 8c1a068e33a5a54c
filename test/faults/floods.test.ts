import { expect, it } from 'vitest';
import { definePlugin } from '../../src/index.ts';
import { ALLOWANCE } from '../../src/services/flood-guard.ts';
import { scripted } from '../support/scripted-uplink.ts';

const FLOOD = 2000;
const TOO_FAST = /sending commands too fast/;

async function scene(permissions = {}) {
  const heard = [];
  const watcher = definePlugin({
    name: 'watcher',
    setup(plugin) {
      plugin.mainBot.addListener(/^hello$/, () => 'Hello.', { addressed: true });
      plugin.mainBot.addListener(/^spam$/, () => heard.push('spam') && 'No spam.');
    },
  });
  const config = { plugins: ['automode', 'commands', 'fantasy'], permissions, trestle: { respond_to_nick: true } };
  const world = await scripted({ config, plugins: [watcher] });
  const { hub, irc } = world;
  const [mallory, alice] = ['mallory', 'alice'].map((nick) => hub.user(nick));
  await hub.say(`:1HB FJOIN #c 1800000000 + :,${mallory}:1 ,${alice}:2`);
  irc.proto.join(irc.pseudoclient.uid, '#c');
  await hub.say();
  world.logs.length = 0;
  const flood = (uid, target, text) =>
    hub.say(...Array.from({ length: FLOOD }, (_, i) => `:${uid} PRIVMSG ${target} :${text.replace('%', i)}`));
  return { ...world, mallory, alice, heard, flood };
}

it.each([
  ['Trestle', 'help'],
  ['ModeBot', 'list'],
  ['Trestle', 'nonsense%'],
  ['Trestle', 'rehash'],
  ['Trestle', 'status'],
  ['Trestle', 'hello'],
  ['ModeBot', 'setacc #c *!*@% o'],
  ['#c', 'Trestle: help'],
  ['#c', 'spam'],
])('keeps a flood of "%s: %s" out of the send queue and the log, and answers others', async (target, text) => {
  const { mallory, alice, flood, ask, logs } = await scene();
  const sent = await flood(mallory, target, text);
  expect(sent.length).toBeLessThan(ALLOWANCE.count + 20);
  expect(sent.filter((line) => TOO_FAST.test(line))).toEqual([sent.at(-1)]);
  expect(logs.length).toBeLessThan(ALLOWANCE.count + 20);
  expect(logs.at(-1).msg).toBe('Ignoring mallory!mallory@mallory.example for 30 s: too many commands');
  expect(await ask(alice, 'Trestle', 'hello')).toEqual(['Hello.']);
});

it('ignores the flooder on every bot, for as long as it said', async () => {
  const { mallory, flood, ask, clock } = await scene();
  await flood(mallory, 'Trestle', 'help');
  await clock.advance(ALLOWANCE.seconds - 1);
  expect(await ask(mallory, 'ModeBot', 'help')).toEqual([]);
  await clock.advance(1);
  expect(await ask(mallory, 'Trestle', 'hello')).toEqual(['Hello.']);
});

it('lets a listener that watches a channel hear all of a flood', async () => {
  const { mallory, flood, heard } = await scene();
  await flood(mallory, '#c', 'spam');
  expect(heard).toHaveLength(FLOOD);
});

it('never stops a user who keeps to two commands a second', async () => {
  const { alice, ask, clock } = await scene();
  for (let i = 0; i < 500; i++) {
    expect(await ask(alice, 'Trestle', 'hello')).toEqual(['Hello.']);
    await clock.advance(0.5);
  }
});

it.each([
  ['an oper', { oper: 'Admin' }, []],
  ['a user with core.flood', {}, ['core.flood']],
])('answers all of a script by %s', async (_who, options, granted) => {
  const { hub, flood } = await scene({ 'script!*@*': ['automode.*', ...granted] });
  const sent = await flood(hub.user('script', options), 'ModeBot', 'setacc #c *!*@host% v');
  expect(sent.filter((line) => line.includes(' :Done.'))).toHaveLength(FLOOD);
});
