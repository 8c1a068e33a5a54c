import type { TestClient } from '../client.ts';
import { pollUntil } from './waiting.ts';

interface Server {
  name: string;
  sid: string;
  connect(nick: string): Promise<TestClient>;
}

async function withOper(server: Server, task: (oper: TestClient) => Promise<void>): Promise<void> {
  const oper = await server.connect(`oper${server.sid}`);
  try {
    await oper.oper();
    await task(oper);
  } catch (cause) {
    throw new Error(
      `${(cause as Error).message}\nAn oper on ${server.name} saw:\n${[...new Set(oper.lines)].join('\n')}`,
    );
  } finally {
    await oper.quit();
  }
}

async function sees(client: TestClient, server: Server): Promise<boolean> {
  return (await client.request('LINKS')).some((line) => line.command === '364' && line.params[1] === server.name);
}

export function linkServers(hub: Server, peer: Server): Promise<void> {
  return withOper(hub, async (oper) => {
    oper.send(`CONNECT ${peer.name}`);
    await pollUntil(`${peer.name} to link`, () => sees(oper, peer), 20_000);
    // TIME is queued behind the hub's burst and its reply behind the peer's, so the reply shows that both are done.
    oper.send(`TIME ${peer.name}`);
    await oper.expect((line) => line.command === '391');
  });
}

export async function splitServers(hub: Server, peer: Server): Promise<void> {
  await withOper(hub, async (oper) => {
    oper.send(`SQUIT ${peer.name} :Split for a test`);
    await pollUntil(`${peer.name} to split`, async () => !(await sees(oper, peer)), 20_000);
  });
  await withOper(peer, (oper) => pollUntil(`${hub.name} to split`, async () => !(await sees(oper, hub)), 20_000));
}
