import { once } from 'node:events';
import { chmodSync, lstatSync, rmSync } from 'node:fs';
import { createServer, type Socket } from 'node:net';
import type { Logger } from '../log/logger.ts';
import { answerRpc, type Dispatch, ERROR_CODES, failure, MAX_REQUEST_BYTES } from './json-rpc.ts';
import { socketAddress } from './socket-address.ts';

/** Answers each line with a line, in order. */
function serve(socket: Socket, dispatch: Dispatch, log: Logger): void {
  let partial = '';
  let lastAnswer: Promise<unknown> = Promise.resolve();
  const send = (answer: object | undefined) => answer && socket.writable && socket.write(`${JSON.stringify(answer)}\n`);
  const inTurn = (step: () => unknown) => {
    lastAnswer = lastAnswer.then(step);
  };
  const answer = (line: string) => line.trim() && inTurn(() => answerRpc(line, dispatch, log).then(send));
  socket.setEncoding('utf8').on('data', (text: string) => {
    const lines = (partial + text).split('\n');
    partial = lines.pop() ?? '';
    for (const line of lines) answer(line);
    if (partial.length <= MAX_REQUEST_BYTES) return;
    socket.pause();
    inTurn(() => send(failure(ERROR_CODES.request, `A request has at most ${MAX_REQUEST_BYTES} bytes.`)));
    inTurn(() => socket.destroySoon());
  });
  socket.on('end', () => {
    answer(partial);
    inTurn(() => socket.end());
  });
  // A client may leave before its answer.
  socket.on('error', () => undefined);
}

/**
 * Serves JSON-RPC on a socket that only this user can open. The caller must hold the instance's lock, since a socket
 * that is there already is removed. Resolves to a function that closes it; clients are cut off when `stopped` resolves,
 * which is how they know that the stop is complete.
 */
export async function openControlSocket(
  path: string,
  dispatch: Dispatch,
  { log, stopped }: { log: Logger; stopped: Promise<void> },
): Promise<() => void> {
  if (lstatSync(path, { throwIfNoEntry: false })?.isSocket()) rmSync(path);
  const { address, release } = socketAddress(path);
  const clients = new Set<Socket>();
  const server = createServer({ allowHalfOpen: true }, (socket) => {
    clients.add(socket.on('close', () => clients.delete(socket)));
    serve(socket, dispatch, log);
  });
  const close = () => {
    server.close();
    release();
  };
  // The socket is made within this call, so there is no moment in which others could connect.
  const umask = process.umask(0o077);
  server.listen(address);
  process.umask(umask);
  try {
    await once(server, 'listening');
    chmodSync(path, 0o600);
  } catch (error) {
    close();
    throw error;
  }
  server.on('error', (err) => log.error({ err }, 'The control socket failed'));
  void stopped.then(() => {
    for (const client of clients) client.destroySoon();
  });
  return close;
}
