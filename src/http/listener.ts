import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import { type AddressInfo, isIPv6 } from 'node:net';
import { messageOf, TrestleError } from '../errors.ts';
import type { Logger } from '../log/logger.ts';
import { PAGE_POLICY, renderPage } from './page.ts';
import { healthOf, type StatusSource } from './status.ts';

const MAX_CONNECTIONS = 64;
const TIMEOUT_MS = 10_000;
const TEXT = 'text/plain; charset=utf-8';

type Answer = [status: number, type: string, body: string];

export interface Listener {
  readonly url: string;
  close(): Promise<void>;
}

async function answer({ method, url = '' }: IncomingMessage, source: StatusSource): Promise<Answer> {
  if (method !== 'GET' && method !== 'HEAD') return [405, TEXT, 'These pages are read-only.\n'];
  switch (url.split('?', 1)[0]) {
    case '/':
      return [200, 'text/html; charset=utf-8', renderPage(source)];
    case '/healthz': {
      const health = healthOf(source);
      return [health.status === 'down' ? 503 : 200, 'application/json', `${JSON.stringify(health)}\n`];
    }
    case '/metrics': {
      const { METRICS_TYPE, renderMetrics } = await import('./metrics.ts');
      return [200, METRICS_TYPE, await renderMetrics(source)];
    }
    default:
      return [404, TEXT, 'There is /, /healthz and /metrics.\n'];
  }
}

export async function listen(host: string, port: number, source: StatusSource, log: Logger): Promise<Listener> {
  const server = createServer({ requestTimeout: TIMEOUT_MS }, async (request, response) => {
    const [status, type, body] = await answer(request, source).catch((err): Answer => {
      log.error({ err }, 'An HTTP request failed');
      return [500, TEXT, 'The cause is in the log.\n'];
    });
    response.writeHead(status, {
      'Content-Type': type,
      'Content-Length': Buffer.byteLength(body),
      'Content-Security-Policy': PAGE_POLICY,
      'X-Content-Type-Options': 'nosniff',
      'Cache-Control': 'no-store',
      Allow: 'GET, HEAD',
    });
    response.end(body);
  });
  server.maxConnections = MAX_CONNECTIONS;
  server.timeout = TIMEOUT_MS;
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    throw new TrestleError(
      `The HTTP listener is off (${messageOf(error)}); check http.port and http.bindhost, then rehash`,
    );
  }
  server.on('error', (err) => log.error({ err }, 'The HTTP listener failed'));
  return {
    url: `http://${isIPv6(host) ? `[${host}]` : host}:${(server.address() as AddressInfo).port}/`,
    async close() {
      const closed = once(server.close(), 'close');
      server.closeAllConnections();
      await closed;
    },
  };
}
