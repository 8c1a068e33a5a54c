import { expect, it } from 'vitest';
import { definePlugin } from '../../src/index.ts';
import { startKit } from '../support/kit.ts';

async function scene(setup) {
  const kit = await startKit({ plugins: [definePlugin({ name: 'memo', setup })] });
  return { kit, alice: await kit.network.connect('alice') };
}

const memos = (irc) => irc.reply('No memos.');

it.each(['list', 'help'])("lets a service's own %s replace the default, until it is removed", async (name) => {
  let remove;
  const { alice } = await scene((plugin) => {
    remove = plugin.registerService('memo', { defaultNick: 'Memo' }).addCmd(name, { help: 'Lists memos.' }, memos);
  });
  expect(await alice.ask('Memo', name)).toEqual(['No memos.']);
  expect(await alice.ask('Trestle', name)).toContainEqual(expect.stringMatching(/^Send help <command>/));
  remove();
  expect(await alice.ask('Memo', name)).toContain('Commands: help, list');
});

it('explains the replacement in help, and no longer sends people to it for the commands', async () => {
  const { alice } = await scene((plugin) =>
    plugin.registerService('memo', { defaultNick: 'Memo' }).addCmd('ls', { help: 'Lists.', aliases: ['LIST'] }, memos),
  );
  expect(await alice.ask('Memo', 'help list')).toEqual(['ls', 'Lists.', 'Also: LIST']);
  expect(await alice.ask('Memo', 'help')).toContain('Commands: help, ls');
  expect(await alice.ask('Memo', 'help x')).toEqual(['Error: There is no command x. Send help to see them all.']);
});

it('does so on the main bot for a service without a bot of its own', async () => {
  const { kit, alice } = await scene((plugin) => plugin.registerService('memo').addCmd('list', { help: 'L.' }, memos));
  expect(await alice.ask('Trestle', 'list')).toEqual(['No memos.']);
  await kit.unload('memo');
  expect(await alice.ask('Trestle', 'list')).toContainEqual(expect.stringMatching(/^Send help <command>/));
});
