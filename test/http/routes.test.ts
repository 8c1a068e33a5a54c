import { once } from 'node:events';
import { connect } from 'node:net';
import { expect, it, vi } from 'vitest';
import { definePlugin, html, NotAuthorizedError, TrestleError, z } from '../../src/index.ts';
import { startKit } from '../support/kit.ts';

async function scene(setup, others = []) {
  const kit = await startKit({
    plugins: [definePlugin({ name: 'web', setup }), ...others],
    config: { http: { port: 0 } },
  });
  const request = (path, options) => fetch(new URL(`plugins/web${path}`, kit.trestle.statusUrl), options);
  const ask = async (path, options) => {
    const response = await request(path, options);
    return [response.status, await response.text()];
  };
  return { kit, request, ask, post: (path, body) => ask(path, { method: 'POST', body, duplex: 'half' }) };
}

it('takes a webhook, whose actions reach the other plugins and not its own', async () => {
  const heard = [];
  const listen = (plugin) => plugin.addHook('PRIVMSG', () => void heard.push(plugin.name));
  const { kit, post } = await scene(
    (plugin) => {
      listen(plugin);
      plugin.addRoute('POST', '/say/:nick', async (request, { params, address }) => {
        const { text } = z.object({ text: z.string() }).parse(await request.json());
        plugin.trestle.networks.msg(params.nick, `${text} from ${address}`);
      });
    },
    [definePlugin({ name: 'other', setup: listen })],
  );
  const alice = await kit.network.connect('a|ice');
  expect(await post('/say/a%7Cice', '{"text":"héllo"}')).toEqual([204, '']);
  await alice.expect(/:héllo from 127\.0\.0\.1$/);
  expect(heard).toEqual(['other']);
  expect(await post('/say/x', '{"text":')).toEqual([400, 'The body is not JSON.\n']);
  expect(await post('/say/x', '{"text":1}')).toEqual([400, expect.stringMatching(/expected string.*text/s)]);
  expect(await post('/say/%E0%A4', '{}')).toEqual([400, 'The path is not well formed.\n']);
  expect(kit.errors).toEqual([]);
});

it('serves text as text, and pages with their values escaped', async () => {
  const { request, ask } = await scene((plugin) => {
    plugin.addRoute('GET', '/:word', (_, { params }) => params.word);
    plugin.addRoute('GET', '/page', ({ url }) => html`<p>${new URL(url).searchParams.get('q')}</p>`);
    plugin.addRoute('GET', '/', () => Response.json([1], { status: 201, headers: { 'Cache-Control': 'max-age=5' } }));
  });
  const text = await request('/<b>');
  expect([text.headers.get('content-type'), await text.text()]).toEqual(['text/plain; charset=utf-8', '<b>']);
  const page = await request('/page?q=<b>');
  expect(await page.text()).toBe('<p>&#60;b&#62;</p>');
  expect(page.headers.get('content-security-policy')).toMatch(/^default-src 'self'/);
  expect((await request('')).headers.get('cache-control')).toBe('max-age=5');
  expect(await ask('/', { method: 'HEAD' })).toEqual([201, '']);
  expect(await ask('/page', { method: 'DELETE' })).toEqual([405, 'This path takes GET, HEAD.\n']);
});

it('refuses a body over the limit, with or without a length, before the handler runs', async () => {
  const handler = vi.fn(async (request) => String((await request.text()).length));
  const { post } = await scene((plugin) => {
    plugin.addRoute('POST', '/usual', handler);
    plugin.addRoute('POST', '/small', handler, { maxBodyBytes: 4 });
  });
  expect(await post('/usual', 'x'.repeat(3_000_000))).toEqual([413, 'The body is longer than 65536 bytes.\n']);
  expect((await post('/small', new Blob(['abc', 'de']).stream()))[0]).toBe(413);
  expect(handler).not.toHaveBeenCalled();
  expect(await post('/small', 'abcd')).toEqual([200, '4']);
});

it('tells the caller their own faults, and logs the rest without the URL', async () => {
  const { kit, ask } = await scene((plugin) => {
    plugin.addRoute('GET', '/wrong', () => Promise.reject(new TrestleError('No such ban.')));
    plugin.addRoute('GET', '/shut/:token', () => Promise.reject(new NotAuthorizedError([], 'Wrong token.')));
    plugin.addRoute('GET', '/bug', () => undefined.length);
    plugin.addRoute('GET', '/object', () => ({ ok: true }));
  });
  expect(await ask('/wrong')).toEqual([400, 'No such ban.\n']);
  expect(await ask('/shut/hunter2')).toEqual([403, 'Wrong token.\n']);
  for (const path of ['/bug?key=hunter2', '/object'])
    expect(await ask(path)).toEqual([500, 'The cause is in the log.\n']);
  expect(kit.errors).toEqual([
    expect.stringMatching(/GET \/plugins\/web\/bug/),
    expect.stringMatching(/Response.json/),
  ]);
  expect(JSON.stringify(kit.logs)).not.toContain('hunter2');
});

it('keeps a route across a reload and a new port, and removes it and its open requests on unload', async () => {
  let signal;
  const { kit, ask } = await scene((plugin) => {
    plugin.addRoute('GET', '/', () => 'here');
    plugin.addRoute('GET', '/slow', (request) => {
      ({ signal } = request);
      return new Promise(() => {});
    });
  });
  await kit.reload('web');
  await kit.rehash({ http: {} });
  await kit.rehash({ http: { port: 0 } });
  expect(await ask('/')).toEqual([200, 'here']);
  const slow = expect(ask('/slow')).rejects.toThrow('fetch failed');
  await vi.waitUntil(() => signal);
  await kit.unload('web');
  await slow;
  await vi.waitUntil(() => signal.aborted);
  expect((await ask('/'))[0]).toBe(404);
  expect(kit.errors).toEqual([]);
});

it('runs no handler for a body that was cut off, and logs nothing', async () => {
  const handler = vi.fn();
  const { kit, post } = await scene((plugin) => plugin.addRoute('POST', '/', handler));
  const socket = connect(Number(new URL(kit.trestle.statusUrl).port), '127.0.0.1').resume();
  socket.end('POST /plugins/web HTTP/1.1\r\nHost: x\r\nContent-Length: 10\r\n\r\nabc');
  await once(socket, 'close');
  expect(await post('/', 'whole')).toEqual([204, '']);
  expect([handler.mock.calls.length, kit.errors]).toEqual([1, []]);
});

it.each([
  [['FETCH', '/x'], /one of the methods/],
  [['GET', 'x'], /needs a path/],
  [['GET', '/../../healthz'], /needs a path/],
  [['GET', '/x?y=1'], /needs a path/],
  [['POST', '/x', { maxBodyBytes: '1mb' }], /whole number/],
  [['GET', '/taken/:other'], /already/],
])('refuses the route %j', async ([method, path, options], message) => {
  const setup = (plugin) => {
    plugin.addRoute('GET', '/taken/:id', () => {});
    plugin.addRoute(method, path, () => {}, options);
  };
  await expect(scene(setup)).rejects.toThrow(message);
});
