import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { parse } from 'yaml';
import { docExamples } from '../../scripts/doc-examples.ts';
import { MODES_PAGE, modesPage } from '../../scripts/mode-tables.ts';
import { loadDefinition } from '../../src/host/modules.ts';
import { ircdKinds, startIrcd } from '../../src/testing/ircd/index.ts';
import { describeLive } from '../live/support/live.ts';
import { ask, startObserved } from '../support/observed.ts';
import { afterBurst, scratch } from './support.ts';

function blocksOf(page) {
  const text = readFileSync(new URL(`../../docs/${page}.md`, import.meta.url), 'utf8');
  return Array.from(text.matchAll(/^```\w*\n(.*?)^```/gms), ([, block]) => block);
}

function withTiny(file = 'tiny.ts', folder = scratch()) {
  writeFileSync(join(folder, file), docExamples()['tiny.ts']);
  return folder;
}

it('has the tables that the code gives', () => {
  expect(readFileSync(MODES_PAGE, 'utf8'), 'run "npm run docs:modes"').toBe(modesPage());
});

it('loads the small module from protocol_dirs, and it runs a bot', async () => {
  const options = { link: { protocol: 'tiny' }, trestle: { protocol_dirs: [withTiny()] } };
  const { irc, say, uid } = await afterBurst('charybdis', options);
  expect(irc.channels.get('#lobby').statusOf(uid('oscar'))).toBe('ov');
  const replies = await say(`:${uid('alice')} PRIVMSG ${irc.pseudoclient.uid} :help`);
  expect(replies[0]).toMatch(`:${irc.pseudoclient.uid} NOTICE ${uid('alice')} :`);
  expect(irc.supports('kill')).toBe(false);
});

it('loads the small module as an npm package', async () => {
  const base = scratch();
  const folder = join(base, 'node_modules/trestle-protocol-tiny');
  mkdirSync(folder, { recursive: true });
  writeFileSync(
    join(withTiny('index.ts', folder), 'package.json'),
    '{"type":"module","exports":"./index.ts","peerDependencies":{"trestle-irc":"*"}}',
  );
  expect((await loadDefinition('protocol', 'trestle-protocol-tiny', [], [base])).name).toBe('tiny');
});

describeLive(['solanum', 'charybdis'], (kind) => {
  it('links with the small module', async () => {
    const ircd = await startIrcd(kind);
    onTestFinished(() => ircd.stop());
    const alice = await ircd.connect('alice');
    await alice.join('#chat');
    const net = { ...ircd.link, protocol: 'tiny', channels: ['#chat'] };
    await startObserved({ trestle: { protocol_dirs: [withTiny()] }, servers: { net } });
    await alice.expect(/^:Trestle!\S+ JOIN :?#chat/);
    expect(await ask(alice, 'Trestle', 'help')).not.toEqual([]);
  });
});

describeLive(ircdKinds, (kind) => {
  it('links with the two blocks of its page', async () => {
    const [block, yaml] = blocksOf(`ircds/${kind.replace(/\d$/, '').replace('nefarious', 'ircu')}`);
    // The test config listens, and loads the linking module, already.
    const pasted = block.replace(/^(<bind|<module|listen|Port) .*\n/gm, '');
    const ircd = await startIrcd(kind, { extraConfig: pasted });
    onTestFinished(() => ircd.stop());
    const { linked } = await startObserved({
      servers: {
        net: { ...parse(yaml).servers.example, ...(kind === 'nefarious' && { ircd: kind }), port: ircd.serverPort },
      },
    });
    const irc = await linked('net');
    const { sid } = irc.proto.spawnServer({ name: 'sub.example.org' });
    const alice = await ircd.connect('alice');
    const { uid } = irc.proto.spawnClient({ nick: 'far', server: sid });
    await expect.poll(() => irc.findUser('alice'), { timeout: 15_000 }).toBeDefined();
    irc.proto.message(uid, 'alice', 'Linked');
    await alice.expect(/^:far!\S+ PRIVMSG alice :?Linked/);
  });
});
