import { TrestleError } from '../errors.ts';
import type { Owner } from '../hooks/activity.ts';
import type { Html } from './html.ts';

export const HTTP_METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'] as const;
/** The method of a route. A route for `GET` also answers `HEAD`. */
export type HttpMethod = (typeof HTTP_METHODS)[number];

/**
 * What a route's handler may return.
 * - A `Response` is sent as it is.
 * - `Html` is sent as a page.
 * - A string is sent as plain text.
 * - Nothing is sent as status 204.
 *
 * The answer is not cached, and its `Content-Security-Policy` allows no inline script. A `Response` can set those
 * headers itself.
 */
// biome-ignore lint/suspicious/noConfusingVoidType: a webhook often returns nothing
export type RouteResult = Response | Html | string | void;

/**
 * Answers one HTTP request. `request` is a standard `Request`. `params` has the value of each `:name` in the path.
 * `address` is the IP address of the sender, or of the proxy in front of Trestle.
 *
 * If the handler throws, the status depends on the error:
 * - A `TrestleError`, a failed zod `parse` or a failed `request.json()` gives 400, with the message.
 * - A `NotAuthorizedError` gives 403, and a warning in the log.
 * - Any other error gives 500, and the cause goes to the log.
 *
 * Trestle closes a connection that is silent for 10 seconds. It also closes a plugin's open requests when the plugin is
 * unloaded. `request.signal` tells the handler of both.
 */
export type RouteHandler = (
  request: Request,
  call: { readonly params: Readonly<Record<string, string | undefined>>; readonly address: string },
) => RouteResult | Promise<RouteResult>;

/** The options of `plugin.addRoute`. */
export interface RouteOptions {
  /** A longer body is refused with 413, and the handler does not run. The default is 65536. */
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
