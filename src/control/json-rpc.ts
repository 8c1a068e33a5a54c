import { z } from 'zod';
import { NotAuthorizedError, TrestleError } from '../errors.ts';
import type { Logger } from '../log/logger.ts';

export const MAX_REQUEST_BYTES = 64 * 1024;
const MAX_BATCH = 50;

/** JSON-RPC 2.0 defines the first five. */
export const ERROR_CODES = {
  parse: -32700,
  request: -32600,
  method: -32601,
  params: -32602,
  internal: -32603,
  failed: -32000,
  refused: -32001,
} as const;

export class RpcError extends TrestleError {
  constructor(
    readonly code: number,
    message: string,
  ) {
    super(message);
  }
}

export type Dispatch = (method: string, params: unknown) => Promise<unknown>;

const requestSchema = z.object({
  jsonrpc: z.literal('2.0'),
  method: z.string(),
  params: z.unknown().optional(),
  id: z.union([z.string(), z.number(), z.null()]).optional(),
});

export const failure = (code: number, message: string, id: string | number | null = null) => ({
  jsonrpc: '2.0',
  id,
  error: { code, message },
});

function codeOf(error: TrestleError): number {
  if (error instanceof RpcError) return error.code;
  return error instanceof NotAuthorizedError ? ERROR_CODES.refused : ERROR_CODES.failed;
}

async function answerOne(input: unknown, dispatch: Dispatch, log: Logger): Promise<object | undefined> {
  const request = requestSchema.safeParse(input).data;
  if (!request) return failure(ERROR_CODES.request, 'A request needs "jsonrpc": "2.0", a method and an id.');
  const { method, params, id } = request;
  const answer = await dispatch(method, params).then(
    (result) => ({ jsonrpc: '2.0', id, result }),
    (err) => {
      if (err instanceof TrestleError) return failure(codeOf(err), err.message, id);
      log.error({ err }, `The method ${method} failed`);
      return failure(ERROR_CODES.internal, 'The cause is in the log.', id);
    },
  );
  return id === undefined ? undefined : answer;
}

/** Answers a JSON-RPC 2.0 request, or a batch of them in order. Requests without an id get no answer. */
export async function answerRpc(text: string, dispatch: Dispatch, log: Logger): Promise<object | undefined> {
  let input: unknown;
  try {
    input = JSON.parse(text);
  } catch {
    return failure(ERROR_CODES.parse, 'This is not JSON.');
  }
  if (!Array.isArray(input)) return answerOne(input, dispatch, log);
  if (input.length === 0 || input.length > MAX_BATCH)
    return failure(ERROR_CODES.request, `A batch has from 1 to ${MAX_BATCH} requests.`);
  const answers: (object | undefined)[] = [];
  for (const request of input) answers.push(await answerOne(request, dispatch, log));
  return answers.some(Boolean) ? answers.filter(Boolean) : undefined;
}
