import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { command, rehash, status } from '../../src/cli/control.ts';
import { startIrcd } from '../../src/testing/ircd/index.ts';
import { runCli, spawnCli } from '../cli/support.ts';
import { folderWith } from '../config/support.ts';
import { captureConsole } from '../control/support.ts';
import { describeLive } from './support/live.ts';

describeLive(['inspircd3', 'unrealircd', 'solanum'], (kind) => {
  it('is operated from the shell, on one link throughout', async () => {
    const ircd = await startIrcd(kind);
    onTestFinished(() => ircd.stop());
    const file = join(folderWith(), 't.yml');
    const write = (plugins) => writeFileSync(file, JSON.stringify({ servers: { net: ircd.link }, plugins }));
    write(['automode', 'relay']);
    const daemon = spawnCli(join(file, '..'), 'run', 't.yml');
    await daemon.printed(/Linked to/);
    const printed = captureConsole();
    const network = async () => {
      await status(file, { json: true });
      return JSON.parse(printed.at(-1)).networks[0];
    };
    await expect.poll(network).toMatchObject({ state: 'linked', lagMs: expect.any(Number) });

    write(['automode', 'rleay']);
    await expect(rehash(file)).rejects.toThrow(/Did you mean relay\?\n.*nothing was changed/);

    for (const line of ['tracelink net on', 'recordlink net on']) await command(file, 'net', 'Trestle', [line]);
    const [, recording] = /recorded in (.*)\.$/.exec(printed.at(-1));
    const alice = await ircd.connect('alice');
    await alice.join('#chat');
    alice.send('MODE #chat +k hunter2');
    alice.say('Trestle', 'identify alice hunter2');
    await alice.expect(/Login failed/);
    await command(file, 'net', 'ModeBot', ['setacc #chat alice!*@* v']);
    await command(file, 'net', 'ModeBot', ['syncacc #chat']);
    await alice.expect(/MODE #chat \+v :?alice/);

    const refused = await runCli(folderWith(), 'command', file, 'net', 'relay', 'destroy #nowhere');
    expect(refused).toEqual({ code: 1, stdout: '', stderr: 'Error: #nowhere is not relayed.\n' });
    expect(await runCli(folderWith(), 'stop', file)).toMatchObject({ code: 0, stdout: 'Stopped.\n' });
    const { code, stdout: log } = await daemon.done;
    expect([code, log.match(/Linked to/g).length]).toEqual([0, 1]);
    for (const text of [log, readFileSync(recording, 'utf8')]) {
      expect(text).toMatch(/< :\S+ PRIVMSG \S+ :\*\*\*/);
      expect(text).not.toContain('hunter2');
    }
  });
});

describeLive(['inspircd3'], (kind) => {
  it('shows which channels a bot connection cannot join, and traces it without its secrets', async () => {
    const ircd = await startIrcd(kind);
    onTestFinished(() => ircd.stop());
    const alice = await ircd.connect('alice');
    await alice.join('#locked');
    alice.send('MODE #locked +i');
    await alice.expect(/MODE #locked :?\+i/);
    const file = join(folderWith(), 't.yml');
    const net = { protocol: 'clientbot', ip: '127.0.0.1', port: ircd.clientPort, channels: ['#locked'] };
    writeFileSync(file, JSON.stringify({ servers: { net } }));
    const daemon = spawnCli(join(file, '..'), 'run', 't.yml');
    await daemon.printed(/Connected as Trestle/);
    const printed = captureConsole();
    const shown = () => status(file, {}).then(() => printed.at(-1));
    await expect.poll(shown, { timeout: 10_000 }).toMatch(/Cannot join #locked: .*invite/i);
    expect(await shown()).toContain('net: connected as Trestle since ');
    await command(file, 'net', 'Trestle', ['tracelink net on']);
    alice.say('Trestle', 'identify alice hunter2');
    await daemon.printed(/< :alice!\S+ PRIVMSG Trestle :\*\*\*.*> NOTICE alice :\*\*\*/s);
  });
});
