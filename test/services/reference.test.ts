import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { readDeclarations } from '../../scripts/reference/declarations.ts';
import { referencePage } from '../../scripts/reference/page.ts';
import { permissionsModule } from '../../scripts/reference/permissions.ts';
import { builtInNames } from '../../src/host/modules.ts';
import { OPERS } from '../host/support.ts';
import { startKit } from '../support/kit.ts';

const read = (path) => readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8');
const declarations = await readDeclarations();

it('has a current docs/commands.md (npm run reference)', () => {
  expect(read('docs/commands.md')).toBe(referencePage(declarations));
});

it('has a current list of permissions (npm run reference)', () => {
  expect(read('src/access/stock-permissions.ts')).toBe(permissionsModule(declarations));
});

const withExamples = declarations.commands.filter(({ options }) => options.examples?.length);

// The scene has the networks, users and channels that examples may name. A handler may still refuse for its own reasons.
it.each(withExamples.map((command) => [command.name, command]))('runs the examples of %s', async (_, command) => {
  const kit = await startKit({
    plugins: builtInNames('plugin'),
    networks: { alpha: {}, beta: {}, gamma: {}, othernet: {} },
    config: OPERS,
  });
  const oscar = await kit.network.connect('oscar', { oper: true });
  for (const user of [oscar, await kit.network.connect('alice')]) await user.join('#chat');
  await oscar.ask('Trestle', 'spawnclient Guide guide g.test');
  if (command.name === 'spawnclient') await oscar.ask('Trestle', 'quit Guide');
  for (const example of command.options.examples) {
    const names = [command.name, ...(command.options.aliases ?? [])];
    expect(
      names.some((name) => `${example} `.startsWith(`${name} `)),
      example,
    ).toBe(true);
    await oscar.sync();
    await oscar.say(command.bot, example);
    await oscar.expect(/ (NOTICE|PRIVMSG|MODE) /);
    expect((await oscar.sync()).join('\n'), example).not.toMatch(
      /Error: .*(Usage:|There is no (command|flag|user|network|channel)|is not an? |is neither|Use one of|You need)/,
    );
  }
  expect(kit.errors).toEqual([]);
});
