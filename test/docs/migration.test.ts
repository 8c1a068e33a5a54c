import { expect, it } from 'vitest';
import { textsOf } from '../../scripts/doc-examples.ts';
import { folderWith } from '../config/support.ts';
import { startKit } from '../support/kit.ts';

const example = (language) => textsOf('docs/migrating-from-pylink.md', language)[0];

it('runs the ported plugin of the migration guide from beside its Python original', async () => {
  const folder = folderWith({ 'hello.py': example('python'), 'hello.ts': example('ts') });
  const kit = await startKit({
    plugins: ['hello'],
    networks: { net: {} },
    config: { trestle: { plugin_dirs: [folder] }, permissions: { 'alice!*@*': ['hello.hello'] } },
  });
  const [alice, bob] = [await kit.networks.net.connect('alice'), await kit.networks.net.connect('bob')];
  expect(await alice.ask('Trestle', 'hello')).toEqual(['Hello, alice!']);
  expect(await bob.ask('Trestle', 'hello')).toEqual(['Error: You need this permission: hello.hello']);
});
