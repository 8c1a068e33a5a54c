import { defineApi } from 'trestle-irc';
import { expect, it } from 'vitest';
import { startKit } from '../support/kit.ts';
import { plugin } from './support.ts';

/** Each provides the number of its own start, and notes what it was given. */
function chain(needs) {
  const events = [];
  const failing = new Set();
  let starts = 0;
  const plugins = Object.entries(needs).map(([name, required]) =>
    plugin(
      name,
      (self, apis) => {
        self.onUnload((reason) => events.push(`-${name} ${reason}`));
        if (failing.delete(name)) throw new Error('no luck');
        events.push(`+${name}${Object.values(apis).map((start) => ` with ${start}`)}`);
        self.provide(defineApi(name), ++starts);
      },
      { requires: Object.fromEntries(required.map((other) => [other, defineApi(other)])) },
    ),
  );
  return { plugins, failing, taken: () => events.splice(0) };
}

const THREE = { top: ['middle'], other: [], middle: ['base'], base: [] };

it('loads what is required first, and unloads it last', async () => {
  const { plugins, taken } = chain(THREE);
  const kit = await startKit({ plugins });
  expect(taken()).toEqual(['+base', '+middle with 1', '+top with 2', '+other']);
  await kit.stop();
  expect(taken()).toEqual(['-other shutdown', '-top shutdown', '-middle shutdown', '-base shutdown']);
});

it('refuses to unload a plugin that is required, or to load one too early', async () => {
  const kit = await startKit(chain(THREE));
  await expect(kit.unload('base')).rejects.toThrow('base is required by middle, top, which must be unloaded first');
  for (const name of ['top', 'middle']) await kit.unload(name);
  await expect(kit.load('top')).rejects.toThrow('The plugin top requires middle, which is not loaded.');
});

it('restarts the dependents of a reloaded plugin with its new interface', async () => {
  const { plugins, taken } = chain(THREE);
  const kit = await startKit({ plugins });
  taken();
  await kit.reload('middle');
  expect(taken()).toEqual(['-top reload', '-middle reload', '+middle with 1', '+top with 5']);
});

it('restores the whole group when a dependent fails on reload', async () => {
  const { plugins, taken, failing } = chain({ base: [], top: ['base'] });
  const kit = await startKit({ plugins });
  failing.add('top');
  await expect(kit.reload('base')).rejects.toThrow(/top failed to start: no luck.*old version is still running/);
  expect(taken().slice(-4)).toEqual(['-top reload', '-base reload', '+base', '+top with 4']);
});

it.each([
  [{ a: ['gone'] }, 'The plugin a requires gone; add that to plugins.'],
  [{ a: ['a'] }, 'The plugin a is in a circle of requirements: a requires a.'],
  [{ a: ['b'], b: ['c'], c: ['a'] }, 'circle of requirements: a requires b requires c requires a.'],
  [{ a: ['b'], b: ['gone'] }, 'The plugin a requires b, which cannot be loaded.'],
])('explains why %j cannot be loaded', async (needs, message) => {
  await expect(startKit(chain(needs))).rejects.toThrow(message);
});

it('names an interface that a loaded plugin does not provide', async () => {
  const plugins = [plugin('a', () => {}), plugin('b', () => {}, { requires: { x: defineApi('a.extra') } })];
  await expect(startKit({ plugins })).rejects.toThrow('The plugin b requires a, which does not provide a.extra.');
});

it("refuses an interface in another plugin's name", async () => {
  const plugins = [plugin('a', (self) => self.provide(defineApi('relay'), {}))];
  await expect(startKit({ plugins })).rejects.toThrow('An interface is named after its plugin');
});

it('lets an optional interface come and go', async () => {
  let seeker;
  const api = defineApi('a');
  const kit = await startKit({
    plugins: [plugin('b', (self) => (seeker = self)), plugin('a', (self) => self.provide(api, 7))],
  });
  expect(seeker.find(api)).toBe(7);
  await kit.unload('a');
  expect(seeker.find(api)).toBeUndefined();
});
