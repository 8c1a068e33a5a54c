import { expect, it } from 'vitest';
import { findUpwardImports } from '../../scripts/layers.ts';
import { scratchFolder } from '../host/support.ts';

const check = (files) => findUpwardImports(scratchFolder(files).path, 'src', ['low', 'high']);

it.each([
  "import { a } from '../high/a.ts';",
  "import type { A } from '../high/a.ts';",
  "export {\n  a,\n} from '../high/a.ts';",
  "import '../high/a.ts';",
  "const a = await import('../high/a.ts');",
  "type A = import('../high/a.ts').A;",
])('finds the upward import in %j', (text) => {
  expect(check({ 'src/low/b.ts': text })).toEqual([
    'src/low/b.ts imports ../high/a.ts, which is in a layer above low.',
  ]);
});

it('allows imports from the same layer and from below', () => {
  expect(check({ 'src/high/a.ts': "import '../low/b.ts';\nimport './c.ts';" })).toEqual([]);
});

it('refuses a file that is in no layer', () => {
  expect(check({ 'src/new/a.ts': '' })).toEqual(['src/new/a.ts is in no layer.']);
});

it("finds an upward import through the package's own name", () => {
  const { path } = scratchFolder({ 'src/low/b.ts': "import type { Irc } from 'trestle-irc';\nimport 'zod';" });
  expect(findUpwardImports(path, 'src', ['low', 'index.ts'])).toEqual([
    'src/low/b.ts imports trestle-irc, which is in a layer above low.',
  ]);
});
