import { EventEmitter, once } from 'node:events';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { stringify } from 'yaml';
import { messageOf, TrestleError } from '../errors.ts';
import { createTrestle } from '../host/instance.ts';
import { definePlugin } from '../host/plugin.ts';
import type { Trestle } from '../host/trestle.ts';
import { type Ircd, startIrcd } from '../testing/ircd/index.ts';
import { showAutomode } from './automode.ts';
import { showRelay } from './relay.ts';
import { Transcript } from './transcript.ts';

const LINK_TIMEOUT_MS = 30_000;

type Networks = Record<'alpha' | 'beta', Ircd>;

async function writeConfig(ircds: Networks, folder: string): Promise<string> {
  const config = {
    trestle: { data_dir: folder, pid_dir: folder },
    servers: Object.fromEntries(Object.entries(ircds).map(([name, { link }]) => [name, { ...link, autoconnect: 2 }])),
    permissions: { $ircop: ['*'] },
    plugins: ['commands', 'automode', 'relay'],
    http: { port: 0 },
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

/** Trestle reports a new database whatever the log level, and that line would interrupt the transcript. */
const warningsOnlyLog = {
  write(line: string): void {
    const { level, msg } = JSON.parse(line) as { level: string; msg: string };
    if (level !== 'info' && level !== 'debug') console.error(`Trestle's log: ${msg}`);
  },
};

function printInstructions({ alpha, beta }: Networks, config: string, statusUrl: string | undefined): void {
  console.log(`
Your turn. Point an IRC client at 127.0.0.1, without TLS: port ${alpha.clientPort} is alpha, and port ${beta.clientPort} is beta.
On alpha, type:

  /oper oper operpass
  /msg ModeBot setacc #demo YOURNICK!*@* o
  /join #demo
  /msg Trestle linked
  /msg Trestle help

The status page is at ${statusUrl}
Trestle's config is ${config}. Ctrl-C stops everything and removes the files.`);
}

/**
 * Starts two real InspIRCds on loopback, links to both, and shows Automode and Relay. Without `check`, it then stays
 * up.
 */
export async function demo({ check = false }: { check?: boolean }): Promise<void> {
  const transcript = new Transcript(!check && process.stdout.isTTY);
  console.log(
    'Starting two IRC networks on loopback. Where InspIRCd is not installed, the first run unpacks it into a cache folder.',
  );
  const started: Ircd[] = [];
  async function start(network: string): Promise<Ircd> {
    const ircd = await startIrcd('inspircd3', { name: `irc.${network}.test` }).catch((error) => {
      throw new TrestleError(messageOf(error));
    });
    started.push(ircd);
    return ircd;
  }
  let trestle: Trestle | undefined;
  try {
    const networks = { alpha: await start('alpha'), beta: await start('beta') };
    const config = await writeConfig(networks, networks.alpha.folder);
    const events = new EventEmitter();
    trestle = createTrestle(config, { plugins: [linkWatcher(() => events.emit('linked'))], log: warningsOnlyLog });
    const linked = once(events, 'linked', { signal: AbortSignal.timeout(LINK_TIMEOUT_MS) }).catch(() => {
      throw new TrestleError('The demo failed: Trestle did not link.');
    });
    await Promise.all([trestle.start(), linked]);
    console.log(`Trestle is linked to the networks alpha and beta, as the server ${networks.alpha.link.hostname}.`);
    await showRelay(await showAutomode(networks.alpha, transcript), networks.beta, transcript);
    if (check) {
      console.log('\nThe clients saw all that they should.');
      return;
    }
    printInstructions(networks, config, trestle.statusUrl);
    const interrupted = new Promise((resolve) => process.once('SIGINT', resolve).once('SIGTERM', resolve));
    await Promise.race([interrupted, trestle.stopped]);
  } finally {
    await trestle?.stop('The demo is over');
    await Promise.all(started.map((ircd) => ircd.stop()));
  }
}
