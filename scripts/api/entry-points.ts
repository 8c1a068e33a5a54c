import { readFileSync } from 'node:fs';

const { exports } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));

/** The name that each entry point is imported by, and its source file without the extension. */
export const ENTRY_POINTS: ReadonlyMap<string, string> = new Map(
  Object.entries<{ default?: string }>(exports).flatMap(([subpath, target]) => {
    const file = /^\.\/dist\/(.*)\.js$/.exec(target.default ?? '')?.[1];
    return file ? [[`trestle-irc${subpath.slice(1)}`, file] as const] : [];
  }),
);
