import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { startIrcd } from '../../src/testing/ircd/index.ts';
import { runCli, spawnCli } from '../cli/support.ts';
import { scratchFolder } from '../host/support.ts';
import { describeLive } from './support/live.ts';
import { eventually } from './support/relayed.ts';

/** It logs each worker's process id, and ends the worker while the file `crash` exists. */
const PROBE = `import { existsSync, rmSync } from 'node:fs';
export default { name: 'probe', setup(plugin) {
  if (existsSync('crash')) { rmSync('crash'); process.exit(3); }
  plugin.log.info('Worker ' + process.pid);
} };`;

describeLive('inspircd3', (kind) => {
  it('holds a TLS link across restarts, and starts a worker for each that is lost', { timeout: 300_000 }, async () => {
    const ircd = await startIrcd(kind, { tls: true });
    onTestFinished(() => ircd.stop());
    const config = {
      trestle: { keep_links: true, plugin_dirs: ['.'], channels: ['#lobby'] },
      servers: { net: { ...ircd.link, port: ircd.tls.serverPort, ssl: true } },
      plugins: ['probe'],
    };
    const folder = scratchFolder({ 'trestle.yml': JSON.stringify(config), 'probe.mjs': PROBE });
    const trestle = (command) => runCli(folder.path, command, 'trestle.yml');
    const daemon = spawnCli(folder.path, 'run', 'trestle.yml');
    let log = '';
    daemon.child.stdout.on('data', (text) => (log += text));
    const workers = () => Array.from(log.matchAll(/"Worker (\d+)"/g), ([, pid]) => Number(pid));
    const pidFile = join(folder.path, 'trestle.pid');
    const ann = await ircd.connect('ann');
    await ann.join('#lobby');
    await daemon.printed(/Linked to/);
    await ann.expect(/^:Trestle!\S+ JOIN/);

    expect(await trestle('restart')).toMatchObject({ code: 0, stdout: expect.stringMatching(/^Restarted as Trestle/) });
    expect(new Set([daemon.child.pid, ...workers()]).size).toBe(3);
    expect(readFileSync(pidFile, 'utf8')).toBe(`${daemon.child.pid}\n`);
    expect(await trestle('run')).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/Another Trestle is running/),
    });

    folder.write({ 'trestle.yml': JSON.stringify({ ...config, plugins: ['probe', 'rleay'] }) });
    const refusal = /rleay.*Did you mean relay.*old worker is still running/s;
    expect(await trestle('restart')).toMatchObject({ code: 1, stderr: expect.stringMatching(refusal) });
    folder.write({ 'trestle.yml': JSON.stringify(config) });
    daemon.child.kill('SIGHUP');
    await daemon.printed(/Rehashed/);
    ann.say('Trestle', 'status');
    await ann.expect(/You are not logged in/);
    expect(ann.lines.filter((line) => / QUIT /.test(line))).toEqual([]);

    folder.write({ crash: '' });
    expect(await trestle('restart')).toMatchObject({ code: 1, stderr: expect.stringMatching(/did not take over/) });
    await daemon.printed(/The worker failed to start: it exited with 3/);
    await ann.expect(/^:Trestle!\S+ QUIT/);
    await ann.expect(/^:Trestle!\S+ JOIN/);

    process.kill(workers().at(-1), 'SIGKILL');
    await daemon.printed(/The worker ended: it was killed by SIGKILL/);
    await ann.expect(/^:Trestle!\S+ QUIT/);
    await ann.expect(/^:Trestle!\S+ JOIN/);

    expect(await trestle('stop')).toMatchObject({ code: 0, stdout: 'Stopped.\n' });
    expect(existsSync(pidFile)).toBe(false);
    expect(await daemon.done).toMatchObject({
      code: 0,
      stderr: expect.stringMatching(/starts in 1 s.*starts in 2 s/s),
    });
    await ann.expect(/^:Trestle!\S+ QUIT/);
  });

  it.each(['SIGTERM', 'SIGKILL'])(
    'leaves no worker behind when the holder gets %s',
    { timeout: 120_000 },
    async (signal) => {
      const ircd = await startIrcd(kind);
      onTestFinished(() => ircd.stop());
      const config = { trestle: { keep_links: true }, servers: { net: ircd.link } };
      const folder = scratchFolder({ 'trestle.yml': JSON.stringify(config) });
      const daemon = spawnCli(folder.path, 'run', 'trestle.yml');
      await daemon.printed(/Linked to/);
      daemon.child.kill(signal);
      // This waits for the worker too, which shares the holder's standard output.
      expect((await daemon.done).code).toBe(signal === 'SIGTERM' ? 0 : null);
      const ann = await ircd.connect('ann');
      await eventually(() => ann.whois('Trestle'), null);
    },
  );
});
