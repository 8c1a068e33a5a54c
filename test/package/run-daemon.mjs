// Runs inside a project that has installed the package. Its argument is a folder that holds greeter.ts and mine.ts.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { startIrcd } from 'trestle-irc/testing';

const [pluginDir] = process.argv.slice(2);
const ircd = await startIrcd('inspircd3');
const config = {
  trestle: { plugin_dirs: [pluginDir], protocol_dirs: [pluginDir] },
  servers: { net: { ...ircd.link, protocol: 'mine' } },
  permissions: { $ircop: ['*'] },
  plugins: ['greeter', 'commands', 'networks', 'ctcp', 'fantasy', 'bots', 'automode'],
};
writeFileSync('trestle.yml', JSON.stringify(config));
const daemon = spawn('node_modules/.bin/trestle', ['run', 'trestle.yml'], { stdio: ['ignore', 'pipe', 'inherit'] });
const exit = once(daemon, 'exit');
try {
  const log = [];
  await new Promise((resolve, reject) => {
    exit.then(() => reject(new Error(`trestle run ended early:\n${log.join('\n')}`)));
    createInterface(daemon.stdout).on('line', (line) => log.push(line) && /Linked to/.test(line) && resolve());
  });
  const alice = await ircd.connect('alice');
  await alice.oper();
  await alice.join('#one');
  await alice.expect(/^:Greeter!\S+ NOTICE alice :Welcome to #one$/);

  const file = join(pluginDir, 'greeter.ts');
  writeFileSync(file, readFileSync(file, 'utf8').replace('Welcome', 'Ahoy'));
  alice.say('Trestle', 'reload greeter');
  await alice.expect(/Done\. Reloaded greeter/);
  await alice.join('#two');
  await alice.expect(/^:Greeter!\S+ NOTICE alice :Ahoy to #two$/);
  alice.say('Trestle', 'reloadproto mine');
  await alice.expect(/Done\. It applies/);

  daemon.kill('SIGTERM');
  assert.deepEqual(await exit, [0, null]);
  assert.deepEqual(
    log.filter((line) => /"level":"(warn|error)"/.test(line)),
    [],
  );
} finally {
  daemon.kill('SIGKILL');
  await ircd.stop();
}
