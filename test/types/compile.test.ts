import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { docExamples } from '../../scripts/doc-examples.ts';
import { scratchFolder } from '../host/support.ts';

const root = join(import.meta.dirname, '../..');

/** The examples and the type tests, in a project of their own that has this source as `trestle-irc`. */
function project() {
  const { path } = scratchFolder({
    ...docExamples(),
    'api.ts': readFileSync(join(import.meta.dirname, 'api.ts'), 'utf8'),
    'released.ts': readFileSync(join(root, 'test/fixtures/released/program.ts'), 'utf8'),
    'package.json': '{ "type": "module" }',
    'tsconfig.json': JSON.stringify({
      extends: join(root, 'tsconfig.json'),
      compilerOptions: { noEmit: true, rootDir: '/', typeRoots: [join(root, 'node_modules/@types')] },
      // Its declaration names zod, which this project lacks. scripts/try-package.ts compiles it.
      exclude: ['tiny.ts'],
      include: ['.', join(import.meta.dirname, 'spread.ts'), join(root, 'src/**/*.d.ts')],
    }),
  });
  return (tool, ...args) => {
    const { status, stdout, stderr } = spawnSync(join(root, 'node_modules/.bin', tool), args, {
      cwd: path,
      encoding: 'utf8',
    });
    return { status, output: stdout + stderr };
  };
}

it('infers the pinned types, and compiles every example of the docs and a program for the first release', () => {
  expect(project()('tsc')).toEqual({ status: 0, output: '' });
});

it.each([
  ['greeter.test.ts', 1],
  ['chimes.test.ts', 1],
  ['pins.test.ts', 3],
])('passes %s, which the docs show', (file, count) => {
  expect(project()('tsx', file)).toEqual({ status: 0, output: expect.stringContaining(`pass ${count}\n`) });
});
