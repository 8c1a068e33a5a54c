import { join } from 'node:path';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { serviceSchema } from '../../src/config/schema.ts';
import { folderWith, read, SERVERS } from './support.ts';

afterEach(() => vi.unstubAllEnvs());

const CLEAN = `${SERVERS}    ssl: true
    netname: Café
    channels: ["#a"]
    autoconnect: 10
logging:
  console: WARNING
`;
const utf16 = (text) => Buffer.from(text, 'utf16le');

describe('a config as people save it', () => {
  it.each([
    ['a BOM', `\ufeff${CLEAN}`],
    ['UTF-16', utf16(`\ufeff${CLEAN}`)],
    ['UTF-16 big-endian', utf16(`\ufeff${CLEAN}`).swap16()],
    ['UTF-16 without a BOM', utf16(CLEAN)],
    ['CRLF', CLEAN.replaceAll('\n', '\r\n')],
    ['CR', CLEAN.replaceAll('\n', '\r')],
    ['yes', CLEAN.replace('true', 'yes')],
    ['On', CLEAN.replace('true', 'On')],
    ['a quoted flag', CLEAN.replace('true', '"true"')],
    ['a quoted port', CLEAN.replace('7000', '"7000"')],
    ['a number with a leading zero', CLEAN.replace(': 10', ': 010')],
    ['an unquoted sid and all-digit passwords', CLEAN.replace(/"(\d+)"/g, '$1')],
    ['empty blocks', `${CLEAN}login:\n  # nothing yet\npermissions:\nplugins:\ntrestle:\n`],
    ['one value for a list', CLEAN.replace('["#a"]', '"#a"')],
    ['a level in lower case', CLEAN.replace('WARNING', 'warn')],
    ['keys in another case', CLEAN.replace('protocol', 'Protocol').replace('servers', 'Servers').replace('ssl', 'SSL')],
    ['an address in brackets', CLEAN.replace('127.0.0.1', '"[127.0.0.1]"')],
    ['a merge', CLEAN.replace('    port: 7000\n', '    <<: { port: 7000, ip: elsewhere }\n')],
  ])('reads the same with %s', async (_, text) => {
    const [clean, variant] = [await read(CLEAN), await read(text)];
    expect(clean.net).toMatchObject({ sid: '007', sendpass: '12345', recvpass: '0042', port: 7000, netname: 'Café' });
    expect(variant.problems).toEqual([]);
    expect(variant.net).toEqual(clean.net);
    expect(variant.settings).toEqual(clean.settings);
  });

  it.each([
    ['Windows-1252', Buffer.from(CLEAN, 'latin1')],
    ['tabs', CLEAN.replace(/^( {2})+/gm, (indent) => '\t'.repeat(indent.length / 2))],
  ])('reads the same with %s, and warns', async (_, text) => {
    expect(await read(text)).toMatchObject({
      net: (await read(CLEAN)).net,
      problems: [expect.stringMatching(/^warning/)],
    });
  });

  it.each(['123', '1E1', '0X1'])('takes the unquoted sid %s as typed', async (sid) => {
    expect((await read(SERVERS.replace('"007"', sid))).net.sid).toBe(sid);
  });

  it('finds a protocol named in another case', async () => {
    const { config } = await read(SERVERS.replace('inspircd', 'InspIRCd'));
    expect(config.networks.get('net').protocol.name).toBe('inspircd');
  });

  it('takes an unquoted IPv6 address', async () => {
    expect((await read(SERVERS.replace('127.0.0.1', '::1'))).net.ip).toBe('::1');
  });
});

describe('a fault', () => {
  it.each([
    ['a tab', SERVERS.replace('    port', '\tport'), /^warning t.yml:5: .*tabs.*use spaces/],
    ['a tab whose width matters', `${SERVERS}a:\n  b:\n\tc: 1\n`, /^error t.yml:12: .*tab; use spaces/],
    ['a no-break space', SERVERS.replace('    port', '\u00a0   port'), /^error t.yml:5: .*type plain spaces/],
    ['a Markdown fence', ['```yaml', SERVERS, '```'].join('\n'), /^error t.yml:1: .*remove the ``` lines/],
    ['curly quotes', SERVERS.replace('"12345"', '“12345”'), /^error t.yml:8: .*curly quotes/],
    ['a legacy code page', Buffer.from(CLEAN, 'latin1'), /^warning t.yml:11: .*read as Windows-1252/],
    ['a Cyrillic code page', Buffer.from(CLEAN.replace('Café', 'Ñåòü'), 'latin1'), /^error t.yml:11: .*as UTF-8/],
    ['an empty file', '', /^error t.yml: servers: no network is defined; add/],
    ['an empty servers block', 'servers:\n', /^error t.yml:1: servers: no network is defined; add/],
    ['a wrong type', SERVERS.replace('7000', 'many'), /^error t.yml:5: servers.net.port: this must be a.* number/],
    [
      'a time for seconds',
      `${SERVERS}    pingfreq: 1:30\n`,
      /^error t.yml:10: servers.net.pingfreq: this must be a number/,
    ],
    ['a missing key', SERVERS.replace(/ +port.*\n/, ''), /^error t.yml:2: servers.net.port: this key is missing; add/],
    ['a port in ip', SERVERS.replace('.1', '.1:7000'), /^error t.yml:4: servers.net.ip: .*goes in port/],
    ['a short sid', SERVERS.replace('"007"', '7'), /^error t.yml:7: servers.net.sid: .*such as "0TR"/],
    ['a misspelt protocol', SERVERS.replace('inspircd', 'inspirc'), /^error t.yml:3: .*Did you mean inspircd/],
    ['a password that is a comment', SERVERS.replace('"12345"', '# abc'), /^error t.yml:8: .*sendpass: .*in quotes/],
    ['a password that is a tag', SERVERS.replace('"12345"', '!abc'), /^error t.yml:8: .*in quotes/],
    ['a password that is an alias', SERVERS.replace('"12345"', '*abc'), /^error t.yml:8: .*in quotes/],
    ['a channel that is a comment', `${SERVERS}    channels: #a\n`, /^warning t.yml:10: channels: .*in quotes/],
    ['a key given twice', `${SERVERS}    port: 7001\n`, /^warning t.yml:10: port: .*same key at t.yml:5/],
    ['a list for a block', `${SERVERS}trestle: [a]\n`, /^error t.yml:10: trestle: this must be a block/],
    ['a bad mask', `${SERVERS}permissions:\n  "*@host": [a]\n`, /^error t.yml:11: .*nick!ident@host/],
    ['a pin without TLS', `${SERVERS}    ssl_cafile: ca.pem\n`, /^error t.yml:10: .*add ssl: true/],
    [
      'a pin of another hash',
      `${CLEAN.split('logging')[0]}    ssl_fingerprint: ${'a'.repeat(40)}\n`,
      /ssl_fingerprint_type/,
    ],
    [
      'an empty account',
      `${SERVERS}login:\n  accounts:\n    al:\n`,
      /^error t.yml:12: login.accounts.al.password: .*give it/,
    ],
    [
      'two accounts of one name',
      `${SERVERS}login:\n  accounts:\n    al: { password: a }\n    AL: { password: b }\n`,
      /^error t.yml:13: login.accounts.AL: .*rename/,
    ],
    [
      'a hash of another scheme',
      `${SERVERS}login:\n  accounts:\n    al: { password: $2b$12$abc, encrypted: true }\n`,
      /^error t.yml:12: login.accounts.al.password: .*\$2b\$ are not supported; .*mkpasswd/,
    ],
    [
      'an account for no network',
      `${SERVERS}login:\n  accounts:\n    al: { password: a, networks: Net }\n`,
      /^warning t.yml:12: .*did you mean net\?/,
    ],
    ['an unknown key', `${SERVERS}    autoconect: 5\n`, /^warning t.yml:10: .*did you mean autoconnect\?/],
    ['an unknown nested key', `${SERVERS}logging:\n  consol: INFO\n`, /^warning t.yml:11: .*did you mean console\?/],
    ['a block of no loaded plugin', `${SERVERS}automode:\n  nick: A\n`, /^warning t.yml:10: .*add it to plugins/],
    ['a missing include', `${SERVERS}include: gone.yml\n`, /^error t.yml:10: cannot read gone.yml/],
    ['an include of itself', `${SERVERS}include: t.yml\n`, /^error t.yml:10: t.yml includes itself/],
  ])('names the place and the fix for %s', async (_, text, line) => {
    expect((await read(text)).problems).toEqual([expect.stringMatching(line)]);
  });

  it('is told together with all the others', async () => {
    const { problems } = await read(`${SERVERS.replace('sendpass', 'sendpas').replace('7000', '70000')}logging:
  console: LOUD
trestle:
  spawn_services: perhaps
plugins: [automode]
automode:
  nick: two words
`);
    expect(problems.map((line) => line.split(': ', 2).join(' '))).toEqual([
      'error t.yml:2 servers.net.sendpass',
      'error t.yml:5 servers.net.port',
      'warning t.yml:8 servers.net.sendpas',
      'error t.yml:11 logging.console',
      'error t.yml:13 trestle.spawn_services',
      'error t.yml:16 automode.nick',
    ]);
  });

  it.each(['"hunter2 x"', '"hunter2', '[hunter2]', 'hunter2: x', '*hunter2', '!hunter2 x', '"\\qhunter2"', '@hunter2'])(
    'never quotes the password %s',
    async (value) => {
      const { problems } = await read(SERVERS.replace('"12345"', value));
      expect(problems).not.toEqual([]);
      expect(problems.join()).not.toContain('hunter2');
    },
  );

  it.each([
    'al: {password:hunter2}',
    'al: { password hunter2 }',
    'al: { password: a,hunter2 }',
    'al: {password=hunter2}',
    '{al:hunter2}',
    '{al hunter2}',
    '{al, hunter2}',
    '{al.b:hunter2}',
    'al hunter2:',
    'al: { pw hunter2: }',
    'al: { password: a,hunter2:b }',
    'al: { password: a,host-hunter2 }',
    'al: { password: { hunter2’: a } }',
    'al: { password: { env: hunter2 } }',
    'al: { password: a, networks: [net, password hunter2] }',
    'al: { password: a, hosts: [a, token=hunter2] }',
    'al:\n      certfps: 0123456789abcdef0123456789abcdef\n      networks: net\n        password:hunter2',
  ])('never quotes the password in %s', async (account) => {
    const { problems } = await read(`${SERVERS}login:\n  accounts:\n    ${account}\n`);
    expect(problems).not.toEqual([]);
    expect(problems.join()).not.toContain('hunter2');
  });

  it.each([
    SERVERS.replace('inspircd', 'inspircd\n      sendpass hunter2'),
    `${SERVERS}plugins:\n  - commands\n    password hunter2`,
    `${SERVERS}permissions: { "$ircop": [password:hunter2] }`,
    'servers: { net, hunter2 }',
  ])('never quotes a password that has run into something else (%#)', async (text) => {
    const { problems } = await read(text);
    expect(problems).not.toEqual([]);
    expect(problems.join()).not.toContain('hunter2');
  });

  it('refuses aliases that multiply', async () => {
    const levels = Array.from({ length: 9 }, (_, i) => `k${i + 1}: &k${i + 1} [${`*k${i}, `.repeat(9)}]`);
    expect((await read(['k0: &k0 x', ...levels].join('\n'))).problems).toEqual([expect.stringContaining('aliases')]);
  });
});

describe('a secret', () => {
  it('comes from the environment or a file', async () => {
    vi.stubEnv('TRESTLE_TEST_SECRET', '007');
    const file = join(folderWith({ secret: '\ufefffrom-file\r\n' }), 'secret');
    const text = SERVERS.replace('"12345"', '{ env: TRESTLE_TEST_SECRET }').replace('"0042"', `{ file: ${file} }`);
    expect((await read(text)).net).toMatchObject({ sendpass: '007', recvpass: 'from-file' });
  });

  it.each([
    ['{ env: TRESTLE_TEST_UNSET }', 'TRESTLE_TEST_UNSET is empty or not set'],
    ['{ file: no-such-secret }', 'cannot read no-such-secret: there is no such file'],
    ['{ env: A, file: b }', 'write either'],
  ])('that cannot be had from %s is one error', async (value, cause) => {
    const { problems } = await read(SERVERS.replace('"12345"', value));
    expect(problems).toEqual([expect.stringMatching(new RegExp(`^error t.yml:8: servers.net.sendpass: .*${cause}`))]);
  });

  it('that is optional and cannot be had is an error all the same', async () => {
    const { net } = await read(`${SERVERS}    netname: { env: TRESTLE_TEST_UNSET }\n`);
    expect(net).toBeUndefined();
  });
});

describe('blocks', () => {
  it('merge with included files: the including one wins, and lists are joined', async () => {
    const { net, settings, problems } = await read(
      'include: "d/*.yml"\nplugins: [commands]\nservers: { net: { port: 1 } }',
      {
        'd/a.yml': SERVERS,
        'd/b.yml': 'plugins: [automode]\nlogin: { acounts: {} }',
      },
    );
    expect(net).toMatchObject({ port: 1, sid: '007' });
    expect(settings.plugins).toEqual(['automode', 'commands']);
    expect(problems).toEqual([expect.stringMatching(/^warning d\/b.yml:2: /)]);
  });

  it("give each network the main block's ban_style, unless it has its own", async () => {
    expect((await read(SERVERS)).net.ban_style).toBe('*!*@$host');
    expect((await read(`${SERVERS}bot: { ban_style: "*!$ident@*" }`)).net.ban_style).toBe('*!$ident@*');
    expect((await read(`${SERVERS}    ban_style: a!b@c\nbot: { ban_style: "*!$ident@*" }`)).net.ban_style).toBe(
      'a!b@c',
    );
  });

  it('are overridden by a network, and pylink wins over bot', async () => {
    const { config } = await read(`${SERVERS}    pylink_nick: Local\nbot: { nick: A, host: h }\npylink: { nick: B }`);
    const bot = config.require('trestle', serviceSchema);
    expect([bot.general, bot.on('net')]).toMatchObject([
      { nick: 'B', host: 'h' },
      { nick: 'Local', host: 'h' },
    ]);
  });
});
