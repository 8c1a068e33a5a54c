import { expect, it } from 'vitest';
import { linked, order } from '../plugins/relay/scene.ts';
import { afterBurst, afterRecordedBurst } from './support.ts';

it.each([
  ['UnrealIRCd', () => afterBurst('unrealircd6')],
  ['ngIRCd', () => afterRecordedBurst('ngircd')],
])('joins no channel with a colon on %s', async (_, link) => {
  const { irc, say } = await link();
  expect(() => irc.proto.join(irc.pseudoclient.uid, '#a:b')).toThrow('not a valid channel name');
  expect(await say()).toEqual([]);
});

it('tags the clone of a user whose nick is reserved', async () => {
  const { a, b, member } = await linked({
    config: { relay: { tag_nicks: false } },
    a: { limits: { reservedNicks: ['irc'] } },
  });
  await member(b, 'IRC');
  expect(Object.keys(a.names('#chat'))).toContain('IRC/b');
});

it('refuses to relay a channel whose name the network forbids', async () => {
  const { root } = await linked({ b: { limits: { channelChars: /[^:]/ } } });
  expect(await order(root, 'create b#a:b')).toEqual(['Error: A channel name on b cannot hold ":".']);
});
