import { expect, it } from 'vitest';
import { z } from 'zod';
import { serviceSchema } from '../../src/config/schema.ts';
import { read, SERVERS } from './support.ts';

it.each([
  ['pylink:', 'PyLink', 'Automode'],
  ['bot: { serverdesc: x }', 'PyLink', 'Automode'],
  ['pylink: { nick: Mine }\nautomode: { nick: }', 'Mine', 'Automode'],
  ['trestle:', undefined, undefined],
])("keeps PyLink's default nicks, or not, under %j", async (block, main, automode) => {
  const { config } = await read(SERVERS + block);
  expect(['trestle', 'automode'].map((name) => config.require(name, serviceSchema).on('net').nick)).toEqual([
    main,
    automode,
  ]);
});

it("hands a network's separator, relay_weird_senders and hidden to Relay", async () => {
  const { config } = await read(`${SERVERS}    separator: "|"\n    relay_weird_senders: no\n    relay_hidden: yes\n`);
  const schema = z.object({ separator: z.string(), accept_weird_senders: z.boolean(), hidden: z.boolean() }).partial();
  expect(config.require('relay', schema).on('net')).toEqual({
    separator: '|',
    accept_weird_senders: false,
    hidden: true,
  });
});

it("gives the main bot's real name to the others, under pylink only", async () => {
  const realname = async (block) =>
    (await read(SERVERS + block)).config.require('games', serviceSchema).general.realname;
  expect([await realname('pylink: { realname: Ours }'), await realname('trestle: { realname: Ours }')]).toEqual([
    'Ours',
    undefined,
  ]);
});

it.each([
  ['pylink:', false],
  ['pylink:\nrelay: { separator: "|" }', true],
  ['trestle:', true],
])('lets all opers link, or not, under %j', async (blocks, free) => {
  const { config } = await read(SERVERS + blocks);
  const schema = z.object({ allow_free_oper_links: z.boolean().default(true) });
  expect(config.require('relay', schema).general.allow_free_oper_links).toBe(free);
});

it('takes old spellings', async () => {
  const { net, settings, problems } = await read(`${SERVERS}    autoconnect: false\nlogging: { stdout: debug }`);
  expect([net.autoconnect, settings.logging.console, problems]).toEqual([0, 'DEBUG', []]);
});

it.each([
  ['pylink: { save_delay: 300 }', 'pylink.save_delay'],
  ['    mixed_link: true', 'servers.net.mixed_link'],
  ['    maxsendq: 4096', 'servers.net.maxsendq'],
  ['    target_version: insp20', 'servers.net.target_version'],
  ['login: { cryptcontext_settings: { schemes: [bcrypt] } }', 'login.cryptcontext_settings'],
  ['logging: { stdout: DEBUG, console: INFO }', 'logging.stdout'],
])('gives one warning with advice for %s', async (text, key) => {
  const { problems, net } = await read(SERVERS + text);
  expect(problems).toEqual([
    expect.stringMatching(new RegExp(`^warning t.yml:10: ${key}: this has no effect: .*; remove`)),
  ]);
  expect(net).toBeDefined();
});
