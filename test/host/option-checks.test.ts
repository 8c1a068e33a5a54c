import { expect, it } from 'vitest';
import { startKit } from '../support/kit.ts';
import { plugin } from './support.ts';

const run = (irc) => irc.reply('Ran.');
const command = (options) => (p) => p.mainBot.addCmd('drop', { help: 'Drops.', ...options }, run);
const start = (setup, more) => startKit({ plugins: [plugin('p', setup, more)] });
const warningsOf = ({ logs }) => logs.filter(({ level }) => level === 'warn').map(({ msg }) => msg);

it.each([
  [{ permissions: ['p.drop'] }, 'has no option permissions. Did you mean permission?'],
  [{ Permission: 'p.drop' }, 'Did you mean permission?'],
  [{ premision: 'p.drop' }, 'Did you mean permission?'],
  [{ perms: 'p.drop' }, 'would keep nobody out'],
  [{ requiredPermission: 'p.drop' }, 'would keep nobody out'],
  [{ operOnly: true }, 'would keep nobody out'],
  [{ operonly: true }, 'would keep nobody out'],
  [{ requireLogin: true }, 'would keep nobody out'],
  [{ minRank: 'op' }, 'would keep nobody out'],
  [{ private: true }, 'would keep nobody out'],
  [{ rnak: 'op' }, 'Did you mean rank?'],
  [{ ranks: ['op'] }, 'Did you mean rank?'],
  [{ private_only: true }, 'Did you mean privateOnly?'],
  [{ ratelimit: { count: 1, seconds: 5 } }, 'Did you mean rateLimit?'],
  [{ rank: 'ops' }, 'needs one of voice, halfop, op, admin and owner as its rank'],
  [{ rank: '' }, 'as its rank'],
  [{ permission: '' }, 'as its permission'],
  [{ permission: null }, 'as its permission'],
  [{ permission: ['p.drop', undefined] }, 'as its permission'],
  [{ permission: () => false }, 'as its permission'],
  [{ aliases: 'd' }, 'needs a list as its aliases'],
])('refuses a plugin with the command options %o', async (options, message) => {
  await expect(start(command(options))).rejects.toThrow(message);
});

it.each([
  [(p) => p.mainBot.addCmd('drop', { help: 'x' }, run, { permission: 'p.drop' }), 'addCmd(name, options, handler)'],
  [(p) => p.mainBot.addCmd('drop', run, { help: 'x' }), 'addCmd(name, options, handler)'],
  [(p) => p.mainBot.addCmd('drop', { help: 'x', handler: run }), 'needs a function'],
  [(p) => p.mainBot.addListener(/x/, run, { permission: 'p.drop' }), 'would keep nobody out'],
  [(p) => p.mainBot.addListener('x', run), 'needs a regular expression'],
  [(p) => p.registerService('s', { permission: 'p.drop' }), 'Give each command its permission'],
  [(p) => p.addHook('JOIN', run, { network: 'net' }), 'Did you mean networks?'],
  [(p) => p.trestle.networks.addHook('JOIN', run, { protocol: ['ts6'] }), 'Did you mean protocols?'],
  [(p) => p.addHook('JOIN', { priority: 1 }, run), 'needs a function'],
  [(p) => p.addRoute('POST', '/', run, { token: 'x' }), 'Check the request in the handler'],
  [(p) => p.addRoute('POST', '/', run, { maxBodyByte: 5 }), 'Did you mean maxBodyBytes?'],
  [(p) => p.addDefaultPermissions({ $ircop: 'p.*' }), 'give each mask a list'],
  [(p) => p.every(run, 5), 'needs a function'],
])('refuses %s', async (setup, message) => {
  await expect(start(setup)).rejects.toThrow(message);
});

it.each([
  [{ colour: 'red' }, 'has no option colour, which is ignored. It takes help, '],
  [{ author: 'me' }, 'has no option author, which is ignored'],
  [{ lang: 'en' }, 'has no option lang, which is ignored'],
  [{ alias: ['d'] }, 'Did you mean aliases?'],
  [{ handlerPermission: {} }, 'Did you mean handlerPermissions?'],
  [{ examples: 'drop it' }, 'needs a list of strings as its examples'],
  [{ permission: undefined }, 'has undefined as its permission, so it needs none'],
  [{ shortFlags: { q: 'quiet' } }, 'has -q for --quiet, which is no flag'],
])('warns of the command options %o, and loads the plugin', async (options, message) => {
  const kit = await start(command(options));
  expect(warningsOf(kit)).toEqual([expect.stringContaining(message)]);
  expect(await (await kit.network.connect('alice')).ask('Trestle', 'drop')).toEqual(['Ran.']);
});

it('warns of unknown keys elsewhere too', async () => {
  const setup = (p) => {
    p.registerService('s', { nick: 'S' });
    p.addHook('JOIN', () => {}, { priorty: 1 });
    p.addHook('JOIN', () => {}, 200);
  };
  expect(warningsOf(await start(setup, { require: {} }))).toEqual([
    'The plugin p has no option require. Did you mean requires?',
    'The service s has no option nick, which is ignored. It takes defaultNick, description.',
    'The JOIN hook has no option priorty. Did you mean priority?',
    'The JOIN hook needs its options as an object; these are ignored.',
  ]);
});

it('takes a lone name in networks as that very network', async () => {
  const seen = [];
  const setup = (p) => p.addHook('ENDBURST', (irc) => seen.push(irc.name), { networks: 'testnet' });
  await startKit({ plugins: [plugin('p', setup)], networks: { net: {}, testnet: {} } });
  expect(seen).toEqual(['testnet']);
});

it('lets an async mask type match nobody', async () => {
  const kit = await start((p) => {
    p.addMaskType('vip', () => async () => false);
    p.addDefaultPermissions({ $vip: ['p.drop'] });
    command({ permission: 'p.drop' })(p);
  });
  const alice = await kit.network.connect('alice');
  expect(await alice.ask('Trestle', 'drop')).toEqual(['Error: You need this permission: p.drop']);
  expect(kit.errors).toContainEqual(expect.stringContaining('must not be async'));
});

it('says once that a verdict came too late, or from a hook that takes none', async () => {
  const kit = await start((p) => {
    p.addHook('PRIVMSG', async () => 'stop', { priority: 200 });
    p.addHook('AWAY', () => ({ rewrite: 'x' }));
    p.addHook('PRIVMSG', () => false, { priority: 200 });
    command({})(p);
  });
  const alice = await kit.network.connect('alice');
  for (const text of ['one', 'two']) {
    expect(await alice.ask('Trestle', 'drop')).toEqual(['Ran.']);
    await alice.away(text);
  }
  expect(warningsOf(kit)).toEqual([
    "A handler of PRIVMSG returned 'stop' in vain: it is async, and the later handlers have run by then",
    expect.stringMatching(/^A handler of AWAY returned a rewrite in vain/),
  ]);
});
