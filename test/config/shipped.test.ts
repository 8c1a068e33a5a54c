import { readFileSync } from 'node:fs';
import { Ajv } from 'ajv';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { loadBlocks } from '../../scripts/schema/blocks.ts';
import { jsonSchema } from '../../scripts/schema/json-schema.ts';
import { withTables } from '../../scripts/schema/reference.ts';
import { read, SERVERS } from './support.ts';

const shipped = (name) => readFileSync(new URL(`../../${name}`, import.meta.url), 'utf8');
const example = shipped('example-config.yml');
const included = { 'example-permissions.yml': shipped('example-permissions.yml') };
const allSwitchedOn = example.replace(/^( *)#(?=[a-z-]| {2})/gm, '$1').replace('ssl: false', 'ssl: true');

describe('the example config', () => {
  it('loads with its permissions, and without a warning', async () => {
    const { problems, settings, config } = await read(example, included);
    expect(problems).toEqual([]);
    expect(settings.permissions.admin).toEqual(['*']);
    expect([...config.networks.keys()]).toEqual(['mynet']);
  });

  it('loads with every commented key switched on', async () => {
    const { problems, settings } = await read(allSwitchedOn, included);
    expect(problems).toEqual([]);
    expect(settings.http.port).toBe(9180);
  });
});

describe('what "npm run schema" writes', async () => {
  const blocks = await loadBlocks();

  it('is current', () => {
    expect(shipped('config.schema.json')).toBe(jsonSchema(blocks));
    expect(shipped('docs/configuration.md')).toBe(withTables(shipped('docs/configuration.md'), blocks));
  });

  it('describes every key', () => {
    expect(
      withTables('', blocks)
        .split('\n')
        .filter((row) => row.endsWith('|  |')),
    ).toEqual([]);
  });

  const accepts = new Ajv({ strictTypes: false }).compile(JSON.parse(shipped('config.schema.json')));

  it.each([
    ['the example', allSwitchedOn],
    ['the example permissions', included['example-permissions.yml']],
    [
      'other spellings',
      `${SERVERS.replace('"007"', '123').replace('7000', '"7000"')}    ssl: yes\nlogin:\nplugins: automode`,
    ],
    ['a secret by reference', SERVERS.replace('"12345"', '{ env: A }')],
    ["a third party's block", `${SERVERS}    greeter_text: hi\ngreeter: { text: hello }`],
  ])('lets an editor accept %s', (_, text) => {
    accepts(parse(text));
    expect(accepts.errors).toBeNull();
  });

  it.each([
    ['a port out of range', SERVERS.replace('7000', '70000')],
    ['a flag that is none', `${SERVERS}    ssl: perhaps`],
    ['a misspelt key', 'trestle: { nik: A }'],
    ['an unknown level', 'logging: { console: LOUD }'],
    ['a block for a password', 'login: { accounts: { a: { password: { vault: x } } } }'],
  ])('lets an editor mark %s', (_, text) => {
    expect(accepts(parse(text))).toBe(false);
  });
});
