import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, vi } from 'vitest';
import { docExamples } from '../../scripts/doc-examples.ts';
import { startKit } from '../support/kit.ts';
import { scratchFolder } from './support.ts';

async function scene(plugins, config = {}) {
  const trestle = { plugin_dirs: [scratchFolder(docExamples()).path], channels: ['#chat'], prefix: '!' };
  const kit = await startKit({ plugins, config: { trestle, ...config } });
  const alice = await kit.network.connect('alice', { oper: true });
  await alice.join('#chat');
  return { kit, alice };
}

it('greeter', async () => {
  const { kit, alice } = await scene(['greeter'], { greeter: { greeting: 'Hello' } });
  await alice.expect(/^:Greeter!\S+ NOTICE alice :Hello to #chat$/);
  expect(await alice.ask('Greeter', 'motto')).toEqual(['Error: Not enough arguments. Usage: motto <text>']);
  expect(await alice.ask('Greeter', 'motto be kind')).toEqual(['Done.']);
  expect(await alice.whois('Greeter')).toContain('320 Greeter :has been greeted');
  expect(kit.errors).toEqual([]);
});

it('quotes', async () => {
  const { alice } = await scene(['quotes', 'fantasy']);
  expect(await alice.ask('Trestle', 'quote add --by alice #chat To be is to do')).toEqual(['Done.']);
  expect(await alice.ask('#chat', '!q')).toEqual(['To be is to do (alice)']);
  expect(await alice.ask('Trestle', 'quote show')).toEqual(['Error: Ask in a channel.']);
});

it('tickets', async () => {
  const { alice } = await scene(['tickets'], { servers: { net: { tickets_url: 'https://t.test/' } } });
  expect(await alice.ask('#chat', 'see Bug 12')).toEqual(['https://t.test/12']);
  expect(await alice.ask('#chat', 'Trestle: thanks')).toEqual(["You're welcome."]);
});

it('chimes', async () => {
  const { kit, alice } = await scene(['chimes']);
  await alice.join('#clock');
  await kit.advance(3600);
  await alice.expect(/PRIVMSG #clock :Chime number 1$/);
  const file = join(kit.trestle.config.data_dir, 'trestle.data/chimes/chimes.log');
  await vi.waitFor(() => expect(existsSync(file)).toBe(true), { timeout: 10_000 });
});

it('karma and praise', async () => {
  const { kit, alice } = await scene(['praise', 'karma']);
  expect(await alice.ask('#chat', 'bob++')).toEqual(['bob has 1']);
  await kit.reload('karma');
  expect(await alice.ask('#chat', 'bob++')).toEqual(['bob has 2']);
});

it('drones', async () => {
  const { kit } = await scene(['drones']);
  await kit.network.unlink();
  await kit.network.connect('drone1', { ip: '192.0.2.1' });
  await kit.network.link();
  kit.network.irc.proto.spawnClient({ nick: 'drone2', ip: '192.0.2.2' });
  await kit.network.connect('drone3', { ip: '192.0.2.3' });
  expect(kit.network.serverBans.map(({ host }) => host)).toEqual(['192.0.2.3']);
});

it('deploys', async () => {
  const token = 'a-long-random-token';
  const { kit, alice } = await scene(['deploys'], { http: { port: 0 }, deploys: { token } });
  await alice.join('#ops');
  expect(kit.network.names('#ops')).toHaveProperty('Trestle');
  const url = `${kit.trestle.statusUrl}plugins/deploys`;
  const post = (headers) => fetch(`${url}/shop`, { method: 'POST', headers, body: '{"version":"<1.2>"}' });
  expect([(await post({})).status, (await post({ authorization: `Bearer ${token}` })).status]).toEqual([403, 204]);
  await alice.expect(/PRIVMSG #ops :Deployed shop <1\.2>$/);
  expect(await (await fetch(url)).text()).toContain('<ul><li>Deployed shop &#60;1.2&#62;</li></ul>');
});
