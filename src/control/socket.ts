import type { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import type { Logger } from '../log/logger.ts';
import { answerRpc, type Dispatch, ERROR_CODES, failure, MAX_REQUEST_BYTES } from './json-rpc.ts';
import { listenPrivately } from './listen.ts';

/** Answers each line with a line, in order. */
function serve(socket: Duplex, dispatch: Dispatch, log: Logger): void {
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
    inTurn(() => socket.end(() => socket.destroy()));
  });
  socket.on('end', () => {
    answer(partial);
    inTurn(() => socket.end());
  });
  // A client may leave before its answer.
  socket.on('error', () => undefined);
}

/** Returns what serves JSON-RPC to each client of the control socket. */
export const controlServer = (dispatch: Dispatch, log: Logger) => (client: Duplex) => serve(client, dispatch, log);

/**
 * Opens the control socket, and resolves to a function that closes it. Clients are cut off when `stopped` resolves,
 * which is how they know that the stop is complete.
 */
export function openControlSocket(
  path: string,
  onClient: (client: Duplex) => void,
  { log, stopped }: { log: Logger; stopped: Promise<void> },
): Promise<() => void> {
  const clients = new Set<Socket>();
  void stopped.then(() => {
    for (const client of clients) client.destroySoon();
  });
  const accept = (socket: Socket) => {
    clients.add(socket.on('close', () => clients.delete(socket)));
    onClient(socket);
  };
  return listenPrivately(path, accept, (err) => log.error({ err }, 'The control socket failed'));
}
