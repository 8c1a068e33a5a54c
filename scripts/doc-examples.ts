import { readFileSync } from 'node:fs';

const PAGES = ['docs/plugin-tutorial.md', 'docs/writing-plugins.md', 'docs/testing-plugins.md', 'docs/embedding.md'];
const ADDITION = /^\/\/ Add this to (\S+\.ts), at the end of setup\.\n/;
const END_OF_SETUP = / {2}\},\n\}\);\n$/;

const read = (page: string) => readFileSync(new URL(`../${page}`, import.meta.url), 'utf8');

/** A fenced block of a page. A TypeScript block is given as the whole file that the reader has by then. */
export interface Block {
  readonly language: string;
  readonly text: string;
  readonly file?: string;
}

/** The fenced blocks of a guide, in order. A TypeScript block has a `file` if its first line names one. */
export function blocksOf(page: string): Block[] {
  const files = new Map<string, string>();
  return Array.from(read(page).matchAll(/^```(\w*)\n(.*?)^```$/gms), ([, language = '', code = '']) => {
    if (language !== 'ts') return { language, text: code };
    const [, extended] = ADDITION.exec(code) ?? [];
    const file = extended ?? /^\/\/ (\S+\.ts)\n/.exec(code)?.[1];
    const text = extended ? files.get(extended)?.replace(END_OF_SETUP, (end) => code + end) : code;
    if (!file || !text) return { language, text: code };
    files.set(file, text);
    return { language, text, file };
  });
}

/** The texts of a page's blocks in one language. */
export const textsOf = (page: string, language: string): string[] =>
  blocksOf(page).flatMap((block) => (block.language === language ? block.text : []));

/** The TypeScript examples of the authors' docs, by file name. Earlier versions of `a.ts` are `a-1.ts` and so on. */
export function docExamples(): Record<string, string> {
  const blocks = PAGES.flatMap(blocksOf);
  const examples = blocks.flatMap((block) => {
    if (block.language !== 'ts') return [];
    if (!block.file) throw new Error(`An example does not start with its file name:\n${block.text}`);
    const versions = blocks.filter(({ file }) => file === block.file);
    const suffix = block === versions.at(-1) ? '' : `-${versions.indexOf(block) + 1}`;
    return [[block.file.replace(/\.ts$/, `${suffix}.ts`), block.text]];
  });
  // The other examples of this page are fragments.
  const modules = [...read('docs/writing-protocols.md').matchAll(/^```ts\n(\/\/ (\S+\.ts)\n.*?)^```$/gms)];
  return Object.fromEntries([...examples, ...modules.map(([, code, name]) => [name, code])]);
}
