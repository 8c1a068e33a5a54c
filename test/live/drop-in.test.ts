import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { stringify } from 'yaml';
import { startIrcd } from '../../src/testing/ircd/index.ts';
import { runCli, spawnCli } from '../cli/support.ts';
import { folderWith } from '../config/support.ts';
import samples from '../fixtures/pylink-data/passwords.json' with { type: 'json' };
import { PYLINK_FILES } from '../migrate/support.ts';
import { ask } from '../support/observed.ts';
import { describeLive } from './support/live.ts';

describeLive('inspircd3', (kind) => {
  async function start(options) {
    const ircd = await startIrcd(kind, options);
    onTestFinished(() => ircd.stop());
    return ircd;
  }

  async function run(folder, ...clients) {
    const daemon = spawnCli(folder, 'run', 'pylink.yml');
    await daemon.printed(/Linked to/);
    for (const client of clients) await expect.poll(() => client.whois('Automode'), { timeout: 10_000 }).not.toBeNull();
    return daemon;
  }

  const pylinkConfig = (servers, account) => ({
    pylink: { serverdesc: 'PyLink Server', save_delay: 300 },
    login: { accounts: { Keeper: account } },
    permissions: { keeper: ['*'] },
    servers,
    plugins: ['commands', 'automode', 'relay'],
    logging: { stdout: 'INFO', files: { all: { loglevel: 'DEBUG' } } },
  });

  it("runs in PyLink's folder with the same bots, links, access lists, logins and permissions", async () => {
    const [alpha, beta] = [await start(), await start()];
    const { password, hash } = samples[4];
    const servers = { alpha: alpha.link, beta: { ...beta.link, separator: '|' } };
    const config = stringify(pylinkConfig(servers, { password: hash, encrypted: true }));
    const folder = folderWith({ ...PYLINK_FILES, 'pylink.yml': config });
    const [first, alice, bob] = [await alpha.connect('first'), await alpha.connect('alice'), await beta.connect('bob')];
    for (const client of [first, alice]) await client.join('#staff');
    await bob.join('#opers');
    const daemon = await run(folder, alice, bob);

    await bob.expect(/^:alice\|alpha!\S+ JOIN :?#opers/);
    alice.say('#staff', 'still here');
    await bob.expect(/^:alice\|alpha!\S+ PRIVMSG #opers :still here/);

    alice.say('PyLink', `identify keeper ${password}`);
    await alice.expect(/^:Automode!\S+ MODE #staff \+qo alice :?alice/);
    expect(await ask(alice, 'Automode', 'listacc ##help')).toContain('[1] $pylinkacc:keeper +o');

    daemon.child.kill('SIGTERM');
    await bob.expect(/^:alice\|alpha!\S+ QUIT/);
    expect((await daemon.done).code).toBe(0);
    expect(existsSync(join(folder, 'pylink.pid'))).toBe(false);
    const log = readFileSync(join(folder, 'log/pylink-all.log'), 'utf8');
    expect(log).toMatch(/Imported 8 channels.*logged in as Keeper.*Stopped\n$/s);
    for (const secret of [password, hash, 'linkpass', '[ERROR]']) expect(log).not.toContain(secret);
  });

  it('can be rehashed, exported and killed while it runs, and not started twice', async () => {
    const ircd = await start({ tls: true });
    const certificate = await ircd.makeCertificate('alice');
    const alice = await ircd.connect('alice', { certificate });
    const config = pylinkConfig({ alpha: ircd.link }, { certfps: [certificate.fingerprint] });
    const folder = folderWith({ 'pylink.yml': stringify(config) });
    await alice.join('#chan');
    const daemon = await run(folder, alice);
    expect(await ask(alice, 'PyLink', 'status')).toContain('You are logged in as Keeper.');
    await ask(alice, 'Automode', 'setacc #chan one!*@* v');

    const [exported, second] = await Promise.all([
      runCli(folder, 'export', 'pylink.yml'),
      runCli(folder, 'run', 'pylink.yml'),
    ]);
    expect(JSON.parse(exported.stdout).entries).toMatchObject([{ plugin: 'automode', value: { mask: 'one!*@*' } }]);
    expect(second).toMatchObject({ code: 1, stderr: expect.stringMatching(/^Another Trestle is running[^\n]*\n$/) });

    const rehash = async (text, outcome, signal = 'SIGHUP') => {
      writeFileSync(join(folder, 'pylink.yml'), text);
      process.kill(Number(readFileSync(join(folder, 'pylink.pid'), 'utf8')), signal);
      await daemon.printed(outcome);
    };
    const renamed = stringify({ ...config, pylink: { nick: 'Renamed' } });
    await rehash(`${renamed}\tbroken`, /Rehash refused: pylink.yml:\d+: /);
    await rehash(renamed.slice(0, renamed.indexOf('sendpass')), /Rehash refused: .*sendpass: this key is missing/);
    expect(await ask(alice, 'PyLink', 'status')).toContain('You are logged in as Keeper.');
    await rehash(renamed, /Rehashed/, 'SIGUSR1');
    await expect.poll(() => alice.whois('Renamed'), { timeout: 10_000 }).not.toBeNull();

    alice.say('Automode', 'setacc #chan two!*@* v');
    await alice.expect(/Done.*two!/);
    daemon.child.kill('SIGKILL');
    await alice.expect(/^:Automode!\S+ QUIT/);
    expect((await daemon.done).stderr).toBe('');
    await run(folder, alice);
    expect(await ask(alice, 'Automode', 'listacc #chan')).toContain('[2] two!*@* +v');
  });
});
