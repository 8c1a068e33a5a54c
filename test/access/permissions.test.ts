import { expect, it } from 'vitest';
import { definePlugin, NotAuthorizedError } from '../../src/index.ts';
import { scripted } from '../support/scripted-uplink.ts';

const granting = (name, grants) => definePlugin({ name, setup: (plugin) => void plugin.addDefaultPermissions(grants) });

it('needs any one of the permissions, and names them all when it refuses', async () => {
  const { hub, irc } = await scripted({ config: { permissions: { 'a!*@*': ['one.*', 'chan.#a|b'] } } });
  const a = hub.user('a');
  expect([['two', 'one.x'], 'one', 'oneXx', 'chan.#A\\B', []].map((wanted) => irc.hasPermission(a, wanted))).toEqual([
    true,
    false,
    false,
    true,
    false,
  ]);
  expect(() => irc.checkPermissions(a, ['two', 'three'])).toThrow(NotAuthorizedError);
  expect(() => irc.checkPermissions(a, ['two', 'three'])).toThrow('two, three');
  expect(irc.hasPermission('1HBNOBODY', 'one.x')).toBe(false);
});

it('follows de-opering and a rehash at once', async () => {
  const { hub, irc, config, trestle } = await scripted({ config: { permissions: { $ircop: ['x'], $account: ['y'] } } });
  const a = hub.user('a', { oper: 'Admin', account: 'a' });
  const held = () => ['x', 'y'].filter((permission) => irc.hasPermission(a, permission));
  expect(held()).toEqual(['x', 'y']);
  await hub.say(`:${a} MODE ${a} -o`);
  expect(held()).toEqual(['y']);
  config.permissions = {};
  await trestle.rehash();
  expect(held()).toEqual([]);
});

it("takes a plugin's defaults away with it, and leaves equal grants", async () => {
  const plugins = [
    granting('first', { '*!*@*': ['own', 'shared', 'configured'] }),
    granting('second', { '*!*@*': ['shared'] }),
  ];
  const { hub, irc, trestle } = await scripted({ plugins, config: { permissions: { '*!*@*': ['configured'] } } });
  const a = hub.user('a');
  const held = () => ['own', 'shared', 'configured'].filter((permission) => irc.hasPermission(a, permission));
  expect(held()).toEqual(['own', 'shared', 'configured']);
  await trestle.unloadPlugin('first');
  expect(held()).toEqual(['shared', 'configured']);
});

it('leaves the defaults out with permissions_merge_defaults off', async () => {
  const { hub, irc } = await scripted({
    plugins: [granting('first', { '*!*@*': ['own'] })],
    config: { permissions_merge_defaults: false },
  });
  expect(irc.hasPermission(hub.user('a'), 'own')).toBe(false);
});
