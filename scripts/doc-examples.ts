import { readFileSync } from 'node:fs';

const PAGES = ['writing-plugins', 'testing-plugins', 'embedding'];

const read = (page: string) => readFileSync(new URL(`../docs/${page}.md`, import.meta.url), 'utf8');

/** The TypeScript examples of the authors' docs, each under the file name in its first line. */
export function docExamples(): Record<string, string> {
  const pages = PAGES.map(read);
  const examples = [...pages.join('').matchAll(/^```ts\n(.*?)^```$/gms)].map(([, code = '']) => {
    const name = /^\/\/ (\S+\.ts)\n/.exec(code)?.[1];
    if (!name) throw new Error(`An example does not start with its file name:\n${code}`);
    return [name, code];
  });
  // The other examples of this page are fragments.
  const modules = [...read('writing-protocols').matchAll(/^```ts\n(\/\/ (\S+\.ts)\n.*?)^```$/gms)];
  return Object.fromEntries([...examples, ...modules.map(([, code, name]) => [name, code])]);
}
