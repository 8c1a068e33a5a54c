import type { Socket } from 'node:net';
import { createInterface } from 'node:readline';
import { version } from '../package-info.ts';

/** JSON-RPC's code for a method that failed. The module that defines it would bring a schema library into the holder. */
const FAILED = -32000;

export interface StandIn {
  readonly configFile: string;
  /** Why there is no worker, and when the next one starts. */
  readonly trouble: string;
  /** Resolves once Trestle has stopped. */
  stop(): Promise<unknown>;
}

function parse(line: string): { id?: unknown; method?: unknown } {
  try {
    return JSON.parse(line) ?? {};
  } catch {
    return {};
  }
}

/**
 * Answers a client of the control socket while workers are failing. `trestle stop` must still work then, and every
 * other command should say what is wrong, instead of waiting for a worker that may never start.
 */
export function answerWithoutWorker(client: Socket, { configFile, trouble, stop }: StandIn): void {
  let isStopping = false;
  const lines = createInterface({ input: client });
  // A client may leave before its answer.
  lines.on('error', () => undefined);
  client.on('error', () => undefined);
  lines.on('close', () => isStopping || client.end());
  lines.on('line', (line) => {
    const { id = null, method } = parse(line);
    const answer = (body: object) => client.write(`${JSON.stringify({ jsonrpc: '2.0', id, ...body })}\n`);
    if (method === 'about') {
      answer({ result: { version, pid: process.pid, config: configFile } });
    } else if (method === 'stop') {
      isStopping = true;
      answer({ result: {} });
      void stop().then(() => client.destroySoon());
    } else {
      answer({ error: { code: FAILED, message: trouble } });
      // A client that asks again must reach the next worker.
      client.destroySoon();
    }
  });
}
