import type { Owner } from '../hooks/activity.ts';
import { PAGE_POLICY, renderPage } from './page.ts';
import type { RouteHandler, Routes } from './routes.ts';
import { healthOf, type StatusSource, withoutHidden } from './status.ts';

const respond = (status: number, type: string, body: string) =>
  new Response(body, { status, headers: { 'Content-Type': type, 'Content-Security-Policy': PAGE_POLICY } });

/** Adds the status page, the health check and the metrics. */
export function addStatusRoutes(
  routes: Routes,
  source: StatusSource,
  owner: Owner,
  isStaff: (request: Request, address: string) => boolean,
): void {
  const shownTo = (request: Request, address: string) => (isStaff(request, address) ? source : withoutHidden(source));
  const get = (path: string, handler: RouteHandler) => routes.add({ method: 'GET', path, handler, owner });
  get('/', () => respond(200, 'text/html; charset=utf-8', renderPage(source)));
  get('/healthz', (request, { address }) => {
    const health = healthOf(source, shownTo(request, address));
    return respond(health.status === 'down' ? 503 : 200, 'application/json', `${JSON.stringify(health)}\n`);
  });
  get('/metrics', async (request, { address }) => {
    const { METRICS_TYPE, renderMetrics } = await import('./metrics.ts');
    return respond(200, METRICS_TYPE, await renderMetrics(shownTo(request, address)));
  });
}
