import { createHash } from 'node:crypto';
import { expect, it } from 'vitest';
import { defineApi, definePlugin } from '../../src/index.ts';
import { startKit } from '../support/kit.ts';

async function scene({ plugins = [], config = {} } = {}) {
  const networks = { a: { config: { ip: '192.0.2.77', netname: '<i>Alpha</i>', autoconnect: 5 } }, b: {} };
  const kit = await startKit({ plugins, networks, config: { http: { port: 0 }, ...config } });
  const get = (path, options) => fetch(new URL(path, kit.trestle.statusUrl), options);
  return { kit, ...kit.networks, get, text: async (path) => (await get(path)).text() };
}

it('is off by default, on loopback when on, and follows a rehash', async () => {
  const kit = await startKit();
  expect(kit.trestle.statusUrl).toBeUndefined();
  await kit.rehash({ http: { port: 0 } });
  const url = kit.trestle.statusUrl;
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/$/);
  await kit.rehash();
  expect((await fetch(url)).status).toBe(200);
  await kit.rehash({ http: {} });
  await expect(fetch(url)).rejects.toThrow('fetch failed');
});

it('warns of a port that is taken, and links all the same', async () => {
  const port = new URL((await scene()).kit.trestle.statusUrl).port;
  const { kit, a } = await scene({ config: { http: { port } } });
  expect(kit.logs.map(({ msg }) => msg)).toContainEqual(expect.stringMatching(/HTTP listener is off.*EADDRINUSE/));
  expect(a.irc.connected).toBe(true);
});

it('serves three paths, to read only', async () => {
  const { get } = await scene();
  const responses = [
    get('/?a=b'),
    get('/healthz', { method: 'HEAD' }),
    get('/trestle.sqlite'),
    get('/', { method: 'POST' }),
  ];
  expect((await Promise.all(responses)).map(({ status }) => status)).toEqual([200, 200, 404, 405]);
});

it('is healthy while any network is linked', async () => {
  const { a, b, get } = await scene();
  const health = async () => {
    const response = await get('/healthz');
    return [response.status, await response.json()];
  };
  expect(await health()).toEqual([200, { status: 'ok', networks: { a: 'linked', b: 'linked' } }]);
  await a.unlink();
  expect(await health()).toEqual([200, { status: 'degraded', networks: { a: 'down', b: 'linked' } }]);
  await b.unlink();
  expect(await health()).toEqual([503, { status: 'down', networks: { a: 'down', b: 'down' } }]);
});

it('gives metrics of links and plugins', async () => {
  const setup = (plugin) => void plugin.addHook('AWAY', () => Promise.reject(new Error('no')));
  const { kit, a, b, text } = await scene({ plugins: [definePlugin({ name: 'faulty', setup }), 'commands'] });
  await a.unlink();
  await a.link();
  await b.unlink();
  await a.connect('bob');
  await (await a.connect('alice')).away('out');
  await kit.advance(90);
  const { linesIn, linesOut } = a.irc.stats;
  expect((await text('/metrics')).split('\n')).toEqual(
    expect.arrayContaining([
      'trestle_link_up{network="a"} 1',
      'trestle_link_up{network="b"} 0',
      'trestle_users{network="a"} 2',
      'trestle_clients{network="a"} 1',
      expect.stringMatching(/^trestle_link_lag_seconds\{network="a"\} \d/),
      'trestle_link_send_queue_bytes{network="a"} 0',
      '# TYPE trestle_link_reconnects_total counter',
      'trestle_link_reconnects_total{network="a"} 1',
      `trestle_link_lines_received_total{network="a"} ${linesIn}`,
      `trestle_link_lines_sent_total{network="a"} ${linesOut}`,
      'trestle_plugin_errors_total{plugin="faulty"} 1',
      'trestle_plugin_errors_total{plugin="commands"} 0',
    ]),
  );
});

it('keeps text from IRC as text, under a policy that allows only its style', async () => {
  const shared = {
    network: 'a',
    channel: '#<b>',
    description: '\x034,5"><script>x</script>\u202e',
    links: [],
    secret: false,
  };
  const setup = (plugin) => void plugin.provide(defineApi('relay'), { channels: () => [shared] });
  const { a, get } = await scene({ plugins: [definePlugin({ name: 'relay', setup })] });
  await (await a.connect('alice')).join('#<b>');
  const response = await get('/');
  const page = await response.text();
  expect(page).toContain('<bdi>&#34;&#62;&#60;script&#62;x&#60;/script&#62;</bdi>');
  expect(page).toContain('#&#60;b&#62;');
  expect(page).not.toMatch(/<(script|b|i)>/);
  const style = createHash('sha256')
    .update(/<style>(.*)<\/style>/s.exec(page)[1])
    .digest('base64');
  expect(response.headers.get('content-security-policy')).toContain(`default-src 'none'; style-src 'sha256-${style}'`);
});

it("shows Relay's public channels, and no secret one, address or password", async () => {
  const { kit, a, b, text } = await scene({ plugins: ['relay'], config: { permissions: { $ircop: ['*'] } } });
  const [alice, bob] = [
    await a.connect('alice', { oper: true, ip: '192.0.2.5' }),
    await b.connect('bob', { oper: true }),
  ];
  for (const name of ['#open', '#hush', '#priv']) {
    await alice.join(name);
    await alice.ask('Trestle', `create ${name}`);
    await bob.join(`${name}-there`);
    await bob.ask('Trestle', `link a ${name} ${name}-there`);
  }
  const shown = async () => [...new Set((await text('/')).match(/(?<=<bdi>)#[\w-]+/g))];
  expect(await shown()).toEqual(['#hush', '#hush-there', '#open', '#open-there', '#priv', '#priv-there']);
  await alice.mode('#hush', '+s');
  await alice.mode('#priv', '+p');
  expect(await shown()).toEqual(['#open', '#open-there']);
  expect(await text('/')).toContain('home, 1 user<');
  for (const path of ['/', '/healthz', '/metrics'])
    expect(await text(path)).not.toMatch(new RegExp(`192\\.0\\.2|\\.test|alice|hush|${a.irc.config.sendpass}`));
  await b.unlink();
  expect(await shown()).toEqual(['#open']);
  await a.unlink();
  expect(await shown()).toEqual(['#open']);
  await kit.rehash({ servers: { a: { hidden: true } } });
  expect(await text('/')).not.toMatch(/Alpha|#open/);
});
