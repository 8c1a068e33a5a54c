import { TrestleError } from '../errors.ts';
import type { Owner } from '../hooks/activity.ts';
import type { Html } from './html.ts';

export const HTTP_METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'] as const;
export type HttpMethod = (typeof HTTP_METHODS)[number];

/** A string is sent as plain text, `html` as a page, and nothing as 204. */
// biome-ignore lint/suspicious/noConfusingVoidType: a webhook often returns nothing
export type RouteResult = Response | Html | string | void;

/** `params` has the value of each `:name` in the path, and `address` is the IP address that the request came from. */
export type RouteHandler = (
  request: Request,
  call: { readonly params: Readonly<Record<string, string | undefined>>; readonly address: string },
) => RouteResult | Promise<RouteResult>;

export interface RouteOptions {
  /** A longer body is refused with 413, and the handler does not run. The default is 64 KiB. */
  readonly maxBodyBytes?: number;
}

export interface Route extends RouteOptions {
  readonly method: HttpMethod;
  /** A segment such as `:name` matches any one segment. */
  readonly path: string;
  readonly handler: RouteHandler;
  readonly owner: Owner;
}

export interface RouteMatch {
  readonly route: Route;
  readonly params: Record<string, string>;
  /** Aborted when the route is removed. */
  readonly removed: AbortSignal;
}

interface Entry {
  readonly route: Route;
  readonly segments: readonly string[];
  /** The path without the names of its parameters. */
  readonly shape: string;
  readonly removal: AbortController;
}

const segmentsOf = (path: string) => path.split('/').filter(Boolean);

function paramsOf(pattern: readonly string[], segments: readonly string[]): Record<string, string> | undefined {
  if (pattern.length !== segments.length) return undefined;
  const params: [string, string][] = [];
  for (const [i, wanted] of pattern.entries()) {
    const segment = segments[i] ?? '';
    if (wanted.startsWith(':')) params.push([wanted.slice(1), segment]);
    else if (wanted !== segment) return undefined;
  }
  return Object.fromEntries(params);
}

/** What the HTTP listener serves. The routes stay while the listener is off, or moves to another port. */
export class Routes {
  private entries: Entry[] = [];

  add(route: Route): () => void {
    const segments = segmentsOf(route.path);
    // The colon's stand-in sorts last, so that `/bans/all` is tried before `/bans/:id`.
    const shape = segments.map((segment) => (segment.startsWith(':') ? '\uffff' : segment)).join('/');
    if (this.entries.some((other) => other.shape === shape && other.route.method === route.method))
      throw new TrestleError(`There is a route for ${route.method} ${route.path} already.`);
    const entry = { route, segments, shape, removal: new AbortController() };
    this.entries = [...this.entries, entry].sort((a, b) => (a.shape < b.shape ? -1 : 1));
    return () => {
      this.entries = this.entries.filter((other) => other !== entry);
      entry.removal.abort();
    };
  }

  /** The routes for a path, whatever their method, with the most exact first. Throws `URIError` for a bad escape. */
  match(path: string): RouteMatch[] {
    const segments = segmentsOf(path).map(decodeURIComponent);
    return this.entries.flatMap(({ route, segments: pattern, removal }) => {
      const params = paramsOf(pattern, segments);
      return params ? [{ route, params, removed: removal.signal }] : [];
    });
  }
}
