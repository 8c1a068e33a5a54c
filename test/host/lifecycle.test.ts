import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'trestle-irc';
import { describe, expect, it } from 'vitest';
import { startKit } from '../support/kit.ts';
import { OPERS, plugin } from './support.ts';

const never = () => new Promise(() => {});

function everything(events) {
  return plugin('all', (self) => {
    const bot = self.registerService('all', { defaultNick: 'All' });
    self.addDefaultPermissions({ '*!*@*': ['all.use'] });
    self.addMaskType('anyone', () => () => true);
    self.addHook('AWAY', () => void events.push('hook'));
    self.trestle.networks.addHook('AWAY', () => void events.push('collection'));
    self.addWhoisHandler(() => [[320, 'is known']]);
    self.every(10, () => events.push('job'));
    self.after(5, () => events.push('timer'));
    self.onRehash(() => events.push('rehash'));
    self.onLinked((irc) => bot.addPersistentChannel(irc, '#chan'));
    self.mainBot.addCmd('mine', { help: 'x' }, (irc) => irc.reply('mine'));
    self.mainBot.addListener(/^hear/, () => 'heard', { addressed: true });
  });
}

async function probe(kit, alice, events) {
  await alice.away(`at ${kit.now()}`);
  await kit.advance(10);
  const { irc } = kit.network;
  return {
    events: events.splice(0),
    replies: [...(await alice.ask('Trestle', 'mine')), ...(await alice.ask('Trestle', 'hear'))],
    whois: (await alice.whois('Trestle')).filter((line) => line.startsWith('320')),
    access: [irc.hasPermission(alice.uid, 'all.use'), irc.matchHost('$anyone', alice.uid)],
    names: Object.keys(kit.network.names('#chan')),
  };
}

it('leaves one of everything after many reloads, unseen on IRC, and nothing after an unload', async () => {
  const events = [];
  const kit = await startKit({ plugins: [everything(events)] });
  const alice = await kit.network.connect('alice');
  await alice.join('#chan');
  await alice.sync();
  for (let i = 0; i < 20; i++) await kit.reload('all');
  await kit.rehash();
  expect(await alice.sync()).toEqual([]);
  expect(await probe(kit, alice, events)).toEqual({
    events: ['rehash', 'hook', 'collection', 'timer', 'job'],
    replies: ['mine', 'heard'],
    whois: ['320 Trestle :is known'],
    access: [true, true],
    names: ['alice', 'All'],
  });
  await kit.reload('all');
  await kit.unload('all');
  await alice.expect(/^:All!\S+ QUIT/);
  expect(await probe(kit, alice, events)).toEqual({
    events: [],
    replies: [expect.stringContaining('no command mine'), expect.stringContaining('no command hear')],
    whois: [],
    access: [false, false],
    names: ['alice'],
  });
  expect(kit.errors).toEqual([]);
});

describe.each([
  [
    'throws',
    () => {
      throw new Error('boom');
    },
  ],
  ['rejects', () => Promise.reject(new Error('boom'))],
])('a plugin that %s', (_, fail) => {
  it('everywhere is logged by name and harms nothing else', async () => {
    const bad = plugin('bad', (self) => {
      self.addHook('PRIVMSG', fail, { priority: 999 });
      self.addWhoisHandler(fail);
      self.every(1, fail);
      self.after(1, fail);
      for (const on of ['onLinked', 'onRehash', 'onUnload']) self[on](fail);
      self.mainBot.addCmd('bad', { help: 'x' }, fail);
      self.mainBot.addListener(/hear/, fail, { addressed: true });
    });
    const kit = await startKit({ plugins: [bad] });
    const alice = await kit.network.connect('alice');
    expect(await alice.ask('Trestle', 'bad')).toEqual(['Error: The command bad failed. The cause is in the log.']);
    expect(await alice.ask('Trestle', 'hear')).toEqual([]);
    expect((await alice.whois('Trestle')).at(-1)).toMatch(/^318/);
    await kit.advance(2);
    await kit.rehash();
    await kit.unload('bad');
    const errors = kit.logs.filter(({ level }) => level === 'error');
    expect(new Set(errors.map((entry) => `${entry.plugin} ${entry.err.message}`))).toEqual(new Set(['bad boom']));
    // Nine places; the hook heard two messages, and the job ran twice.
    expect(errors).toHaveLength(11);
    expect(await alice.ask('Trestle', 'status')).toContain('You are not logged in.');
  });

  it('in its setup leaves nothing behind, and cleans up', async () => {
    let broken = false;
    const reasons = [];
    const flaky = plugin('flaky', (self) => {
      self.onUnload((reason) => reasons.push(reason));
      self.registerService('flaky', { defaultNick: 'Flaky' });
      return broken ? fail() : undefined;
    });
    const kit = await startKit({ plugins: [flaky] });
    await kit.unload('flaky');
    broken = true;
    await expect(kit.load('flaky')).rejects.toThrow('The plugin flaky failed to start: boom');
    expect([kit.network.user('Flaky'), reasons]).toEqual([undefined, ['unload', 'unload']]);
    broken = false;
    await kit.load('flaky');
    expect(kit.network.user('Flaky')).toBeDefined();
  });
});

it('gives up on a setup that hangs, and keeps the bots working meanwhile', async () => {
  let hang = false;
  let late;
  const slow = plugin('slow', (self) => {
    late = self;
    return hang ? never() : undefined;
  });
  const kit = await startKit({ plugins: [slow] });
  await kit.unload('slow');
  hang = true;
  const refused = expect(kit.load('slow')).rejects.toThrow('slow failed to start: It did not finish in 30 seconds.');
  const oscar = await kit.network.connect('oscar', { oper: true });
  await oscar.kill('Trestle');
  expect(await oscar.ask('Trestle', 'status')).toContain('You are not logged in.');
  await kit.advance(30);
  await refused;
  expect(() => late.addHook('JOIN', () => {})).toThrow('has been unloaded');
  hang = false;
  await kit.load('slow');
});

it('gives up on a clean-up that hangs', async () => {
  const stuck = plugin('stuck', (self) => {
    self.registerService('stuck', { defaultNick: 'Stuck' });
    self.onUnload(never);
  });
  const kit = await startKit({ plugins: [stuck] });
  const unloading = kit.unload('stuck');
  await kit.advance(5);
  await unloading;
  expect(kit.network.user('Stuck')).toBeUndefined();
  expect(kit.errors).toEqual(['Its clean-up was given up: It did not finish in 5 seconds.']);
});

it('never overlaps the runs of a job', async () => {
  const starts = [];
  const job = plugin('job', (self) => {
    const began = self.now();
    self.every(10, () => {
      starts.push((self.now() - began) / 1000);
      return new Promise((resolve) => self.after(15, resolve));
    });
  });
  await (await startKit({ plugins: [job] })).advance(61);
  expect(starts).toEqual([10, 35, 60]);
});

it('gives each plugin its own store and folder, which outlast a restart', async () => {
  const selves = {};
  const kit = await startKit({ plugins: ['a', 'b'].map((name) => plugin(name, (self) => (selves[name] = self))) });
  selves.a.store.set('key', { n: 1 });
  writeFileSync(join(selves.a.dataDir, 'file'), 'kept');
  await kit.restart();
  expect([selves.a.store.get('key'), selves.b.store.get('key')]).toEqual([{ n: 1 }, undefined]);
  expect(readFileSync(join(selves.a.dataDir, 'file'), 'utf8')).toBe('kept');
  expect(selves.b.dataDir).toBe(join(kit.trestle.config.data_dir, 'trestle.data', 'b'));
});

it('orders, filters, stops and rewrites hooks', async () => {
  const heard = [];
  const note = (label) => (irc, _source, _command, args) => void heard.push(`${label} ${irc.name} ${args.text}`);
  const hooks = plugin('hooks', (self) => {
    self.addHook('*', (...hook) => (hook[2] === 'NOTICE' ? note('last')(...hook) : undefined), { priority: 1 });
    self.addHook('NOTICE', note('only-b'), { networks: ['b'] });
    self.addHook('NOTICE', note('never'), { protocols: ['unreal'] });
    self.addHook('NOTICE', (...[, , , { text }]) => (text === 'spam' ? 'stop' : { rewrite: `${text}!` }), {
      priority: 200,
    });
  });
  const { networks } = await startKit({ plugins: [hooks], networks: { a: {}, b: {} } });
  for (const network of [networks.a, networks.b]) {
    const alice = await network.connect('alice');
    for (const text of ['spam', 'hi']) await alice.notice('Trestle', text);
  }
  expect(heard).toEqual(['last a hi!', 'only-b b hi!', 'last b hi!']);
});

it('refuses a hook that does not exist', async () => {
  const plugins = [plugin('typo', (self) => self.addHook('privmsg', () => {}))];
  await expect(startKit({ plugins })).rejects.toThrow('There is no hook privmsg. Did you mean PRIVMSG?');
});

describe('rehash', () => {
  async function scene() {
    const config = z.object({ word: z.string().default('plain'), count: z.int().default(1) });
    const say = (self) =>
      self.mainBot.addCmd('word', { help: 'x' }, (irc) => irc.reply(`${self.config.word} ${self.configFor(irc).word}`));
    const kit = await startKit({
      plugins: [plugin('words', say, { config })],
      networks: { a: {}, b: { config: { words_word: 'local' } } },
      config: OPERS,
    });
    return { kit, alice: await kit.networks.a.connect('alice'), bob: await kit.networks.b.connect('bob') };
  }

  it('renews defaults and overrides', async () => {
    const { kit, alice, bob } = await scene();
    const words = async () => [...(await alice.ask('Trestle', 'word')), ...(await bob.ask('Trestle', 'word'))];
    expect(await words()).toEqual(['plain plain', 'plain local']);
    await kit.rehash({ words: { word: 'new' } });
    expect(await words()).toEqual(['new new', 'new local']);
  });

  it('changes nothing when one value is wrong', async () => {
    const { kit, alice } = await scene();
    await expect(kit.rehash({ words: { word: 'new', count: 'many' }, servers: { b: null } })).rejects.toThrow(
      /words\.count/,
    );
    expect(await alice.ask('Trestle', 'word')).toEqual(['plain plain']);
    expect(kit.networks.b.irc.connected).toBe(true);
  });

  it('drops and adds networks and plugins, and leaves the rest linked', async () => {
    const { kit } = await scene();
    const { a, b } = kit.networks;
    const { uid } = a.user('Trestle');
    await kit.rehash({ servers: { b: null }, plugins: ['automode'] });
    expect([b.user('Trestle'), a.user('ModeBot')?.nick]).toEqual([undefined, 'ModeBot']);
    await kit.rehash({ servers: {}, plugins: [] });
    expect([b.user('Trestle')?.nick, a.user('ModeBot'), a.user('Trestle').uid]).toEqual(['Trestle', undefined, uid]);
  });

  it('says why exec is missing', async () => {
    const { kit } = await scene();
    await expect(kit.rehash({ plugins: ['exec'] })).rejects.toThrow('exec is left out on purpose, since it runs code');
  });
});
