import type { IncomingMessage } from 'node:http';
import { z } from 'zod';
import { NotAuthorizedError, TrestleError } from '../errors.ts';
import type { Activity } from '../hooks/activity.ts';
import { StoreError } from '../store/store.ts';
import { Html } from './html.ts';
import type { Route, RouteMatch, RouteResult } from './routes.ts';

const DEFAULT_MAX_BODY_BYTES = 64 * 1024;

export const plainText = (status: number, text: string, headers: Record<string, string> = {}): Response =>
  new Response(`${text}\n`, { status, headers: { 'Content-Type': 'text/plain; charset=utf-8', ...headers } });

/** Undefined if there is more than `maxBytes`. It counts as it reads, since a chunked body names no length. */
async function readBody(incoming: IncomingMessage, maxBytes: number): Promise<Buffer | undefined> {
  if (Number(incoming.headers['content-length']) > maxBytes) return undefined;
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of incoming.iterator({ destroyOnReturn: false })) {
    size += chunk.length;
    if (size > maxBytes) return undefined;
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

function toRequest(incoming: IncomingMessage, url: URL, body: Buffer, signal: AbortSignal): Request {
  const { method, headersDistinct } = incoming;
  const headers = Object.entries(headersDistinct).flatMap(([name, values = []]) => values.map((one) => [name, one]));
  const request = new Request(url, { method, headers, signal, body: /^(GET|HEAD)$/.test(method ?? '') ? null : body });
  // A body that is not JSON is the sender's fault, and must not be logged as the plugin's.
  const json = () =>
    Request.prototype.json.call(request).catch((error) => {
      throw error instanceof SyntaxError ? new TrestleError('The body is not JSON.') : error;
    });
  return Object.assign(request, { json });
}

function toResponse(result: RouteResult): Response {
  if (result instanceof Response) return result;
  if (result === undefined) return new Response(null, { status: 204 });
  if (typeof result === 'string')
    return new Response(result, { headers: { 'Content-Type': 'text/plain; charset=utf-8' } });
  if (result instanceof Html)
    return new Response(result.markup, { headers: { 'Content-Type': 'text/html; charset=utf-8' } });
  throw new TypeError('A route returns a Response, html, a string or nothing. For JSON, use Response.json(value).');
}

// The log names the route and not the URL, whose path or query may hold a secret.
function answerFailure(error: unknown, { method, path, owner }: Route, address: string): Response {
  if (error instanceof NotAuthorizedError) {
    owner.log.warn(`Refused ${method} ${path} to ${address}: ${error.message}`);
    return plainText(403, error.message);
  }
  if (error instanceof TrestleError && !(error instanceof StoreError)) return plainText(400, error.message);
  if (error instanceof z.core.$ZodError) return plainText(400, z.prettifyError(error));
  owner.log.error({ err: error }, `The route ${method} ${path} failed`);
  return plainText(500, 'The cause is in the log.');
}

/** Reads a request's body, runs its route, and turns whatever goes wrong there into a response. */
export async function answer(
  incoming: IncomingMessage,
  url: URL,
  { route, params }: RouteMatch,
  { activity, signal }: { activity: Activity; signal: AbortSignal },
): Promise<Response> {
  const { owner, handler, maxBodyBytes = DEFAULT_MAX_BODY_BYTES } = route;
  const body = await readBody(incoming, maxBodyBytes);
  if (!body) return plainText(413, `The body is longer than ${maxBodyBytes} bytes.`);
  const address = (incoming.socket.remoteAddress ?? '').replace(/^::ffff:(?=.*\.)/, '');
  const request = toRequest(incoming, url, body, signal);
  signal.throwIfAborted();
  try {
    return toResponse(await activity.run({ owner }, handler, request, { params, address }));
  } catch (error) {
    signal.throwIfAborted();
    return answerFailure(error, route, address);
  }
}
