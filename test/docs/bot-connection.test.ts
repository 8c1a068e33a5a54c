import { expect, it, onTestFinished, vi } from 'vitest';
import { parse } from 'yaml';
import { blocksOf } from '../../scripts/doc-examples.ts';
import { scratchFolder } from '../host/support.ts';
import { startObserved } from '../support/observed.ts';

it('prints what the guide shows, with its module, its stand-in library and its config', async () => {
  const [module, library, yaml, output] = blocksOf('docs/writing-bot-connections.md').map(({ text }) => text);
  const { path } = scratchFolder({ 'chat.ts': module, 'chat-client.ts': library });
  const print = vi.spyOn(console, 'log').mockImplementation(() => {});
  onTestFinished(() => print.mockRestore());

  const config = parse(yaml);
  const { logs } = await startObserved({ ...config, trestle: { ...config.trestle, protocol_dirs: [path] } });
  await expect.poll(() => print.mock.calls, { timeout: 15_000 }).not.toEqual([]);
  const connected = logs.find(({ msg }) => msg.startsWith('Connected'));
  expect(`(${connected.network}) ${connected.msg}\n${print.mock.calls.join('\n')}\n`).toBe(output);
});
