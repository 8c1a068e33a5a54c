import { readdirSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { check } from '../../src/cli/check.ts';
import { STOCK_BOTS } from '../../src/host/bot-nicks.ts';
import { builtInNames } from '../../src/host/modules.ts';
import { openDatabase } from '../../src/store/database.ts';
import { captureConsole, instanceWith } from '../control/support.ts';
import { startKit } from '../support/kit.ts';
import { read, SERVERS } from './support.ts';

const account = (keys) => `login:\n  accounts:\n    alice: { password: pw, ${keys} }\n`;

describe('check, the start and a rehash', () => {
  it.each([
    ['plugins: [rleay]', 'Did you mean relay?'],
    ['plugins: commands automode', 'as in [commands, automode]'],
    ['plugin: [commands]', 'plugin: this is not read as the list of plugins'],
    ['    plugins: [commands]', 'servers.net.plugins: this is not read as the list'],
    ['    hidden: maybe', 'servers.net.hidden: this must be true or false'],
    ['plugins: [relay]', 'servers.net.sidrange: this key is missing, and relay needs it'],
    ['plugins: [automode]\nautomode: { nick: 1Mode.Bot }', 'automode.nick: no IRCd lets a bot\'s nick start with "1"'],
    ['plugins: [automode]\nautomode: { nick: TRESTLE }', 'automode.nick: the bot of trestle has this nick too'],
    ['    trestle_ident: a@b', 'servers.net.trestle_ident: no IRCd'],
    ['    ssl: true\n    ssl_cafile: gone.pem', 'cannot use this file'],
    ['    tls: true', 'servers.net.tls: this key is unknown, so it protects nothing; did you mean ssl?'],
    [account('host: "*!*@a.b"'), 'did you mean hosts?'],
  ])('say the same of %j, which only the start goes on with', async (rest, cause) => {
    const { file, write, trestle, create, logs } = instanceWith('plugins: [commands]');
    await trestle.start();
    write(rest);
    const printed = captureConsole();
    await expect(check(file)).rejects.toThrow('A start would go on');
    expect(printed).toEqual([expect.stringContaining(cause)]);
    await expect(trestle.rehash()).rejects.toMatchObject({ message: printed[0] });
    expect([...trestle.running.plugins.loaded.keys()]).toEqual(['commands']);
    await trestle.stop();
    logs.length = 0;
    await create().start();
    expect(logs.filter(({ msg }) => msg.startsWith(printed[0]))).toMatchObject([{ level: 'error' }]);
  });

  it.each([
    ['a data_dir below a file', { dataDir: 'file/data', files: { file: '' } }, () => {}, 'file is not a folder'],
    ['a file that is no database', {}, (path) => writeFileSync(path, 'x'.repeat(200)), 'file is not a database'],
    ['an empty database', {}, (path) => writeFileSync(path, ''), 'it is empty'],
    ['a database cut short', {}, (path) => openDatabase(path).close() && truncateSync(path, 5000), 'cannot be opened'],
    ['a newer database', {}, (path) => openDatabase(path).exec('PRAGMA user_version = 99').close(), 'a newer Trestle'],
  ])('refuse %s alike', async (_, options, damage, cause) => {
    const { file, folder, data, trestle } = instanceWith('', options);
    damage(join(data, 't.sqlite'));
    const before = readdirSync(folder);
    await expect(check(file)).rejects.toThrow(cause);
    expect(readdirSync(folder)).toEqual(before);
    await expect(trestle.start()).rejects.toThrow(cause);
  });
});

describe('a mistyped guard', () => {
  const closes = async (text) => (await read(text)).problems.some((line) => /^error .*protects nothing/.test(line));

  it.each([
    ...['host: a', 'hots: a', 'hostmasks: a', 'allowed_hosts: a', '"hosts\u200b": a', 'hosts:a', 'network: net'],
    ...['require-oper: true', 'requireOper: yes', 'oper_only: true', 'requre_oper: true', 'encrpyted: true'],
    ...['require_ssl: true', 'require_tls: yes', 'certfp: ab', 'ssl: true', 'secure_only: true', 'fingerprint: ab'],
    ...['hosts: "*!*@a", denied_hosts: b', 'ip_whitelist: a', 'disabled: true', 'enabled: false', 'totp: a'],
    ...['allow_plaintext: no', 'expires: 2030-01-01', 'require_account: a'],
  ])('closes an account with %s', async (keys) => expect(await closes(SERVERS + account(keys))).toBe(true));

  it.each([
    ...['tls: true', 'use_ssl: yes', 'sll: true', 'ssl_fingerprints: ab', 'fingerprint: ab', 'tls_fingerprint: ab'],
    ...['ssl-cafile: a', 'ssl_verify: true', 'ssl_accept_invalid_cert: false'],
    ...['require_ssl: true', 'certfp: ab', 'allowed_hosts: [a]', 'ssl_required: true', 'require_certfp: ab'],
    ...['ssl: true\n    tls_min_version: 1.3', 'insecure: false', 'verify_server_cert: true', 'enabled: no'],
  ])('closes a link with %s', async (line) => expect(await closes(`${SERVERS}    ${line}\n`)).toBe(true));

  it.each([
    ...['    tls: false', '    ssl: true\n    tls: true', '    sasl: true', '    url: a', '    ssl_ciphers: a'],
    ...[account('email: a'), account('comment: a'), account('require-oper: false')],
    ...[account('require_ssl: false'), account('enabled: true'), account('description: a'), account('certfp: ')],
    ...['    relay_allow_free_oper_links: false', '    games_host: a', '    oper_cloak_suffix: a', '    host: a'],
    ...['    ssl: true\n    ssl_required: true', '    restrict_to: a\nplugins: [restrict]'],
  ])('is not seen in %j', async (rest) => expect(await closes(`${SERVERS}${rest}\n`)).toBe(false));

  it('closes the accounts if a guard is indented too little', async () => {
    const { settings } = await read(`${SERVERS}${account('')}  require_oper: true\n`);
    expect(settings.login.accounts.alice.closed).toBe(true);
  });

  it('closes only the link or account above a guard that is not indented', async () => {
    const second = SERVERS.replace('servers:\n  net', '  far');
    const accounts = `${account('')}    bob: { password: pw }\n`;
    const { config, settings } = await read(`${SERVERS}${second}ssl: true\n${accounts}require_oper: true\n`);
    expect([...config.networks.keys()]).toEqual(['net']);
    expect(Object.values(settings.login.accounts).map(({ closed }) => closed)).toEqual([undefined, true]);
  });

  it('closes login.user, which takes no guards', async () => {
    const kit = await startKit({ config: { login: { user: 'root', password: 'pw', require_oper: true } } });
    const user = await kit.network.connect('user');
    expect(await user.ask('Trestle', 'identify root pw')).toEqual([expect.stringContaining('Login failed')]);
  });

  it('keeps that account and that link closed, and the rest running, until it is mended', async () => {
    const login = (slip) => ({ accounts: { al: { password: 'pw', [slip]: '*!*@*' }, bo: { password: 'pw' } } });
    const kit = await startKit({
      networks: { net: {}, far: {} },
      config: { login: login('host'), servers: { far: { tls: true } } },
    });
    const user = await kit.network.connect('user');
    expect([...kit.trestle.networks.keys()]).toEqual(['net']);
    expect(await user.ask('Trestle', 'identify al pw')).toEqual([expect.stringContaining('Login failed')]);
    expect(await user.ask('Trestle', 'identify bo pw')).toEqual(['You are now logged in as bo.']);
    await kit.rehash({ login: login('hosts'), servers: {} });
    expect(await user.ask('Trestle', 'identify al pw')).toEqual(['You are now logged in as al.']);
    expect(kit.networks.far.irc.connected).toBe(true);
  });
});

describe('an empty guard', () => {
  it.each(['hosts:\n        # - "*!*@a"', 'hosts: []', 'networks:', 'require_oper:'])(
    'draws a warning, and leaves the account open (%j)',
    async (line) => {
      const { problems, settings } = await read(
        `${SERVERS}login:\n  accounts:\n    al:\n      password: pw\n      ${line}`,
      );
      expect(problems).toEqual([expect.stringMatching(/^warning t.yml:14: login.accounts.al.\w+: this is empty/)]);
      expect(settings.login.accounts.al.closed).toBeUndefined();
    },
  );

  it.each(['ssl:', 'ssl_fingerprint:', 'ssl_cafile: ""'])(
    'draws a warning, and leaves the link open (%j)',
    async (line) => {
      const { problems, net } = await read(`${SERVERS}    ${line}\n`);
      expect(problems).toEqual([expect.stringMatching(/^warning t.yml:10: servers.net.ssl\w*: this is empty/)]);
      expect(net).toBeDefined();
    },
  );
});

describe('two bots with one nick', () => {
  const problemsWith = async (rest) => (await read(`${SERVERS}${rest}\nplugins: [automode, games, ctcp]`)).problems;

  it.each([
    ['automode: { nick: Bot }\ngames: { nick: bot }', 'games.nick: the bot of automode'],
    ['trestle: { nick: ModeBot }', 'trestle.nick: the bot of automode'],
    ['    automode_nick: Games', 'servers.net.automode_nick: the bot of games'],
    ['pylink: { nick: Automode }', 'pylink.nick: the bot of automode'],
  ])('are an error in %j', async (rest, cause) =>
    expect(await problemsWith(rest)).toEqual([expect.stringMatching(new RegExp(`^error t.yml:1\\d: .*${cause}`))]),
  );

  it.each([
    'automode: { nick: Games, spawn_service: false }',
    'trestle: { nick: Games, spawn_services: false }',
    '    games_nick: Dice\nautomode: { nick: Games }',
    'trestle: { nick: AntiSpam }',
    'ctcp: { nick: Games }',
  ])('are not seen in %j', async (rest) => expect(await problemsWith(rest)).toEqual([]));

  it('are judged by the nicks that the built-in plugins really have', async () => {
    const kit = await startKit({ plugins: builtInNames('plugin') });
    const nicks = Array.from(kit.trestle.running.core.services.all(), ({ name, options }) => [
      name,
      options.defaultNick,
    ]);
    expect(new Map(nicks)).toEqual(STOCK_BOTS);
  });
});

it.each([
  ['', undefined],
  ['hidden: no', false],
  ['hidden: 1', true],
  ['hidden: maybe', true],
  ['hiden: yes', true],
  ['hide: yes', true],
  ['relay_hidden: ture', true],
  ['relay_hidden: yes', true],
  ['relay: { hidden: on }', true],
])('reads %j as hidden: %s, without Relay too', async (line, hidden) =>
  expect((await read(`${SERVERS}    ${line}\n`)).net.hidden).toBe(hidden),
);

describe('a warning', () => {
  const grant = (line) => `${SERVERS}${account('')}permissions:\n  ${line}\n`;
  const password = (text) => SERVERS.replace('"12345"', text);

  it.each([
    [grant('alcie: ["*"]'), 'did you mean alice?'],
    [grant('"$and:($ircop+alcie)": ["*"]'), 'did you mean alice?'],
    [grant('"$network:nett": ["*"]'), 'did you mean net?'],
    [grant('alice: [core.rehsah]'), 'did you mean core.rehash?'],
    [grant('alice: [rleay.*]'), 'did you mean relay.*?'],
    [grant('alice: [automode]'), 'did you mean automode.*?'],
    [grant('alice: [automode.manage.tea]'), 'no command needs'],
    [grant('alice: "a.*,b.c"'), 'as in ["a.*", "b.c"]'],
    [SERVERS + account('hosts: [staff.example.org]'), 'did you mean *!*@staff.example.org?'],
    [SERVERS + account('tokens: short'), 'trestle mktoken'],
    [password('“to-trestle"'), 'a curly quote (U+201C)'],
    [password('to–trestle'), 'a typographic dash (U+2013)'],
    [password('to-trestle\u200b'), 'a zero-width space (U+200B)'],
    [password('to-trеstle'), 'a Cyrillic letter among Latin ones (U+0435)'],
  ])('gives the likely fix (%#)', async (text, fix) => {
    const { problems } = await read(text);
    expect(problems).toEqual([expect.stringContaining(fix)]);
    expect(problems[0]).toMatch(/^warning t.yml:\d+/);
    expect(problems[0]).not.toContain('stle"');
  });

  it.each([
    grant('ALICE: ["*", relay.*, "automode.manage.#tea", "automode.*.#tea", networks.remote.net.pylink, stats.c]'),
    `${SERVERS}    netname: Bob’s — café 👩‍💻\n    channels: ["#привет", "#日本"]\n`,
  ])('is not given for what is meant (%#)', async (text) => expect((await read(text)).problems).toEqual([]));
});
