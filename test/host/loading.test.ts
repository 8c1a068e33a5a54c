import { cpSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { startKit } from '../support/kit.ts';
import { OPERS, scratchFolder } from './support.ts';

const saying = (name, expression, head = '') => `
  import { definePlugin } from 'trestle-irc';
  ${head}
  export default definePlugin({
    name: '${name}',
    setup(plugin) { plugin.mainBot.addCmd('${name}', { help: 'x' }, (irc) => irc.reply(String(${expression}))); },
  });`;

async function scene(files, config = {}) {
  const folder = scratchFolder(files);
  const kit = await startKit({ config: { ...OPERS, trestle: { plugin_dirs: [folder.path] }, ...config } });
  const oscar = await kit.network.connect('oscar', { oper: true });
  const send = async (line) => {
    await oscar.sync();
    await oscar.say('Trestle', line);
    return (await oscar.expect(/NOTICE/, { timeout: 50_000 })).params[1];
  };
  return { kit, send, ...folder };
}

it.each(['one.ts', 'one.js', 'one.mjs', 'one/index.ts', 'one/index.js'])(
  'loads, reloads and unloads %s',
  async (file) => {
    const { send, write } = await scene({ [file]: saying('one', 1) });
    expect([await send('load one'), await send('one')]).toEqual(['Done. Loaded one.', '1']);
    expect(await send('load one')).toBe('Error: The plugin one is already loaded.');
    write({ [file]: saying('one', 2) });
    expect([await send('reload one'), await send('one')]).toEqual(['Done. Reloaded one.', '2']);
    expect([await send('unload one'), await send('reload one')]).toEqual([
      'Done. Unloaded one.',
      'Error: The plugin one is not loaded.',
    ]);
  },
);

it.each([
  ['word.ts', (word) => `export default '${word}' as string;`],
  ['word.js', (word) => `export default '${word}';`],
  ['word.mjs', (word) => `export default '${word}';`],
  ['word.cjs', (word) => `module.exports = '${word}';`],
  ['word.json', (word) => `["${word}"]`],
])('picks up an edit of the imported %s', async (file, content) => {
  const { send, write } = await scene(
    { 'one/index.ts': saying('one', 'word', `import word from './${file}';`), [`one/${file}`]: content('old') },
    { plugins: ['one'] },
  );
  expect(await send('one')).toBe('old');
  write({ [`one/${file}`]: content('new') });
  await send('reload one');
  expect(await send('one')).toBe('new');
});

it('loads and reloads a CommonJS file', async () => {
  const text = (word) => `const { definePlugin } = require('trestle-irc');
    module.exports = definePlugin({ name: 'one', setup: (p) => p.mainBot.addCmd('one', { help: 'x' }, (irc) => irc.reply('${word}')) });`;
  const { send, write } = await scene({ 'one.js': text('old') }, { plugins: ['one'] });
  write({ 'one.js': text('new') });
  expect([await send('reload one'), await send('one')]).toEqual(['Done. Reloaded one.', 'new']);
});

it('evaluates a file that two others import once for each load', async () => {
  const { send } = await scene(
    {
      'one/index.ts': saying('one', 'a === b', `import { a } from './a.ts'; import { b } from './b.ts';`),
      'one/a.ts': `export { shared as a } from './shared.ts';`,
      'one/b.ts': `export { shared as b } from './shared.ts';`,
      'one/shared.ts': 'export const shared = {};',
    },
    { plugins: ['one'] },
  );
  expect(await send('one')).toBe('true');
});

it.each([
  ['a syntax error', 'export default {{', /one cannot be loaded: .*one\.ts/],
  ['a missing import', saying('one', 'x', `import x from './gone.ts';`), /cannot be loaded: .*gone\.ts/],
  ['a throw on import', 'throw new Error("boom")', /cannot be loaded: boom/],
  ['a top-level await that rejects', saying('one', 2, 'await Promise.reject(new Error("no"));'), /be loaded: no/],
  ['no default export', 'export const x = 1', /must come from definePlugin/],
  ['a failing setup', 'export default { name: "one", setup() { throw new Error("boom") } }', /boom \(the old version/],
  ['a schema of zod 3', 'export default { name: "one", config: { _def: {} }, setup() {} }', /z\.object\(\) of zod 4/],
  ['a missing requirement', 'export default { name: "one", requires: { a: { name: "a" } }, setup() {} }', /requires a/],
  [
    'a key that the config lacks',
    'import { z } from "trestle-irc"; export default { name: "one", config: z.object({ key: z.string() }), setup() {} }',
    /one\.key: this key is missing/,
  ],
])('keeps the old version after an edit with %s', async (_, text, complaint) => {
  const { send, write } = await scene({ 'one.ts': saying('one', 1) }, { plugins: ['one'] });
  write({ 'one.ts': text });
  expect(await send('reload one')).toMatch(complaint);
  expect(await send('one')).toBe('1');
});

it('prefers plugin_dirs to the built-in plugins, and takes names only', async () => {
  const { send } = await scene({ 'automode.ts': saying('automode', '"mine"') }, { plugins: ['automode'] });
  expect(await send('automode')).toBe('mine');
  expect(await send('load ../one')).toMatch(/not the name of a plugin/);
  expect(await send('load comands')).toMatch(/Did you mean commands\?/);
  expect(await send('load yaml')).toBe(
    'Error: The npm package yaml is no plugin: its peerDependencies do not name trestle-irc.',
  );
});

it('refuses a rehash that drops a plugin which a listed one requires', async () => {
  const { kit } = await scene(
    {
      'base.js': 'export default { name: "base", setup: (plugin) => plugin.provide({ name: "base" }, 1) }',
      'top.js': 'export default { name: "top", requires: { base: { name: "base" } }, setup() {} }',
    },
    { plugins: ['base', 'top'] },
  );
  await expect(kit.rehash({ plugins: ['top'] })).rejects.toThrow('The plugin top requires base; add that to plugins.');
  await expect(kit.unload('base')).rejects.toThrow('is required by top');
});

describe('from npm, with copies of trestle-irc and zod of its own', () => {
  const root = join(import.meta.dirname, '../..');
  const body = `definePlugin({
    name: 'shop',
    config: z.object({ price: z.number().default(1), name: z.string().default('tea') }),
    setup(plugin) {
      plugin.mainBot.addCmd('buy', { help: 'x' }, () => { throw new TrestleError(plugin.config.name + ' costs ' + (plugin.config.price + 1)); });
    },
  })`;

  it.each([
    [
      'module',
      `import { definePlugin, TrestleError } from 'trestle-irc'; import { z } from 'zod'; export default ${body}`,
    ],
    [
      'commonjs',
      `const { definePlugin, TrestleError } = require('trestle-irc'); const { z } = require('zod'); module.exports = ${body}`,
    ],
  ])('loads a %s package', async (type, text) => {
    const at = 'node_modules/@acme/shop';
    const { transformSync } = createRequire(createRequire(import.meta.url).resolve('tsx'))('esbuild');
    const errors = transformSync(readFileSync(join(root, 'src/errors.ts'), 'utf8'), {
      loader: 'ts',
      format: 'cjs',
    }).code;
    const { path } = scratchFolder({
      [`${at}/package.json`]: JSON.stringify({ type, exports: './main.js', dependencies: { 'trestle-irc': '*' } }),
      [`${at}/main.js`]: text,
      [`${at}/node_modules/trestle-irc/package.json`]: '{}',
      [`${at}/node_modules/trestle-irc/errors.js`]: errors,
      [`${at}/node_modules/trestle-irc/index.js`]: `module.exports = { ...require('./errors.js'), definePlugin: (x) => x };`,
    });
    cpSync(join(root, 'node_modules/zod'), join(path, at, 'node_modules/zod'), {
      recursive: true,
      filter: (file) => !/\/zod\/src$|\.d\.c?ts$/.test(file),
    });
    const cwd = vi.spyOn(process, 'cwd').mockReturnValue(path);
    onTestFinished(() => cwd.mockRestore());
    const { kit, send } = await scene({}, { plugins: ['@acme/shop'], shop: { price: '4' } });
    expect(await send('buy')).toBe('Error: tea costs 5');
    await expect(kit.rehash({ shop: { price: 'dear' } })).rejects.toThrow('shop.price: this must be a number');
    expect(await send('reload shop')).toBe('Done. Reloaded shop.');
  });
});

it('refuses a rehash while a loaded plugin could not be loaded again, and imports only one that changed', async () => {
  const imported = vi.fn();
  vi.stubGlobal('imported', imported);
  onTestFinished(() => void vi.unstubAllGlobals());
  const files = {
    'one/index.ts': saying('one', 'word', "import word from './word.ts'; globalThis.imported();"),
    'one/word.ts': 'export default 1;',
  };
  const { kit, send, write, path } = await scene(files, { plugins: ['one'] });
  await kit.rehash({});
  expect(imported).toHaveBeenCalledTimes(1);
  write({ 'one/word.ts': 'export default (' });
  await expect(kit.rehash({})).rejects.toThrow('The plugin one cannot be loaded');
  write({ 'one/word.ts': 'export default 2;' });
  await kit.rehash({});
  await kit.rehash({});
  expect(imported).toHaveBeenCalledTimes(2);
  expect(await send('one')).toBe('1');
  await expect(kit.rehash({ trestle: { plugin_dirs: [`${path}/typo`] } })).rejects.toThrow('There is no plugin one');
});
