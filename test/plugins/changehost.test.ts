import { expect, it } from 'vitest';
import { startKit } from '../support/kit.ts';

async function scene(changehost, options = {}) {
  const kit = await startKit({
    plugins: ['changehost', 'opercmds'],
    networks: { net: options, other: {} },
    config: { changehost: { enabled_nets: ['net'], ...changehost }, permissions: { $ircop: ['*'] } },
  });
  const { net, other } = kit.networks;
  const hostOf = async (nick, fields = {}, network = net) => {
    await network.connect(nick, { host: 'isp.test', ...fields });
    return network.user(nick).host;
  };
  return { kit, net, other, hostOf };
}

it('gives the first matching host, made legal, on enabled networks only', async () => {
  const { net, other, hostOf } = await scene(
    { hosts: { 'web*!*@*': 'web/$nick.$ident', 'v6!*@*': '$ip', '*!*@*': 'users.$netname' } },
    { limits: { hostLength: 20, hostChars: /[\w./:-]/ } },
  );
  expect(await hostOf('web_[1]', { ident: '~w' })).toBe('web/web--1-.-w');
  expect(await hostOf(`web${'x'.repeat(20)}`)).toBe(`web/web${'x'.repeat(13)}`);
  expect(await hostOf('v6', { ip: '::1' })).toBe('0::1');
  expect(await hostOf('alice')).toBe('users.net');
  expect(await hostOf('alice', {}, other)).toBe('isp.test');
  expect(net.user('Trestle').host).toBe('services.test');
});

it.each([
  [{}, 'isp.test', 'isp.test'],
  [{ match_ip: true }, 'by.ip', 'isp.test'],
  [{ match_realhosts: true }, 'isp.test', 'by.realhost'],
])('tries hidden fields only as %o allows', async (keys, first, second) => {
  const { hostOf } = await scene({ ...keys, hosts: { '*!*@192.0.2.0/24': 'by.ip', '*!*@real.test': 'by.realhost' } });
  expect(await hostOf('alice', { ip: '192.0.2.9' })).toBe(first);
  expect(await hostOf('bob', { ip: '198.51.100.1', realhost: 'real.test' })).toBe(second);
});

it("adds a network's own keys to the general ones", async () => {
  const config = { changehost_enable: true, changehost_hosts: { 'bob!*@*': 'local.test' } };
  const { hostOf } = await scene({ enabled_nets: [], hosts: { 'alice!*@*': 'general.test' } }, { config });
  expect([await hostOf('alice'), await hostOf('bob')]).toEqual(['general.test', 'local.test']);
});

it('follows a login, a burst and applyhosts', async () => {
  const { kit, net } = await scene({ hosts: { $account: 'user/$services_account' } });
  await (await net.connect('alice')).setAccount('Alice');
  expect(net.user('alice').host).toBe('user/Alice');
  await net.unlink();
  await net.connect('bob', { account: 'Bob' });
  await net.link({ connect: true });
  expect(net.user('bob').host).toBe('user/Bob');

  await kit.rehash({ changehost: { enabled_nets: ['net'], hosts: { $account: 'new.test' } } });
  const oscar = await net.connect('oscar', { oper: true });
  expect(await oscar.ask('Trestle', 'applyhosts')).toEqual(['Done. Hosts changed: 2.']);
  expect(net.user('bob').host).toBe('new.test');
  expect(await oscar.ask('Trestle', 'applyhosts other')).toEqual([expect.stringContaining('enabled_nets')]);
});

it('undoes host changes where enforced, at a limited rate, except for exempt users and our own changes', async () => {
  const { kit, net } = await scene(
    { hosts: { '*!*@*': 'fixed.test' }, enforce_exceptions: ['*!*@staff/*'] },
    { config: { changehost_enforce: true, changehost_enforce_exceptions: ['*!*@local/*'] } },
  );
  const alice = await net.connect('alice', { oper: true });
  const change = async (host) => {
    await alice.change('host', host);
    return net.user('alice').host;
  };
  expect([await change('staff/a'), await change('local/a')]).toEqual(['staff/a', 'local/a']);
  await alice.ask('Trestle', 'chghost alice ours.test');
  expect(net.user('alice').host).toBe('ours.test');
  expect([await change('one.test'), await change('two.test')]).toEqual(['fixed.test', 'two.test']);
  await kit.advance(5);
  expect(net.user('alice').host).toBe('fixed.test');
});

it('lets host changes stand where not enforced', async () => {
  const { net } = await scene({ hosts: { '*!*@*': 'fixed.test' } });
  await (await net.connect('alice')).change('host', 'mine.test');
  expect(net.user('alice').host).toBe('mine.test');
});

it('warns once where hosts cannot be changed', async () => {
  const { kit, hostOf } = await scene({ hosts: { '*!*@*': 'fixed.test' } }, { without: ['changeHost'] });
  expect(await hostOf('alice')).toBe('isp.test');
  expect(kit.logs.filter(({ msg }) => msg.includes('change hosts'))).toHaveLength(1);
  expect(kit.errors).toEqual([]);
});

it('refuses unknown fields, and $host unless forced', async () => {
  await expect(scene({ hosts: { '*!*@*': '$nik.test' } })).rejects.toThrow(/\$nik is none of/);
  await expect(scene({ hosts: { '*!*@*': 'x.$host' } })).rejects.toThrow(/force_host_expansion/);
  const { hostOf } = await scene({ force_host_expansion: true, hosts: { '*!*@*': 'x.$host' } });
  expect(await hostOf('alice')).toBe('x.isp.test');
});

it('goes on to the other users when the IRCd refuses the host of one', async () => {
  const { kit, net } = await scene({}, { limits: { hostChars: /[A-Za-z0-9.]/ } });
  await net.connect('odd_one', { host: 'isp.test' });
  const alice = await net.connect('alice', { host: 'isp.test' });
  await alice.oper();
  await kit.rehash({ changehost: { enabled_nets: ['net'], hosts: { '*!*@isp.test': '$nick.users' } } });
  expect(await alice.ask('Trestle', 'applyhosts')).toEqual(['Done. Hosts changed: 1.']);
  expect(net.user('alice').host).toBe('alice.users');
  expect(kit.logs.filter(({ level }) => level === 'warn').at(-1).msg).toMatch(/odd_one.*cannot hold/);
});
