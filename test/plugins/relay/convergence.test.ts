import { expect, it } from 'vitest';
import commands from '../../../plugins/commands/index.ts';
import { done, linked, modesOf, networks, order } from './scene.ts';

const fights = (kit) => kit.logs.filter(({ msg }) => /stopped fighting/.test(msg));

it("lets home's burst win over a value from a leaf that has been delinked since", async () => {
  const { kit, a, b, c, ann, bob, cat } = await linked();
  await done(ann, 'claim #chat -');
  await a.unlink();
  await b.unlink();
  await ann.mode('#chat', '+l 10');
  await bob.mode('#chat', '+l 20');
  await b.link();
  await done(bob, 'delink #chat');
  expect(modesOf(c.channel('#other'))).toBe('l=20 n t');
  await a.link();
  await kit.settle();
  expect([a.channel('#chat'), c.channel('#other')].map(modesOf)).toEqual(['l=10 n t', 'l=10 n t']);
  expect(await order(cat, 'resync')).toEqual(['Done. Nothing differed.']);
});

it("counts no fight when a leaf's services answer each change by a person", async () => {
  const { kit, b, ann, everywhere } = await linked();
  await done(ann, 'claim #chat -');
  for (let i = 0; i < 10; i++) {
    await ann.mode('#chat', '+m');
    await b.mode('#chat', '-m');
  }
  expect([everywhere(modesOf), fights(kit)]).toEqual([Array(3).fill('n t'), []]);
});

it("counts no fight when two networks' services give a returning user the same status", async () => {
  const { kit, a, b, ann, bob } = await linked();
  await done(ann, 'claim #chat -');
  for (let i = 0; i < 20; i++) {
    await bob.part('#chat');
    await bob.join('#chat');
    await (i % 2 ? b.mode('#chat', '+v bob') : a.mode('#chat', '+v bob/b'));
  }
  expect([a.names('#chat')['bob/b'], b.names('#chat').bob, fights(kit)]).toEqual(['+', '+', []]);
});

it.each([
  ['0', '1'],
  ['4294967297', '999999999'],
])('shares the limit %s, which few IRCds can hold, as %s', async (given, held) => {
  const { ann, everywhere } = await linked();
  await ann.mode('#chat', `+l ${given}`);
  expect(everywhere(modesOf)).toEqual(Array(3).fill(`l=${held} n t`));
});

it("shows since when a clone's user has had their nick, and not the clone's timestamp", async () => {
  const { ann, cat } = await linked({ plugins: [commands] });
  const since = async (user, nick) => (await order(user, `showuser ${nick}`)).find((line) => /Nick since/.test(line));
  const real = await since(ann, 'ann');
  expect(real).toMatch(/ UTC/);
  expect(await since(cat, 'ann/a')).toBe(real);
});

it('counts no fight when people on two networks take turns with the topic', async () => {
  const { kit, ann, bob, everywhere } = await linked();
  await ann.mode('#chat', '-t');
  for (let i = 0; i < 20; i++) await (i % 2 ? bob : ann).setTopic('#chat', `Topic ${i}`);
  expect([everywhere(({ topic }) => topic), fights(kit)]).toEqual([Array(3).fill('Topic 19'), []]);
});

/** A network that keeps only the end of a long ident, as UnrealIRCd does. */
const SHORTENING = { storedArgument: (_, mask) => mask.replace(/!.{3,}(.{5})@/, '!*$1@') };

it.each([
  ['a', 'b'],
  ['b', 'a'],
])('keeps one ban for two spellings when %s links before %s', async (first, second) => {
  const scene = await networks({ b: SHORTENING });
  const { ann, bob, a, b } = scene;
  await ann.join('#chat');
  await done(ann, 'create #chat');
  await done(ann, 'claim #chat -');
  await bob.join('#chat');
  await done(bob, 'link a #chat');
  await ann.mode('#chat', '+b *!*webchatuser@*');
  await Promise.all([a.unlink(), b.unlink()]);
  await scene[first].link();
  await scene[second].link();
  const bans = () => [a, b].map((network) => network.channel('#chat').list('ban'));
  expect(bans()).toEqual([['*!*webchatuser@*'], ['*!*tuser@*']]);
  await b.mode('#chat', '-b *!*tuser@*');
  expect(bans()).toEqual([[], []]);
});

it('mends a leaf whose fight was given up when another network returns', async () => {
  const { kit, b, c, everywhere } = await linked();
  const bans = () => everywhere((channel) => channel.list('ban'));
  while (fights(kit).length === 0) await b.mode('#chat', '+b *!*@leaf.example');
  expect(bans()).toEqual([[], ['*!*@leaf.example'], []]);
  await c.unlink();
  await c.link();
  await kit.settle();
  expect(bans()).toEqual([[], [], []]);
});

it.each(['+b *!*@away.example', '+m'])('passes %s from a returning home to leaves that were in step', async (mode) => {
  const { kit, a, ann, cat, everywhere } = await linked();
  const stateOf = (channel) => [modesOf(channel), channel.list('ban'), channel.topic];
  await a.unlink();
  await ann.mode('#chat', mode);
  await ann.setTopic('#chat', 'Set while away');
  const atHome = stateOf(a.channel('#chat'));
  await a.link();
  await kit.settle();
  expect(everywhere(stateOf)).toEqual(Array(3).fill(atHome));
  expect(await order(cat, 'resync')).toEqual(['Done. Nothing differed.']);
});
