import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import GithubSlugger from 'github-slugger';
import { marked } from 'marked';
import { expect, it } from 'vitest';

const ROOT = new URL('../../', import.meta.url);
const OTHER_SITE = /^([a-z][a-z0-9+.-]*:|\/\/)/i;

const pagesIn = (folder, options) =>
  readdirSync(new URL(folder, ROOT), options)
    .filter((name) => name.endsWith('.md'))
    .map((name) => posix.join(folder, name));

/** A heading as its reader sees it, which is what GitHub makes the anchor from. */
const plainText = ({ type, text = '', tokens }) => (type === 'html' ? '' : (tokens?.map(plainText).join('') ?? text));

const attributes = (html, names) =>
  Array.from(html.matchAll(new RegExp(`\\s(?:${names})="([^"]*)"`, 'g')), ([, value]) => value);

function parsePage(page) {
  const markdown = readFileSync(new URL(page, ROOT), 'utf8');
  const slugger = new GithubSlugger();
  const anchors = [];
  const hrefs = [];
  marked.walkTokens(marked.lexer(markdown), (token) => {
    if (token.type === 'heading') anchors.push(slugger.slug(plainText(token)));
    if (token.type === 'link' || token.type === 'image') hrefs.push(token.href);
    if (token.type === 'html') {
      anchors.push(...attributes(token.text, 'id|name'));
      hrefs.push(...attributes(token.text, 'href|src|srcset'));
    }
  });
  const links = hrefs
    .filter((href) => !OTHER_SITE.test(href))
    .map((href) => {
      const [path, anchor] = href.split('#').map(decodeURIComponent);
      return { href, anchor, file: path ? posix.join(posix.dirname(page), path) : page };
    });
  return { anchors, links };
}

const parsed = (page) => [page, parsePage(page)];
const PAGES = new Map([...pagesIn('./'), ...pagesIn('docs/', { recursive: true })].map(parsed));

function isBroken({ file, anchor }) {
  if (!existsSync(new URL(file, ROOT))) return true;
  if (!anchor || !file.endsWith('.md')) return false;
  return !(PAGES.get(file) ?? parsePage(file)).anchors.includes(anchor);
}

it('has a file and a heading for every link and image in the manual', () => {
  const broken = [...PAGES].flatMap(([page, { links }]) =>
    links.filter(isBroken).map(({ href }) => `${page}: ${href}`),
  );
  expect(broken).toEqual([]);
});

it('leads from the README to every page of the manual', () => {
  const reached = new Set(['README.md']);
  // A loop over a Set also visits what is added during it.
  for (const page of reached) for (const { file } of PAGES.get(page)?.links ?? []) reached.add(file);
  expect([...PAGES.keys()].filter((page) => !reached.has(page))).toEqual([]);
});

it('links only to files that the npm package has too', () => {
  const { files } = JSON.parse(readFileSync(new URL('package.json', ROOT), 'utf8'));
  // npm packs these three without being told.
  const packed = [...files, 'README.md', 'LICENSE', 'package.json'];
  const dead = [...PAGES].flatMap(([page, { links }]) =>
    links.filter(({ file }) => !packed.includes(file.split('/')[0])).map(({ href }) => `${page}: ${href}`),
  );
  expect(dead).toEqual([]);
});
