import { readFileSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { importData, MAX_DUMP_BYTES } from '../../src/cli/data.ts';
import { CONFIG_LIMITS, MAX_CONFIG_DEPTH } from '../../src/config/limits.ts';
import { MAX_MASK_LENGTH, MAX_MASK_NESTING } from '../../src/masks/masks.ts';
import { convert } from '../../src/migrate/import.ts';
import { MAX_DEPTH } from '../../src/migrate/pickle.ts';
import { MAX_FILE_BYTES, MAX_VALUES } from '../../src/migrate/source.ts';
import { ALLOWANCE } from '../../src/services/flood-guard.ts';
import { MAX_LINE_BYTES } from '../../src/wire/framer.ts';
import { MAX_QUEUE_BYTES } from '../../src/wire/writer.ts';
import { folderWith, read, SERVERS } from '../config/support.ts';
import { scripted } from '../support/scripted-uplink.ts';

const MIB = 2 ** 20;

it('states each limit as the code has it', () => {
  const page = readFileSync(new URL('../../docs/reliability.md', import.meta.url), 'utf8');
  const stated = (name) => new RegExp(`^\\| ${name} \\| (.*?) \\|`, 'm').exec(page)?.[1];
  const count = (number) => number.toLocaleString('en');
  const limits = {
    'Incoming line': `${MAX_LINE_BYTES / MIB} MiB`,
    'Send queue of a link': `${MAX_QUEUE_BYTES / MIB} MiB`,
    'Commands of one user': `${ALLOWANCE.count} lines in ${ALLOWANCE.seconds} s`,
    Mask: `${MAX_MASK_LENGTH} characters, nested ${MAX_MASK_NESTING} deep`,
    'Config, with its includes': `${CONFIG_LIMITS.bytes / MIB} MiB in ${count(CONFIG_LIMITS.files)} files`,
    'YAML in a config': `${count(CONFIG_LIMITS.tokens)} tokens, ${count(CONFIG_LIMITS.values)} values with aliases expanded, nested ${MAX_CONFIG_DEPTH} deep`,
    'PyLink database': `${MAX_FILE_BYTES / MIB} MiB, ${count(MAX_VALUES)} values, a pickle nested ${MAX_DEPTH} deep`,
    '`trestle import`': `${MAX_DUMP_BYTES / MIB} MiB`,
  };
  expect(Object.fromEntries(Object.keys(limits).map((name) => [name, stated(name)]))).toEqual(limits);
});

it('skips a line past the limit, takes one at the limit, and keeps the link', async () => {
  const { hub, irc, logs } = await scripted();
  const uid = hub.user('alice');
  const head = `:${uid} AWAY 1800000000 :`;
  hub.connection.feed(head);
  const chunk = Buffer.alloc(MIB, 'x');
  for (let i = 0; i < (4 * MAX_LINE_BYTES) / MIB; i++) hub.connection.feed(chunk);
  await hub.say('');
  expect(logs.at(-1).msg).toBe(`Skipped a line of more than ${MAX_LINE_BYTES} bytes`);
  expect(irc.users.get(uid).away).toBe('');
  await hub.say(head.padEnd(MAX_LINE_BYTES, 'x'));
  expect(irc.users.get(uid).away.length).toBe(MAX_LINE_BYTES - head.length);
});

it('ends a link whose send queue is past the limit, and no other', async () => {
  const { hub, irc, trestle, errors, clock } = await scripted({
    networks: { a: { config: { autoconnect: 5 } }, b: {} },
  });
  hub.connection.stalled = true;
  const line = 'x'.repeat(MIB);
  for (let i = 0; i < (2 * MAX_QUEUE_BYTES) / MIB; i++) irc.connector.session.sendLine(line);
  expect(irc.stats.sendQueueBytes).toBeLessThan(MAX_QUEUE_BYTES + 2 * MIB);
  expect((await hub.say()).length).toBe(0);
  expect(errors()).toEqual([expect.stringMatching(/^Link lost: the uplink reads too slowly: more than 256 MiB/)]);
  expect(trestle.networks.get('b').connected).toBe(true);
  await clock.advance(5);
  expect(irc.connected).toBe(true);
});

it('takes a mask at the limits, and refuses one past them', async () => {
  const { hub, ask } = await scripted({ config: { plugins: ['automode'], permissions: { $ircop: ['*'] } } });
  const oper = hub.user('oscar', { oper: 'Admin' });
  const setacc = async (mask) => (await ask(oper, 'ModeBot', `setacc #c ${mask} v`)).join('');
  const nested = (depth) => `${'$and:('.repeat(depth)}$ircop${')'.repeat(depth)}`;
  expect(await setacc('*!*@'.padEnd(MAX_MASK_LENGTH, 'x'))).toMatch(/^Done/);
  expect(await setacc('*!*@'.padEnd(MAX_MASK_LENGTH + 1, 'x'))).toMatch(/at most 512 characters/);
  expect(await setacc(nested(MAX_MASK_NESTING))).toMatch(/^Done/);
  expect(await setacc(nested(MAX_MASK_NESTING + 1))).toMatch(/nested more than 8 deep/);
});

describe('a config', () => {
  const numbered = (count, make) => Array.from({ length: count }, (_, i) => make(i));
  const doubling = Object.fromEntries(numbered(30, (i) => [`${i}.yml`, `include: [${i + 1}.yml, ${i + 1}.yml]`]));
  const laughs = numbered(30, (i) => `k${i + 1}: &k${i + 1} [*k${i}, *k${i}]`);

  it.each([
    ['too many bytes', '#'.repeat(4 * MIB + 1), {}, 'larger than 4 MiB'],
    ['too many bytes in all', 'include: [a.yml, a.yml]', { 'a.yml': '#'.repeat(3 * MIB) }, 'larger than 4 MiB'],
    ['a file without an end', 'include: /dev/zero', {}, 'larger than 4 MiB'],
    ['includes that double', 'include: 0.yml', { ...doubling, '30.yml': '' }, 'at most 1000 files'],
    ['too many tokens', `a: [${'1,'.repeat(MIB)}]`, {}, 'more than 500000 words and signs'],
    ['aliases that double', ['k0: &k0 x', ...laughs].join('\n'), {}, 'repeats too much through aliases'],
    ['an alias in itself', 'a: &a [*a]', {}, 'an alias contains itself'],
    ['deep nesting', `a: ${'['.repeat(100)}${']'.repeat(100)}`, {}, 'nested more than 64 deep'],
    ['nesting past the stack', `a: ${'['.repeat(20_000)}${']'.repeat(20_000)}`, {}, 'nested more than 64 deep'],
  ])('is refused for %s', async (_name, text, files, reason) => {
    expect((await read(text, files)).problems).toEqual([expect.stringContaining(reason)]);
  });

  it('may hold 20,000 grants through aliases, each of which means the latest anchor of its name', async () => {
    const grants = numbered(20_000, (i) => `  "*!*@host${i}": ${i % 10_000 ? '*some' : `&some [grant${i}]`}`);
    const { problems, settings } = await read(`${SERVERS}permissions:\n${grants.join('\n')}`);
    expect(problems.filter((problem) => problem.startsWith('error'))).toEqual([]);
    expect(settings.permissions).toMatchObject({ '*!*@host9999': ['grant0'], '*!*@host19999': ['grant10000'] });
  });
});

describe('an import', () => {
  it.each([
    ['relay', Buffer.concat([Buffer.of(0x80, 4), Buffer.alloc(2 * MAX_VALUES, 'N')])],
    ['automode', '['.repeat(2 * MAX_VALUES)],
  ])("refuses PyLink's %s database with too many values or bytes", (plugin, content) => {
    const file = join(folderWith({ db: content }), 'db');
    expect(() => convert({ plugin, file }, [])).toThrow('it holds too many values');
    truncateSync(file, MAX_FILE_BYTES + 1);
    expect(() => convert({ plugin, file }, [])).toThrow('it is larger than 64 MiB');
  });

  it('refuses an export without an end', async () => {
    const config = join(folderWith({ 't.yml': SERVERS }), 't.yml');
    await expect(importData(config, '/dev/zero', {})).rejects.toThrow('it is larger than 256 MiB');
  });
});
