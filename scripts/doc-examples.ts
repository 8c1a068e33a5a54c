import { readFileSync } from 'node:fs';

const PAGES = ['writing-plugins', 'testing-plugins', 'embedding'];

/** The TypeScript examples of the plugin docs, each under the file name in its first line. */
export function docExamples(): Record<string, string> {
  const pages = PAGES.map((page) => readFileSync(new URL(`../docs/${page}.md`, import.meta.url), 'utf8'));
  const examples = [...pages.join('').matchAll(/^```ts\n(.*?)^```$/gms)].map(([, code = '']) => {
    const name = /^\/\/ (\S+\.ts)\n/.exec(code)?.[1];
    if (!name) throw new Error(`An example does not start with its file name:\n${code}`);
    return [name, code];
  });
  return Object.fromEntries(examples);
}
