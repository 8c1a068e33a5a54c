import { once } from 'node:events';
import { chmodSync, lstatSync, rmSync } from 'node:fs';
import { createServer, type Socket } from 'node:net';
import { socketAddress } from './socket-address.ts';

/**
 * Listens on a socket that only this user can open, and resolves to a function that stops listening. The caller must
 * hold the instance's lock, since a socket that is there already is removed.
 */
export async function listenPrivately(
  path: string,
  onClient: (client: Socket) => void,
  onError: (error: Error) => void,
): Promise<() => void> {
  if (lstatSync(path, { throwIfNoEntry: false })?.isSocket()) rmSync(path);
  const { address, release } = socketAddress(path);
  const server = createServer({ allowHalfOpen: true }, onClient);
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
  server.on('error', onError);
  return close;
}
