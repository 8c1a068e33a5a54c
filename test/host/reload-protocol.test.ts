import { expect, it } from 'vitest';
import { startKit } from '../support/kit.ts';
import { OPERS, scratchFolder } from './support.ts';

const logging = (word, keys = '') => `
  import { defineProtocol, z } from 'trestle-irc/protocol';
  export default defineProtocol({
    name: 'mine',
    config: z.object({ ${keys} }),
    create: (link) => ({ start: () => link.log.info('${word} ' + link.config.extra), handshake() {}, incoming: {}, outgoing: {}, ping() {} }),
  });`;

it('reloads a protocol module for the next link, and keeps the old one after a broken edit', async () => {
  const { path, write } = scratchFolder({ 'mine.ts': logging('version 1') });
  const kit = await startKit({
    plugins: ['networks'],
    networks: { a: {}, b: { config: { protocol: 'mine' } } },
    config: { ...OPERS, trestle: { protocol_dirs: [path] } },
  });
  const oscar = await kit.network.connect('oscar', { oper: true });
  const reload = async (name) => {
    await oscar.say('Trestle', `reloadproto ${name}`);
    return (await oscar.expect(/NOTICE/, { timeout: 50_000 })).params[1];
  };
  const relink = async () => {
    kit.networks.b.irc.disconnect('test');
    await kit.rehash();
  };
  const versions = () => kit.logs.map(({ msg }) => msg).filter((msg) => msg.startsWith('version'));

  write({ 'mine.ts': logging('version 2', 'extra: z.number().default(7)') });
  expect(await reload('mine')).toBe('Done. It applies from the next link of b.');
  expect(versions()).toEqual(['version 1 undefined']);
  await relink();
  write({ 'mine.ts': logging('version 3', 'needed: z.string()') });
  expect(await reload('mine')).toMatch(/^Error: .*servers\.b\.needed/);
  write({ 'mine.ts': 'export default {{' });
  expect(await reload('mine')).toMatch(/^Error: The protocol mine cannot be loaded/);
  await relink();
  expect(versions()).toEqual(['version 1 undefined', 'version 2 7', 'version 2 7']);
  expect(await reload('ts6')).toBe('Error: No network uses the protocol module ts6.');
  expect(await reload('memory')).toMatch(/given as an object/);
});
