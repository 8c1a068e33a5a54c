import { describe, expect, it } from 'vitest';
import { hashToken } from '../../src/passwords/tokens.ts';
import { startKit } from '../support/kit.ts';

const tokenOf = (name) => `${name}-0123456789abcdef`;

async function scene(http = { rpc: true }) {
  const accounts = {
    admin: { tokens: hashToken(tokenOf('admin')) },
    panel: { tokens: tokenOf('panel'), networks: 'net', hosts: '*!*@127.0.0.0/8' },
    far: { tokens: tokenOf('far'), hosts: '*!*@192.0.2.1' },
    oper: { tokens: tokenOf('oper'), require_oper: true },
    slip: { tokens: tokenOf('slip'), host: '*!*@*' },
  };
  const permissions = { admin: '*', panel: 'automode.list', 'panel!*@*': '*', '!$ircop': 'core.rehash' };
  const kit = await startKit({
    plugins: ['automode', 'commands', 'relay', 'stats'],
    networks: { net: {}, shy: { config: { hidden: true } } },
    config: { http: { port: 0, ...http }, login: { accounts }, permissions },
  });
  const send = (path, name, init) =>
    fetch(new URL(path, kit.trestle.statusUrl), {
      ...init,
      headers: name && { Authorization: `Bearer ${tokenOf(name)}` },
    });
  const post = (name, method, params) =>
    send('/rpc', name, { method: 'POST', body: JSON.stringify({ jsonrpc: '2.0', id: 1, method, params }) });
  return { kit, send, post, call: async (...args) => (await post(...args)).json() };
}

describe('JSON-RPC over HTTP', () => {
  it('is off by default', async () => {
    expect((await (await scene({})).post('admin', 'status')).status).toBe(404);
  });

  it("gives a token its account's permissions and networks, and no more", async () => {
    const { kit, call } = await scene();
    expect((await call('admin', 'status')).result.networks).toHaveLength(2);
    for (const method of ['status', 'rehash', 'stop']) expect((await call('panel', method)).error.code).toBe(-32001);
    const command = (network, line) => call('panel', 'command', { network, bot: 'ModeBot', command: line });
    await call('admin', 'command', ['net', 'ModeBot', 'setacc #c $ircop o']);
    expect((await command('net', 'listacc #c')).result).toMatchObject({ ok: true });
    expect((await command('net', 'setacc #c *!*@* o')).result).toMatchObject({ ok: false });
    expect((await command('shy', 'listacc #c')).error.message).toContain('only on net');
    const log = JSON.stringify(kit.logs);
    expect(log).toContain('Refused setacc net#c *!*@* o to panel!panel@127.0.0.1 (panel) from the HTTP API');
    expect(log).not.toContain('0123456789abcdef');
  });

  it('refuses restricted accounts and unknown tokens alike, and throttles', async () => {
    const { kit, post } = await scene();
    const statuses = [];
    for (const name of [undefined, 'far', 'oper', 'slip', 'nobody', 'admin', 'nobody', 'admin'])
      statuses.push((await post(name, 'status')).status);
    expect(statuses).toEqual([401, 401, 401, 401, 401, 200, 401, 429]);
    await kit.advance(60);
    expect((await post('admin', 'status')).status).toBe(200);
    await kit.rehash({ login: {}, permissions: {} });
    expect((await post('admin', 'status')).status).toBe(401);
  });

  it('takes commands for a hidden network only from staff, and from accounts that name it', async () => {
    const { kit, call } = await scene();
    const accounts = { admin: {}, anyone: {}, local: { networks: 'shy' } };
    for (const [name, account] of Object.entries(accounts)) account.tokens = tokenOf(name);
    await kit.rehash({ login: { accounts } });
    const shownet = (name) => call(name, 'command', ['shy', 'Trestle', 'shownet']);
    expect((await shownet('anyone')).error).toEqual({ code: -32000, message: 'There is no network shy.' });
    for (const name of ['admin', 'local']) expect((await shownet(name)).result.ok).toBe(true);
  });

  it('bounds the body, and answers stop before it stops', async () => {
    const { kit, post, call } = await scene();
    expect((await post('admin', 'command', ['net', 'Trestle', 'x'.repeat(70_000)])).status).toBe(413);
    expect((await call('admin', 'stop')).result).toEqual({});
    await kit.trestle.stopped;
  });
});

it('names a hidden network only to its own users and to staff', async () => {
  const { kit, send } = await scene();
  await kit.rehash({
    login: { accounts: { admin: { tokens: tokenOf('admin') } } },
    permissions: { admin: '*', $ircop: '*', '*!*@*': 'stats.uptime' },
  });
  for (const path of ['/', '/healthz', '/metrics']) expect(await (await send(path)).text()).not.toContain('shy');
  for (const path of ['/healthz', '/metrics']) expect(await (await send(path, 'admin')).text()).toContain('shy');

  const { net, shy } = kit.networks;
  const [ann, joe, sue] = [
    await net.connect('ann', { oper: true }),
    await net.connect('joe'),
    await shy.connect('sue', { oper: true }),
  ];
  for (const user of [joe, ann, sue]) await user.join('#c');
  await ann.ask('Trestle', 'create #c');
  await sue.ask('Trestle', 'link net #c');
  for (const line of ['linked', 'showuser joe', 'showchan #c', 'uptime --all']) {
    expect((await joe.ask('Trestle', line)).join()).not.toMatch(/shy[:#]| shy\b/);
    expect((await ann.ask('Trestle', line)).join()).toMatch(/shy[:#]| shy\b/);
  }
  expect(await joe.ask('Trestle', 'shownet shy')).toEqual(['Error: There is no network shy.']);
  expect((await (await shy.connect('sam')).ask('Trestle', 'shownet shy'))[0]).toContain('is shy');
});
