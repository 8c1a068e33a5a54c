import { expect, it } from 'vitest';
import { definePlugin } from '../../src/index.ts';
import { startKit } from '../support/kit.ts';

async function scene(global = {}, b = {}) {
  const hooked = [];
  const listener = definePlugin({
    name: 'listener',
    setup: (plugin) => void plugin.addHook('PRIVMSG', (_irc, _source, _name, { channel }) => void hooked.push(channel)),
  });
  const channels = ['#main', '#staff', '#quiet'];
  const kit = await startKit({
    plugins: ['global', listener],
    networks: { a: { config: { netname: 'Alpha Net' } }, b: { config: b }, down: { linked: false } },
    config: { global, trestle: { channels }, permissions: { $ircop: ['global.global'] } },
  });
  const oscar = await kit.networks.a.connect('oscar', { oper: true });
  const bob = await kit.networks.b.connect('bob');
  for (const user of [oscar, bob]) for (const channel of channels) await user.join(channel);
  const heard = (user) =>
    user.received.filter((line) => line.command === 'PRIVMSG').map((line) => line.params.join(' '));
  return { oscar, bob, heard, hooked };
}

it('speaks once in each channel that is not exempt, unseen by other plugins', async () => {
  const { oscar, bob, heard, hooked } = await scene(
    { exempt_channels: ['#*STAFF*'] },
    { global_exempt_channels: ['#quiet'] },
  );
  expect(await oscar.ask('Trestle', 'global Hello')).toContain('Done. Channels: 3. Networks: 2.');
  expect(heard(oscar)).toEqual(['#main [oscar@Alpha Net] Hello', '#quiet [oscar@Alpha Net] Hello']);
  expect(heard(bob)).toEqual(['#main [oscar@Alpha Net] Hello']);
  expect(hooked.filter(Boolean)).toEqual([]);
});

it('fills the format, and keeps the text as text', async () => {
  const format = '$text|$network|$current_channel|$current_network|$current_fullnetwork';
  const { oscar, bob, heard } = await scene({ format }, { netname: 'Beta' });
  await oscar.ask('Trestle', 'global $sender \x01VERSION\x01');
  expect(heard(bob)[0]).toBe('#main $sender VERSION|a|#main|b|Beta');
});

it('sends nothing without a text or the permission', async () => {
  const { oscar, bob, heard } = await scene();
  expect(await oscar.ask('Trestle', 'global  ')).toEqual([expect.stringContaining('Usage')]);
  expect(await bob.ask('Trestle', 'global hi')).toEqual(['Error: You need this permission: global.global']);
  expect(heard(bob)).toEqual([]);
});
