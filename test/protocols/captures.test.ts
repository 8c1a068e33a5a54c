import { spawnSync } from 'node:child_process';
import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { SETTINGS_COMMENT } from '../../src/network/recording/recorder.ts';
import { replayCaptures, replayLink } from '../../src/testing/replay/index.ts';
import { CAPTURES, LINKS, scratch } from './support.ts';

const NAMES = ['charybdis', 'inspircd3', 'inspircd4', 'inspircd4-proto1205', 'solanum', 'unrealircd6'];
const ALL_PASS = NAMES.map((name) => ({ name, checkpoints: 13, differences: [] }));

function edited(name, edit, files = ['link.log']) {
  const folder = scratch();
  cpSync(join(CAPTURES, name), join(folder, name), { recursive: true });
  for (const path of files.map((file) => join(folder, name, file)))
    writeFileSync(path, edit(readFileSync(path, 'latin1')), 'latin1');
  return folder;
}

const differences = async (folder) => (await replayCaptures(folder)).flatMap((result) => result.differences);

it('matches the IRCd at every checkpoint', async () => {
  expect(await replayCaptures(CAPTURES)).toEqual(ALL_PASS);
});

it('matches wherever the bytes are cut', async () => {
  const property = fc.asyncProperty(fc.array(fc.integer({ min: 1, max: 600 }), { minLength: 1 }), async (sizes) => {
    let turn = 0;
    expect(await replayCaptures(CAPTURES, { chunkSize: () => sizes[turn++ % sizes.length] })).toEqual(ALL_PASS);
  });
  await fc.assert(property, { seed: 1, numRuns: 8, examples: [[[1]]] });
});

it.each(Object.keys(LINKS))('knows every command of %s, and warns of none', async (name) => {
  const { log } = await replayLink(readFileSync(join(CAPTURES, name, 'link.log')), { link: LINKS[name] });
  expect(log.filter(({ level }) => level !== 'debug')).toEqual([]);
});

it.each(NAMES)('takes %s with other names, SIDs and password', async (name) => {
  const renames = { '9SV': '0TR', '1HB': '42X', 'services.test': 'x.example', linkpass: 'other', alice: 'zelda' };
  const rename = (text) => Object.entries(renames).reduce((rest, pair) => rest.replaceAll(...pair), text);
  expect(await differences(edited(name, rename, ['link.log', 'expected.json']))).toEqual([]);
});

it.each([
  [/^< .*:1HBAAAAAF AWAY :.*\n/m, '', 'burst: user dave: away is null, but the IRCd has "Gone to lunch"'],
  [/^> .* EUID TestServ .*\n/m, '', 'burst: user TestServ is missing'],
  [/^< .*QUIT :Quit: Bye.*\n/m, '', 'kill-quit: user [e]r\\in^ is not on the IRCd'],
  [/^< .*EBMASK \d+ #lobby q .*\n/m, '', 'burst: channel #lobby: list q is [], but the IRCd has ["*!*@quiet.example"]'],
  ['# checkpoint nicks\n', '', 'nicks: link.log has no such checkpoint'],
])('reports what is wrong without %s', async (pattern, replacement, difference) => {
  expect(await differences(edited('solanum', (log) => log.replace(pattern, replacement)))).toContain(difference);
});

it('fails a capture that lacks one of its files', async () => {
  const folder = edited('solanum', String);
  rmSync(join(folder, 'solanum/expected.json'));
  expect(await differences(folder)).toEqual([expect.stringContaining('expected.json')]);
});

it('has a script whose exit code tells a pass from a difference or an empty folder', () => {
  const status = (folder) => spawnSync(process.execPath, ['--import', 'tsx', 'scripts/captures.ts', folder]).status;
  const wrong = edited('charybdis', (log) => log.replace('Gone to lunch', 'Gone'));
  expect([edited('charybdis', String), wrong, scratch()].map(status)).toEqual([0, 1, 1]);
});

it('has a script that replays a recording through a module of your own, and says so if it lacks one', () => {
  const folder = scratch();
  const recording = readFileSync(join(CAPTURES, 'charybdis/link.log'), 'latin1');
  writeFileSync(join(folder, 'bug.log'), `${SETTINGS_COMMENT}{"protocol":"fern"}\n${recording}`, 'latin1');
  writeFileSync(join(folder, 'fern.ts'), "export { ts6 as default } from 'trestle-irc/dialects';");
  const run = (...files) =>
    spawnSync(process.execPath, ['--import', 'tsx', 'scripts/captures.ts', ...files], {
      env: { ...process.env, INIT_CWD: folder },
      encoding: 'utf8',
    });

  expect(run('bug.log')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^The protocol fern is neither built in nor installed\. Give the replay/),
  });
  expect(run('bug.log', 'gone.ts')).toMatchObject({ status: 1, stderr: expect.stringMatching(/gone\.ts/) });
  expect(run('bug.log', 'fern.ts')).toMatchObject({ status: 0, stdout: expect.stringContaining('"users"') });
});
