import { once, setMaxListeners } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { type AddressInfo, isIPv6 } from 'node:net';
import { pipeline } from 'node:stream/promises';
import { messageOf, TrestleError } from '../errors.ts';
import type { Activity } from '../hooks/activity.ts';
import type { Logger } from '../log/logger.ts';
import { answer, plainText } from './answer.ts';
import type { RouteMatch, Routes } from './routes.ts';

const MAX_CONNECTIONS = 64;
const TIMEOUT_MS = 10_000;

/** A route's own headers take the place of these. */
const DEFAULT_HEADERS = {
  'Content-Security-Policy': "default-src 'self'; style-src 'self' 'unsafe-inline'; frame-ancestors 'none'",
  'X-Content-Type-Options': 'nosniff',
  'Cache-Control': 'no-store',
};

export interface Listener {
  readonly url: string;
  close(): Promise<void>;
}

interface Dependencies {
  readonly routes: Routes;
  readonly activity: Activity;
  readonly log: Logger;
}

async function send(response: Response, outgoing: ServerResponse): Promise<void> {
  outgoing.statusCode = response.status;
  for (const [name, value] of response.headers) outgoing.appendHeader(name, value);
  for (const [name, value] of Object.entries(DEFAULT_HEADERS))
    if (!outgoing.hasHeader(name)) outgoing.setHeader(name, value);
  if (response.body && outgoing.req.method !== 'HEAD') return pipeline(response.body, outgoing);
  outgoing.end();
  await response.body?.cancel();
}

/** The route for a request, or the response that says why there is none. */
function findRoute({ method, url: target = '' }: IncomingMessage, base: string, routes: Routes) {
  let url: URL;
  let matches: RouteMatch[];
  try {
    url = new URL(target.startsWith('/') ? base + target.slice(1) : target);
    matches = routes.match(url.pathname);
  } catch {
    return plainText(400, 'The path is not well formed.');
  }
  if (matches.length === 0) return plainText(404, 'There is no such page. See /, /healthz and /metrics.');
  const match = matches.find(({ route }) => route.method === (method === 'HEAD' ? 'GET' : method));
  if (match) return { url, match };
  const allowed = [...new Set(matches.map(({ route }) => route.method))].join(', ').replace('GET', 'GET, HEAD');
  return plainText(405, `This path takes ${allowed}.`, { Allow: allowed });
}

async function serve(outgoing: ServerResponse, base: string, { routes, activity }: Dependencies): Promise<void> {
  const found = findRoute(outgoing.req, base, routes);
  if (found instanceof Response) return send(found, outgoing);
  const { url, match } = found;
  const abandoned = new AbortController();
  const cut = () => outgoing.destroy();
  setMaxListeners(0, match.removed);
  match.removed.addEventListener('abort', cut);
  outgoing.once('close', () => {
    match.removed.removeEventListener('abort', cut);
    if (!outgoing.writableFinished) abandoned.abort();
  });
  try {
    const response = await answer(outgoing.req, url, match, { activity, signal: abandoned.signal });
    // The rest of a body that was too long is read and dropped, or its sender would never see the answer.
    outgoing.req.resume();
    await send(response, outgoing);
  } catch (err) {
    const { method, path, owner } = match.route;
    if (!abandoned.signal.aborted) owner.log.error({ err }, `The answer to ${method} ${path} could not be sent`);
    cut();
  }
}

export async function listen(host: string, port: number, dependencies: Dependencies): Promise<Listener> {
  const server = createServer({ requestTimeout: TIMEOUT_MS });
  server.maxConnections = MAX_CONNECTIONS;
  server.timeout = TIMEOUT_MS;
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    throw new TrestleError(
      `The HTTP listener is off (${messageOf(error)}); check http.port and http.bindhost, then rehash`,
    );
  }
  const url = `http://${isIPv6(host) ? `[${host}]` : host}:${(server.address() as AddressInfo).port}/`;
  server.on('request', (_, outgoing) => serve(outgoing, url, dependencies).catch(() => outgoing.destroy()));
  server.on('error', (err) => dependencies.log.error({ err }, 'The HTTP listener failed'));
  return {
    url,
    async close() {
      const closed = once(server.close(), 'close');
      server.closeAllConnections();
      await closed;
    },
  };
}
