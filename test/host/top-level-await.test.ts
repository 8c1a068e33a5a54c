import { expect, it, vi } from 'vitest';
import { loadDefinition } from '../../src/host/modules.ts';
import { scratchFolder } from './support.ts';

const exporting = (head, value = 'value') => `${head}\nexport default { name: 'one', setup() {}, value: ${value} };`;
const load = async ({ path }) => (await loadDefinition('plugin', 'one', [path], [])).value;

it.each([
  ['one.ts', 'const value: number = await Promise.resolve(1);'],
  ['one.js', 'const value = Number(await (async () => 1)());'],
  ['one.mjs', 'let value = 0; for await (const step of [Promise.resolve(1)]) value += step;'],
  ['one.mts', "const value = (await import('trestle-irc')).z.literal(1).value;"],
])('awaits at the top level of %s', async (file, head) => {
  expect(await load(scratchFolder({ [file]: exporting(head) }))).toBe(1);
});

it.each(['js', 'ts'])('runs each of its own .%s files once and in order, and again on a reload', async (type) => {
  const note = (name) => `order.push('${name}');`;
  const folder = scratchFolder({
    'package.json': '{"type":"module"}',
    [`one/order.${type}`]: 'export const order = [];',
    [`one/first.${type}`]: `import { order } from './order.${type}'; ${note('first')}`,
    [`one/inner.${type}`]: `import { order } from './order.${type}'; await 0; ${note('inner')}`,
    [`one/outer.${type}`]: `import { order } from './order.${type}'; import './inner.${type}'; await 0; ${note('outer')}`,
    [`one/index.${type}`]: exporting(
      `import './first.${type}'; import './outer.${type}'; import { order } from './order.${type}'; await 0;`,
      'order.join()',
    ),
  });
  expect(await load(folder)).toBe('first,inner,outer');
  folder.write({ [`one/order.${type}`]: "export const order = ['edited'];" });
  expect(await load(folder)).toBe('edited,first,inner,outer');
});

it('gives up on an await that never ends', async ({ onTestFinished }) => {
  const folder = scratchFolder({ 'one.ts': exporting('await new Promise(() => {});', '1') });
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => vi.useRealTimers());
  const refused = expect(load(folder)).rejects.toThrow('The plugin one cannot be loaded: It did not finish in 30');
  await vi.waitUntil(() => vi.getTimerCount() > 0, { timeout: 30_000 });
  vi.advanceTimersByTime(30_000);
  await refused;
});
