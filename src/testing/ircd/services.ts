import type { TestClient } from '../client.ts';
import { prepareAnope } from './anope.ts';
import { prepareAtheme } from './atheme.ts';
import { Daemon, makeScratchFolder } from './daemon.ts';
import type { ServicesKind } from './description.ts';
import type { ServicesProgram, ServicesUplink } from './stock-config.ts';
import { pollUntil } from './waiting.ts';

interface Uplink extends ServicesUplink {
  connect(nick: string, options: { unlimited: boolean }): Promise<TestClient>;
}

export interface Services {
  /** Keeps their accounts and channels. */
  restart(): Promise<void>;
  stop(): Promise<void>;
}

async function waitForNickServ(client: TestClient): Promise<void> {
  await pollUntil('services to link', async () => (await client.whois('NickServ')) !== null, 30_000);
  client.say('NickServ', `INFO ${client.nick}`);
  await client.expect(/^:NickServ!.* registered/);
  await client.quit();
}

/** Links Debian's Anope or Atheme as `accounts.test`. Whoever registers the nick `root` is its administrator. */
export async function startServices(kind: ServicesKind, uplink: Uplink): Promise<Services> {
  const scratch = await makeScratchFolder();
  let daemon: Daemon | undefined;
  async function start(program: ServicesProgram): Promise<void> {
    await daemon?.stop('SIGTERM');
    // The client comes first, as it would hang if services announced SASL while it registers.
    const client = await uplink.connect('awaitservices', { unlimited: true });
    daemon = await Daemon.start({ ...program, folder: scratch.path, ports: [] });
    await waitForNickServ(client).catch((cause: Error) => {
      throw new Error(`${kind} did not link. ${cause.message}. Its output:\n${daemon?.output}`, { cause });
    });
  }
  async function stop(): Promise<void> {
    await daemon?.stop('SIGKILL');
    await scratch.remove();
  }
  try {
    const program = await (kind === 'anope' ? prepareAnope : prepareAtheme)(uplink, scratch.path);
    await start(program);
    return { restart: () => start(program), stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
