import { expect, it } from 'vitest';
import { conformanceSuite } from '../../src/testing/index.ts';
import { plugin } from '../host/support.ts';
import { startKit } from '../support/kit.ts';

it('takes away every operation and extban that `without` names', async () => {
  const without = ['mode', 'notice', 'tagmsg', 'knock'];
  const { irc } = (await startKit({ networks: { net: { without: [...without, 'quiet', 'noknock'] } } })).network;
  expect(without.filter((feature) => irc.supports(feature))).toEqual([]);
  expect([irc.supports('quit'), irc.extbans.format('quiet', 'a!*@*')]).toEqual([true, undefined]);
});

it('refuses a misspelt option', async () => {
  await expect(startKit({ networks: { net: { without: ['halfops'] } } })).rejects.toThrow('Did you mean halfop?');
  await expect(startKit({ plugin: ['relay'] })).rejects.toThrow('Did you mean plugins?');
  expect(() => conformanceSuite({ ircd: 'hybrid', protocols: [] })).toThrow('Did you mean protocol?');
  expect(() => conformanceSuite({ ircd: 'hybrid', protocol: { default: {} } })).toThrow('what defineProtocol returns');
});

it('refuses a matcher that would take any line, and a clock that would not move', async () => {
  const kit = await startKit();
  const alice = await kit.network.connect('alice');
  await alice.join('#chat');
  expect(() => alice.expect(undefined)).toThrow('needs a pattern');
  await expect(alice.expect(async () => false)).rejects.toThrow('must not be async');
  await expect(alice.ask('Trestel', 'help')).rejects.toThrow('there is no user Trestel');
  await expect(kit.advance(undefined)).rejects.toThrow('a number of seconds');
});

it('rejects a restart that loses a plugin', async () => {
  const once = plugin('once', ({ store }) => {
    if (store.get('ran')) throw new Error('cannot read its own data');
    store.set('ran', true);
  });
  const kit = await startKit({ plugins: [once] });
  await expect(kit.restart()).rejects.toThrow('cannot read its own data');
});
