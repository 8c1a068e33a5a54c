import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { definePlugin } from '../../src/index.ts';
import { folderWith } from '../config/support.ts';
import { startKit } from '../support/kit.ts';

describe('log files', () => {
  const lines = (folder, name) => readFileSync(join(folder, name), 'utf8').trimEnd().split('\n');

  it('take the entries of their level, one a line, up to the last', async () => {
    const log_dir = join(folderWith(), 'new');
    const files = { all: null, errors: { loglevel: 'ERROR' } };
    const kit = await startKit({ config: { logging: { log_dir, files } } });
    kit.network.irc.log.debug('quiet');
    kit.network.irc.log.error({ err: new Error('cause') }, 'one\n2030-01-01 [INFO] forged \x1b[2J');
    await kit.stop();
    const [first, ...trace] = lines(log_dir, 'trestle-errors.log');
    expect(first).toMatch(/^\d{4}-\S+Z \[ERROR\] \(net\) one 2030-01-01 \[INFO\] forged \[2J$/);
    expect(trace[0]).toBe('    Error: cause');
    expect(lines(log_dir, 'trestle-all.log').at(-1)).toMatch(/\[INFO\] Stopped$/);
    expect(lines(log_dir, 'trestle-all.log').join()).not.toContain('quiet');
  });

  it('are rotated, and only so many are kept', async () => {
    const log_dir = folderWith();
    const logging = {
      log_dir,
      files: { x: { loglevel: 'WARNING' } },
      filerotation: { max_bytes: 400, backup_count: 2 },
    };
    const kit = await startKit({ config: { logging } });
    for (let i = 0; i < 105; i++) kit.trestle.log.warn(String(1000 + i));
    await kit.stop();
    const names = readdirSync(log_dir).sort();
    expect(names).toEqual(['trestle-x.log', 'trestle-x.log.1', 'trestle-x.log.2']);
    const kept = names.reverse().flatMap((name) => lines(log_dir, name).map((line) => Number(line.slice(-4))));
    expect(kept).toEqual(Array.from({ length: 25 }, (_, i) => 1080 + i));
  });

  it('that cannot be written cost one error and no link', async () => {
    const log_dir = join(folderWith({ file: '' }), 'file');
    const kit = await startKit({ config: { logging: { log_dir, files: { x: null } } } });
    await expect.poll(() => kit.errors).toEqual([expect.stringMatching(/^Cannot write the log file .*trestle-x.log/)]);
    const alice = await kit.network.connect('alice');
    expect(await alice.ask('Trestle', 'status')).toContain('You are not logged in.');
    const fixed = folderWith();
    await kit.rehash({ logging: { log_dir: fixed, files: { x: null } } });
    await kit.stop();
    expect(lines(fixed, 'trestle-x.log')[0]).toMatch(/Rehashed$/);
    expect(kit.errors).toHaveLength(1);
  });
});

describe('a log channel', () => {
  async function scene(loglevel, plugins = []) {
    const logging = { console: 'DEBUG', channels: { net: { '#log': { loglevel } } } };
    const kit = await startKit({ plugins, config: { logging, permissions: { $ircop: ['*'] } } });
    const staff = await kit.network.connect('staff', { oper: true });
    await staff.join('#log');
    await kit.advance(1);
    await kit.advance(1);
    await staff.sync();
    const said = async (seconds = 0) => {
      for (let i = 0; i <= seconds; i++) await kit.advance(i && 1);
      return (await staff.sync()).flatMap((line) => /^:Trestle!\S+ PRIVMSG #log :(.*)/.exec(line)?.[1] ?? []);
    };
    return { kit, staff, said, log: kit.trestle.log };
  }

  it('tells who used a privileged command and who was refused, and never DEBUG', async () => {
    const { kit, staff, said, log } = await scene('DEBUG');
    log.debug('quiet');
    await (await kit.network.connect('eve')).say('Trestle', 'shutdown');
    await staff.say('Trestle', 'unload nothing');
    expect(await said()).toEqual([
      expect.stringMatching(/^\[WARNING\] \(net\) Refused shutdown to eve!/),
      expect.stringMatching(/^\[INFO\] \(net\) staff!\S+ used unload \S+: failed/),
    ]);
  });

  it('bounds a flood, and says how much it left out', async () => {
    const { said, log } = await scene('WARNING');
    log.info('below its level');
    for (let i = 0; i < 1000; i++) log.warn(`entry ${i}`);
    expect(await said()).toHaveLength(20);
    const rest = await said(60);
    expect(rest).toHaveLength(81);
    expect(rest.slice(-2)).toEqual(['[WARNING] entry 99', '[WARNING] 900 log entries were left out of this channel']);
  });

  it('tells of a lost link once the link is back', async () => {
    const { kit, said } = await scene('ERROR');
    await kit.network.unlink();
    await kit.network.link();
    expect(await said(2)).toEqual([expect.stringMatching(/^\[ERROR\] \(net\) Link lost/)]);
  });

  const fail = () => {
    throw new Error('again');
  };
  let count = 0;

  it.each([
    ['logs', (plugin) => plugin.log.warn(`seen ${count++}`), 1],
    ['throws', fail, 1],
    ['logs after an await', (plugin) => Promise.resolve().then(() => plugin.log.warn(`seen ${count++}`)), 1],
    ['fails much later', (plugin) => void plugin.after(2, fail), 2],
  ])('does not loop with a plugin that %s at each message', async (_, react, lines) => {
    const echo = definePlugin({ name: 'echo', setup: (plugin) => void plugin.addHook('PRIVMSG', () => react(plugin)) });
    const { kit, said, log } = await scene('WARNING', [echo]);
    log.warn('first');
    expect(await said(30)).toHaveLength(lines);
    expect(kit.logs.at(-1).plugin).toBe('echo');
  });

  it('is left after a rehash that drops it', async () => {
    const { kit, said, log } = await scene('WARNING');
    await kit.rehash({ logging: {} });
    log.warn('unsaid');
    expect(await said(1)).toEqual([]);
    expect(kit.network.names('#log')).toEqual({ staff: '@' });
  });
});
