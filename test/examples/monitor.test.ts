import { expect, it } from 'vitest';
import monitor from '../../examples/monitor.ts';
import { startKit } from '../support/kit.ts';

const token = 'only-for-this-test';

async function scene(options = {}) {
  const kit = await startKit({
    plugins: [monitor],
    config: { http: { port: 0 }, monitor: { log_channel: '#log', max_connections: 2, token, ...options } },
    networks: { net: { enforceBans: true } },
  });
  const olga = await kit.network.connect('olga', { oper: true });
  await olga.join('#log');
  const post = async (body, secret = token, network = 'net') => {
    const url = new URL(`plugins/monitor/bans/${network}`, kit.trestle.statusUrl);
    const headers = { authorization: `Bearer ${secret}` };
    return (await fetch(url, { method: 'POST', headers, body: JSON.stringify(body) })).status;
  };
  return { kit, network: kit.network, olga, post };
}

it('bans an address that connects too often, until the ban expires', async () => {
  const { kit, network, olga } = await scene();
  const ip = '198.51.100.9';
  const drones = [];
  for (const nick of ['a', 'b', 'c']) drones.push(await network.connect(nick, { ip }));
  expect(drones.map(({ online }) => online)).toEqual([false, false, false]);
  await olga.expect(/#log :The monitor banned \*@198\.51\.100\.9 for 600 seconds/);
  await expect(network.connect('d', { ip })).rejects.toThrow(/ban on/);
  await kit.advance(600);
  await olga.expect(/#log :The host ban on \*@198\.51\.100\.9 has expired/);
  expect((await network.connect('d', { ip })).online).toBe(true);
});

it('counts neither a burst, nor clients of ours, nor the exempt', async () => {
  const { kit, network } = await scene({ exempt: ['*!*@gateway.test'] });
  await network.unlink();
  for (const nick of ['a', 'b', 'c']) await network.connect(nick, { ip: '198.51.100.1' });
  await network.link();
  for (const nick of ['d', 'e', 'f']) network.irc.proto.spawnClient({ nick, ip: '198.51.100.2' });
  for (const nick of ['g', 'h', 'i']) await network.connect(nick, { ip: '198.51.100.3', host: 'gateway.test' });
  await kit.settle();
  expect(network.serverBans).toEqual([]);
});

it('lets opers set, list and lift bans, their own and others', async () => {
  const { network, olga } = await scene();
  const bob = await network.connect('bob');
  expect(await bob.ask('Monitor', 'ban *@x.test 1h No')).toEqual([expect.stringMatching(/permission/)]);
  for (const line of ['ban *@x.test 1h Spam', 'ban 203.0.113.0/24 2h Drones', 'ban Admin* 0 Reserved'])
    expect(await olga.ask('Monitor', line)).toContain('Done.');
  expect(await olga.ask('Monitor', 'ban *@* 1h Oops')).toEqual([expect.stringMatching(/would match everyone/)]);
  await network.setServerBan({ type: 'host', mask: 'x@theirs.test' });
  await olga.expect(/#log :New host ban on x@theirs\.test/);
  expect(await olga.ask('Monitor', 'unban X@theirs.test')).toContain('Done.');
  expect(await olga.ask('Monitor', 'bans')).toEqual([
    'host ban on *@x.test, by Monitor, until 2030-01-01T01:00Z: Spam',
    'address ban on 203.0.113.0/24, by Monitor, until 2030-01-01T02:00Z: Drones',
    'nick ban on Admin*, by Monitor, for ever: Reserved',
    '3 of 3 shown.',
  ]);
  expect(network.activeServerBans.size).toBe(3);
});

it('takes a ban by webhook only with the token and a sound body', async () => {
  const { kit, network, post } = await scene();
  const body = { address: '203.0.113.5', reason: 'Proxy' };
  const refused = [post(body, 'guess'), post({ ...body, address: '*' }), post(body, token, 'other')];
  expect(await Promise.all(refused)).toEqual([403, 400, 400]);
  expect(await post(body)).toBe(204);
  await kit.settle();
  expect(network.serverBans).toEqual([{ user: '*', host: '203.0.113.5', duration: 3600, reason: 'Proxy' }]);
  await network.unlink();
  expect(await post(body)).toBe(503);
});

it('keeps the webhook closed without a token', async () => {
  const { post } = await scene({ token: undefined });
  expect(await post({ address: '203.0.113.5', reason: 'Proxy' }, 'undefined')).toBe(403);
});

it('lets no webhook shorten a ban', async () => {
  const { kit, network, olga, post } = await scene();
  await olga.ask('Monitor', 'ban *@203.0.113.5 0 For good');
  for (const address of ['203.0.113.5', '203.0.113.6']) await post({ address, seconds: 60, reason: 'Proxy' });
  await post({ address: '203.0.113.6', seconds: 7200, reason: 'Again' });
  await kit.advance(3600);
  expect(Array.from(network.irc.serverBans, ({ reason }) => reason)).toEqual(['For good', 'Again']);
});

it('does not count the bots of other services, which have no address', async () => {
  const { network } = await scene();
  for (const nick of ['a', 'b', 'c']) await network.connect(nick, { ip: '0.0.0.0', host: 'services.test' });
  expect(network.serverBans).toEqual([]);
});
