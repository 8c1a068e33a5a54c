import { readdirSync, readFileSync } from 'node:fs';
import { afterAll, expect, it } from 'vitest';
import { Declarations } from '../../scripts/api/declarations.ts';
import { apiReference } from '../../scripts/api/pages.ts';
import { surfaceOf } from '../../scripts/api/surface.ts';
import { TOPICS } from '../../scripts/api/topics.ts';

const docs = new URL('../../docs/', import.meta.url);
const declarations = new Declarations();
afterAll(() => declarations.close());
const { pages, faults, undocumented } = await apiReference(declarations);

it.each([...pages.keys()])('has a current docs/%s (npm run docs:api)', (path) => {
  expect(readFileSync(new URL(path, docs), 'utf8')).toBe(pages.get(path));
});

it('has no other page under docs/api', () => {
  expect(readdirSync(new URL('api', docs)).sort()).toEqual(TOPICS.map(({ file }) => `${file}.md`).sort());
});

it('has every export of every entry point on a page', () => {
  expect(faults).toEqual([]);
});

it('has a doc comment on every export and every method', () => {
  expect(undocumented).toEqual([]);
});

it('notices an export that is on no page, and a name that is no export', async () => {
  const store = TOPICS.find(({ file }) => file === 'store');
  const reference = await apiReference(declarations, [{ ...store, names: 'Store Stove' }]);
  expect(reference.faults).toContain('StoreRange of trestle-irc is on no page. Add it to scripts/api/topics.ts.');
  expect(reference.faults).toContain('trestle-irc does not export Stove. Remove it from scripts/api/topics.ts.');
});

it('shows every member of an exported type, or the type that it is inherited from', () => {
  const sections = [...pages.values()].flatMap((page) => page.split(/^## /m));
  const shows = (type, member) =>
    sections
      .filter((section) => section.startsWith(`${type}\n`))
      .some((section) => {
        if (new RegExp(`^(### ${type}\\.${member}$|\\| \`${member}\\??\` )`, 'm').test(section)) return true;
        if (new RegExp(`^type ${type} = Pick<.*'${member}'`, 'm').test(section)) return true;
        const [, bases = ''] = /^(?:interface|class) [^`]*?\sextends([^`]*)/m.exec(section) ?? [];
        return (bases.match(/\b[A-Z]\w+/g) ?? []).some((base) => base !== type && shows(base, member));
      });
  const members = surfaceOf(declarations).flatMap((path) => / (\w+\.\w+)$/.exec(path)?.[1] ?? []);
  expect(members).toContain('Irc.reply');
  expect(members.filter((path) => !shows(...path.split('.')))).toEqual([]);
});

it('names a type as it is imported', () => {
  expect(pages.get('api/dialects.md')).toContain('const p10Sender: (link: Link) => P10Send;');
});

it('shows how a function is called, and not how it takes its arguments apart', () => {
  expect(pages.get('api/test-kit.md')).toContain('link(options?: { connect?: boolean }): Promise<void>;');
});

it('leaves out the overloads and types that are only there for the compiler', () => {
  const page = pages.get('api/hooks.md');
  expect(page).toContain('  handler: HookHandler<Name, Result>,\n');
  expect(page).not.toMatch(/IfSound|LateResult|@hidden/);
});

it('gives a method its whole signature and its doc comment', () => {
  expect(pages.get('api/store.md')).toContain(
    '### Store.delete\n\n```ts\ndelete(key: string): boolean;\n```\n\nRemoves a key, and returns whether it was there.\n',
  );
});
