import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('../..', import.meta.url));
const BLOCK = /^```ts (declaration|member)\n(.*?)\n```$/gms;
const SEPARATOR = '// next\n';
const WIDTH = 120;

/** Code for `formatCode` to lay out. A member is a method or a field, without its interface or class. */
export const codeBlock = (kind: 'declaration' | 'member', code: string): string => `\`\`\`ts ${kind}\n${code}\n\`\`\``;

/** Lays out each `codeBlock` of these pages. It runs Biome only once, since there are hundreds. */
export function formatCode(pages: ReadonlyMap<string, string>): Map<string, string> {
  const snippets = [...pages.values()].flatMap((page) =>
    Array.from(page.matchAll(BLOCK), ([, kind, code]) =>
      kind === 'member' ? `class Owner {\n${code}\n}\n` : `${code}\n`,
    ),
  );
  const formatted = execFileSync(
    join(root, 'node_modules/.bin/biome'),
    ['format', '--stdin-file-path=reference.d.ts', '--line-width=100'],
    { cwd: root, input: snippets.join(SEPARATOR), encoding: 'utf8' },
  ).split(SEPARATOR);
  const next = (_: string, kind: string) => {
    const code = formatted.shift()?.trim() ?? '';
    const bare = kind === 'member' ? code.split('\n').slice(1, -1).join('\n').replace(/^ {2}/gm, '') : code;
    return `\`\`\`ts\n${bare.replace(/^((?:interface|class) .*?)\s\{\}$/s, '$1')}\n\`\`\``;
  };
  return new Map(Array.from(pages, ([path, page]) => [path, page.replace(BLOCK, next)]));
}

/** Breaks a paragraph into lines, though never inside a code span. */
export function wrap(paragraph: string, indent = ''): string {
  const lines: string[] = [];
  for (const word of paragraph.match(/(?:`[^`]*`|\S)+/g) ?? []) {
    const last = lines.at(-1);
    if (last === undefined) lines.push(word);
    else if (last.length + word.length >= WIDTH) lines.push(indent + word);
    else lines[lines.length - 1] = `${last} ${word}`;
  }
  return lines.join('\n');
}

/** Wraps the paragraphs and the lists of a doc comment afresh, since links have changed the length of its lines. */
export function rewrap(text: string): string {
  const blocks = text.split('\n\n').flatMap((block) => {
    if (block.startsWith('```')) return block;
    const [paragraph = '', ...items] = block.split(/^- /m);
    return [wrap(paragraph), items.map((item) => wrap(`- ${item}`, '  ')).join('\n')];
  });
  return blocks.filter(Boolean).join('\n\n');
}
