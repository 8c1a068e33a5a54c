import { chmodSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { definePlugin } from 'trestle-irc';
import { expect, it } from 'vitest';
import { builtInNames } from '../../src/host/modules.ts';
import { folderWith } from '../config/support.ts';
import { startKit } from '../support/kit.ts';
import { consoleOf } from './support.ts';

async function scene({ plugins = ['commands', 'automode', 'relay'], config = {} } = {}) {
  const kit = await startKit({
    plugins,
    networks: { net: {}, far: { config: { autoconnect: 30 } } },
    config: { permissions: { $ircop: ['core.re*'] }, ...config },
  });
  const run = async (line, options) => (await consoleOf(kit)(line, options)).replies.join('\n').replaceAll('\x02', '');
  return { kit, run, ann: await kit.network.connect('ann', { oper: true }), joe: await kit.network.connect('joe') };
}

it('lists the plugins', async () => {
  const { run } = await scene();
  await run('unload relay');
  await run('load games');
  expect(await run('plugins')).toMatch(
    /^Loaded: commands, automode, games \(not in the config\)\n.*not loaded: relay\n/,
  );
});

it("leaves a command's name to a plugin that has it", async () => {
  const setup = (plugin) => plugin.mainBot.addCmd('connect', { help: 'x' }, (irc) => irc.reply('mine'));
  expect(await (await scene({ plugins: [definePlugin({ name: 'mine', setup })] })).run('connect')).toBe('mine');
});

it('has no command that a built-in plugin takes the place of', async () => {
  const { services } = (await startKit({ plugins: builtInNames('plugin') })).trestle.running.core;
  for (const name of ['plugins', 'connect', 'permissions', 'tracelink', 'recordlink'])
    expect([...services.all()].flatMap(({ commands }) => commands.find(name)?.command.owner.name ?? [])).toEqual([
      'core',
    ]);
});

it('shows since when a network is down, to staff also why, and connects it', async () => {
  const { kit, run, joe } = await scene({ config: { http: { port: 0 } } });
  kit.networks.far.irc.disconnect('a private reason', { reconnect: true });
  await kit.advance(10);
  const shown = (await joe.ask('Trestle', 'shownet far')).join();
  const page = await (await fetch(kit.trestle.statusUrl)).text();
  expect(shown).toMatch(/Down since.*UTC.*Next try.*UTC/);
  expect(page).toMatch(/Down for 10 s.*Next try in 20 s/s);
  expect(shown + page).not.toContain('private reason');
  expect(await run('shownet far')).toContain('Why: a private reason');
  expect(await run('connect far')).toBe('Connecting to far.');
  expect(await run('connect far')).toBe('Error: far is linked already.');
});

it('shows what a user may do, and by which grant', async () => {
  const { run, joe } = await scene();
  expect(await run('permissions ann rehash')).toBe(
    'ann has core.rehash, by the grant of core.re* to $ircop, in the config.',
  );
  expect(await run('permissions joe core.rehash')).toBe('joe lacks core.rehash.');
  expect(await run('permissions joe rehsah')).toContain('There is no command rehsah.');
  expect(await run('permissions ann')).toContain('automode.list (to $ircop, a default of automode)');
  expect((await joe.ask('Trestle', 'permissions')).join()).toContain('relay.linked (to *!*@*, a default of relay)');
  expect(await joe.ask('Trestle', 'permissions ann')).toEqual(['Error: You need this permission: core.permissions']);
});

it("shows a user's relay channels to opers, and gives our bots no status for $ircop", async () => {
  const { kit, run, ann, joe } = await scene();
  for (const user of [joe, ann]) await user.join('#c');
  await run('create #c');
  await run('setacc #c $ircop o', { bot: 'ModeBot' });
  await run('syncacc #c', { bot: 'ModeBot' });
  expect(kit.network.names('#c')).toMatchObject({ ann: '@', ModeBot: '', Trestle: '' });
  expect((await ann.ask('Trestle', 'showuser joe')).join()).toContain('Relay channels: net#c');
  expect((await joe.ask('Trestle', 'showuser ann')).join()).not.toContain('Relay channels');
});

it('keeps log files private, and the audit trail in a file of its own', async () => {
  const log_dir = folderWith({ 'trestle-all.log': '', 'trestle-all.log.1': '' });
  for (const name of ['trestle-all.log', 'trestle-all.log.1']) chmodSync(join(log_dir, name), 0o644);
  const { kit, joe } = await scene({
    config: { logging: { log_dir, console: 'ERROR', files: { all: {}, audit: { audit: true } } } },
  });
  await joe.ask('Trestle', 'identify nobody wrong');
  await consoleOf(kit)('shutdown');
  await kit.trestle.stopped;
  expect(readFileSync(join(log_dir, 'trestle-audit.log'), 'utf8').trimEnd().split('\n')).toEqual([
    expect.stringContaining('Failed login by joe!'),
    expect.stringContaining('from the console used shutdown: done'),
  ]);
  for (const name of ['all.log', 'all.log.1', 'audit.log'])
    expect(statSync(join(log_dir, `trestle-${name}`)).mode & 0o077).toBe(0);
});

it('keeps a trace out of log channels, and ends it by itself', async () => {
  const { kit, run, ann } = await scene({ config: { logging: { channels: { net: { '#log': {} } } } } });
  const traced = () => kit.logs.filter(({ trace }) => trace).length;
  await ann.join('#log');
  await run('tracelink net on 1m');
  await ann.join('#traced');
  await kit.advance(60);
  const count = traced();
  await ann.join('#later');
  expect([count > 0, traced()]).toEqual([true, count]);
  const said = ann.received.map(({ params }) => params[1]).join();
  expect(said).toContain('The trace has ended');
  expect(said).not.toContain('#traced');
});
