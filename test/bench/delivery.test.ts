import { EventEmitter } from 'node:events';
import { expect, it } from 'vitest';
import { Batch, isClean } from './lib/delivery.mjs';
import { NETWORKS } from './lib/settings.mjs';
import { relayNetwork } from './lib/traffic.mjs';

/** Three networks send two messages each. `tamper` may change the list of copies before they arrive. */
function deliver(tamper) {
  const nets = NETWORKS.slice(0, 3).map((settings) => relayNetwork(settings, 10, 2));
  const clients = new Map(nets.flatMap(({ users }) => users.map((user) => [user.uid, user])));
  const links = nets.map(() => Object.assign(new EventEmitter(), { clients }));
  const batch = new Batch('flood', 6, nets, ({ users }) => users);
  const { tally } = batch.watch(links);
  const copies = batch.messages.flatMap(({ origin, user, channel, text }) =>
    [0, 1, 2].filter((to) => to !== origin).map((to) => ({ to, source: user.uid, channel, text })),
  );
  for (const { to, source, channel, text } of tamper(copies))
    links[to].emit('message', { source, command: 'PRIVMSG', params: [channel, text] }, 1);
  return tally;
}

const changeFirst = (change) => (copies) => copies.with(0, { ...copies[0], ...change });

it('accepts one copy of each message on each other network', () => {
  const tally = deliver((copies) => copies);
  expect([isClean(tally), tally.received]).toEqual([true, 12]);
});

it.each([
  ['dropped', (copies) => copies.slice(1)],
  ['repeated', (copies) => [...copies, copies[0]]],
  ['sent back to its own network', changeFirst({ to: 0 })],
  ['out of order', (copies) => copies.toReversed()],
  ['from another user', changeFirst({ source: 'nobody' })],
  ['in another channel', changeFirst({ channel: '#other' })],
  ['changed', changeFirst({ text: 'flood 0 changed' })],
])('refuses a copy that is %s', (_, tamper) => {
  expect(isClean(deliver(tamper))).toBe(false);
});
