import { readFile } from 'node:fs/promises';
import { setTimeout as delay } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { hashPassword } from '../../src/index.ts';
import { plugin } from '../host/support.ts';
import { startKit } from '../support/kit.ts';

async function scene(work) {
  const setup = (scope) => {
    const handler = async (irc, source) => {
      irc.msg(source, 'Working.');
      await work(scope);
      irc.msg(source, 'Done.');
    };
    scope.mainBot.addCmd('command', { help: 'x' }, handler);
    scope.mainBot.addListener(/^listener/, handler, { addressed: true });
    scope.addHook('PRIVMSG', (irc, source, _, { text }) => text === 'hook' && handler(irc, source));
    scope.addWhoisHandler(async () => [[320, String(await work(scope))]]);
  };
  const kit = await startKit({ plugins: [plugin('p', setup)], config: { trestle: { show_unknown_commands: false } } });
  return { kit, alice: await kit.network.connect('alice') };
}

it('returns the reply of a command that hashes a password, and leaves it for expect too', async () => {
  const { alice } = await scene(() => hashPassword('x'));
  expect(await alice.ask('Trestle', 'command')).toEqual(['Working.', 'Done.']);
  await alice.expect(/Done/);
});

it('waits for files and real timers, in any handler', async () => {
  const { alice } = await scene(() => readFile(import.meta.filename).then(() => delay(10, 'late')));
  for (const text of ['command', 'listener', 'hook'])
    expect(await alice.ask('Trestle', text)).toEqual(['Working.', 'Done.']);
  expect(await alice.whois('Trestle')).toContain('320 Trestle :late');
});

// The time limit is below that for which `ask` would wait in vain.
it('does not wait for what only the test can end', { timeout: 9000 }, async () => {
  const gated = await scene(() => new Promise(() => {}));
  expect(await gated.alice.ask('Trestle', 'command')).toEqual(['Working.']);
  const { kit, alice } = await scene((scope) => delay(10).then(() => new Promise((done) => scope.after(5, done))));
  expect(await alice.ask('Trestle', 'command')).toEqual(['Working.']);
  await kit.advance(5);
  await alice.expect(/Done/);
});
