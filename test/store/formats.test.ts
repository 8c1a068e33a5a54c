import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { importData } from '../../src/cli/data.ts';
import { entriesIn } from '../../src/store/dump.ts';
import { folderWith } from '../config/support.ts';
import { captureConsole, consoleOf } from '../control/support.ts';
import { startKit } from '../support/kit.ts';

const sample = (name) => join(import.meta.dirname, '../fixtures/formats', name);
const { entries } = JSON.parse(readFileSync(sample('export-1.json'), 'utf8'));

function importing(name) {
  return (folder) => {
    captureConsole();
    writeFileSync(join(folder, 'trestle.yml'), `trestle: { data_dir: ${folder}, pid_dir: ${folder} }`);
    return importData(join(folder, 'trestle.yml'), sample(name), {});
  };
}

it.each([
  ['a database of format 1', (folder) => copyFileSync(sample('database-1.sqlite'), join(folder, 'trestle.sqlite'))],
  ['an export of format 1', importing('export-1.json')],
  ['a backup of format 1', importing('database-1.sqlite')],
])('opens %s whole', async (_, install) => {
  const folder = folderWith();
  await install(folder);
  const kit = await startKit({
    plugins: ['relay', 'automode'],
    networks: { alpha: {}, beta: {}, gamma: {} },
    config: { trestle: { data_dir: folder } },
  });
  expect(entriesIn(kit.trestle.running.core.database)).toEqual(entries);

  const ask = async (line, bot = 'relay') =>
    (await consoleOf(kit)(line, { network: 'alpha', bot })).replies.join('\n').replaceAll('\x02', '');
  expect(await ask('linked')).toMatch(
    /alpha#Staff \[secret\] beta#staff.*alpha#chat beta#chat gamma#café\n +Talk about/s,
  );
  expect(await ask('claim #chat')).toMatch(/alpha.*beta/);
  expect(await ask('linkacl list #Staff')).toContain('beta');
  expect(await ask('modedelta #chat')).toMatch(/limit,50.*moderated/);
  expect(await ask('ignore list beta')).toContain('*!*@spam.example.org');
  expect(await ask('listacc gamma#café', 'automode')).toContain('*!*@pest.example.org');

  await (await kit.networks.alpha.connect('alice', { account: 'alice' })).join('#chat');
  expect(kit.networks.alpha.names('#chat').alice).toBe('@+');
  expect(kit.errors).toEqual([]);
});
