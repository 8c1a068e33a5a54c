import { EventEmitter, once } from 'node:events';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { stringify } from 'yaml';
import { messageOf, TrestleError } from '../errors.ts';
import { createTrestle } from '../host/instance.ts';
import { definePlugin } from '../host/plugin.ts';
import type { Trestle } from '../host/trestle.ts';
import { type Ircd, startIrcd } from '../testing/ircd/index.ts';
import { automodeScene } from './automode-scene.ts';
import { Narrator } from './narrator.ts';

const LINK_TIMEOUT_MS = 30_000;

async function writeConfig(ircds: Record<string, Ircd>, folder: string): Promise<string> {
  const config = {
    trestle: { data_dir: folder, pid_dir: folder },
    servers: Object.fromEntries(Object.entries(ircds).map(([name, { link }]) => [name, { ...link, autoconnect: 2 }])),
    permissions: { $ircop: ['*'] },
    plugins: ['commands', 'automode'],
    logging: { console: 'ERROR' },
  };
  const path = join(folder, 'demo.yml');
  await writeFile(path, stringify(config, { version: '1.1' }));
  return path;
}

/** A plugin that calls `onLinked` once every network has linked. */
const linkWatcher = (onLinked: () => void) =>
  definePlugin({
    name: 'demo',
    setup(plugin) {
      plugin.onLinked(() => [...plugin.trestle.networks.values()].every((irc) => irc.connected) && onLinked());
    },
  });

function invite(ircd: Ircd, config: string): void {
  console.log(`
Your turn. Point an IRC client at 127.0.0.1 port ${ircd.clientPort}, without TLS, and type:

  /oper oper operpass
  /msg ModeBot setacc #demo YOURNICK!*@* o
  /join #demo
  /msg ModeBot help
  /msg Trestle help

Trestle's config is ${config}. Ctrl-C stops everything and removes the files.`);
}

/** Starts a real InspIRCd on loopback, links to it and plays a scene. Without `check`, it then stays up. */
export async function demo({ check = false }: { check?: boolean }): Promise<void> {
  const narrator = new Narrator(!check && process.stdout.isTTY);
  console.log(
    'Starting InspIRCd on loopback. Where it is not installed, the first run unpacks it into a cache folder.',
  );
  const ircd = await startIrcd('inspircd3').catch((error) => {
    throw new TrestleError(messageOf(error));
  });
  let trestle: Trestle | undefined;
  try {
    const config = await writeConfig({ demo: ircd }, ircd.folder);
    const events = new EventEmitter();
    trestle = createTrestle(config, { plugins: [linkWatcher(() => events.emit('linked'))] });
    const linked = once(events, 'linked', { signal: AbortSignal.timeout(LINK_TIMEOUT_MS) }).catch(() => {
      throw new TrestleError('The demo failed: Trestle did not link.');
    });
    await Promise.all([trestle.start(), linked]);
    console.log(`Trestle is linked to ${ircd.name} as the server ${ircd.link.hostname}.`);
    await automodeScene(ircd, narrator);
    if (check) {
      console.log('\nThe clients saw all that they should.');
      return;
    }
    invite(ircd, config);
    const interrupted = new Promise((resolve) => process.once('SIGINT', resolve).once('SIGTERM', resolve));
    await Promise.race([interrupted, trestle.stopped]);
  } finally {
    await trestle?.stop('The demo is over');
    await ircd.stop();
  }
}
