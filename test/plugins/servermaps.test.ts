import { expect, it } from 'vitest';
import { startKit } from '../support/kit.ts';

async function scene() {
  const kit = await startKit({
    plugins: ['servermaps'],
    networks: { a: {}, b: {}, down: { linked: false } },
    config: { permissions: { 'admin!*@*': ['servermaps.map'] } },
  });
  const { a, b } = kit.networks;
  await b.addServer('leaf.b.test');
  await b.connect('bob', { server: 'leaf.b.test' });
  a.irc.proto.spawnServer({ name: 'b.relay', origin: 'b' });
  b.irc.proto.spawnServer({ name: 'a.relay', origin: 'a' });
  await kit.settle();
  return { admin: await a.connect('admin'), oscar: await a.connect('oscar', { oper: true }), a };
}

const LOCAL = [
  'services.test[0TR]: 1 user(s) (33.3%) {hopcount: 0}',
  '    b.relay[800]: 0 user(s) (0.0%) {hopcount: 1}',
  '    irc.a.test[1AA]: 2 user(s) (66.7%) {hopcount: 1}',
  '3 users on 3 servers, 1.0 on average.',
];

it('gives opers the local map by default, and nobody the full one', async () => {
  const { admin, oscar } = await scene();
  expect(await oscar.ask('Trestle', 'localmap')).toEqual(LOCAL);
  expect(await oscar.ask('Trestle', 'map')).toEqual(['Error: You need this permission: servermaps.map']);
  expect(await admin.ask('Trestle', 'localmap')).toEqual(['Error: You need this permission: servermaps.localmap']);
});

it('expands a relayed network once, by name alone', async () => {
  const { admin } = await scene();
  expect(await admin.ask('Trestle', 'map')).toEqual([
    ...LOCAL.slice(0, 2),
    '        irc.b.test[1AA] (via Relay)',
    expect.stringMatching(/^ {12}leaf\.b\.test\[\w+\] \(via Relay\)$/),
    ...LOCAL.slice(2),
  ]);
});

it('maps the network that is named, if it is linked', async () => {
  const { oscar } = await scene();
  expect((await oscar.ask('Trestle', 'localmap b')).at(-1)).toBe('2 users on 4 servers, 0.5 on average.');
  expect(await oscar.ask('Trestle', 'localmap down')).toEqual(['Error: The network down is not connected.']);
});
