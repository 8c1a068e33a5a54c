import { existsSync, readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { loadDefinition } from '../../src/host/modules.ts';
import { scratchFolder } from '../host/support.ts';
import { afterBurst } from '../protocols/support.ts';
import { startKit } from '../support/kit.ts';

const inRepository = (path) => new URL(`../../${path}`, import.meta.url);
const read = (path) => readFileSync(inRepository(path), 'utf8');
const page = read('CONTRIBUTING.md');

/** The code blocks in one language, each under the path in its first line. */
function blocksIn(language) {
  const blocks = page.matchAll(new RegExp(`^\`\`\`${language}\\n ?// (\\S+)\\n(.*?)^\`\`\`$`, 'gms'));
  return Array.from(blocks, ([, path, code]) => [path, code]);
}

const newFiles = Object.fromEntries(blocksIn('ts'));

it.each(blocksIn('diff'))('has a change that still applies to %s', (path, diff) => {
  for (const hunk of diff.split(' …\n')) expect(read(path)).toContain(hunk.replace(/^\+.*\n|^[ -]/gm, ''));
});

it('names files that exist, or that its examples make', () => {
  const paths = page.match(/(?<=[ `])(src|protocols|plugins|docs|scripts|test)\/[\w./-]*[\w/]/g);
  const isMade = (path) => path in newFiles || /\/moss\.(md|log)$/.test(path);
  expect(paths).toContain('src/store/database.ts');
  expect(paths.filter((path) => !isMade(path) && !existsSync(inRepository(path)))).toEqual([]);
});

it('names npm scripts that exist', () => {
  const { scripts } = JSON.parse(read('package.json'));
  const names = page.match(/(?<=npm run )[\w:]+/g);
  expect(names).toContain('lint');
  expect(names.filter((name) => !(name in scripts))).toEqual([]);
});

it('has a plugin that answers as its test expects', async () => {
  const { path } = scratchFolder({ 'census.ts': newFiles['plugins/census.ts'] });
  const kit = await startKit({ plugins: [await loadDefinition('plugin', 'census', [path], [])] });
  const alice = await kit.network.connect('alice');
  const [refusal] = await alice.ask('Trestle', 'census');
  await alice.oper();
  const [answer] = await alice.ask('Trestle', 'census');
  expect([refusal, answer]).toEqual(newFiles['test/plugins/census.test.ts'].match(/(?<=toEqual\(\[').*(?='\])/g));
});

it('has a dialect that links', async () => {
  const { path } = scratchFolder({ 'moss.ts': newFiles['protocols/moss.ts'] });
  const { irc } = await afterBurst('inspircd3', { link: { protocol: 'moss' }, trestle: { protocol_dirs: [path] } });
  expect([irc.connected, irc.limits.topicLength, irc.supports('knock')]).toEqual([true, 250, false]);
});
