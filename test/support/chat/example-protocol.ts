import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';

/** Loads an example of a bot connection. `chats` stand in for its client library, by token. */
export async function exampleProtocol(code, chats) {
  const folder = await mkdtemp(join(tmpdir(), 'trestle-example-'));
  onTestFinished(() => rm(folder, { recursive: true }));
  await writeFile(join(folder, 'chat.ts'), code);
  await writeFile(
    join(folder, 'chat-client.ts'),
    'export const chats = {};\nexport const connect = (token) => chats[token];',
  );
  Object.assign((await import(join(folder, 'chat-client.ts'))).chats, chats);
  return (await import(join(folder, 'chat.ts'))).default;
}
