import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { parse } from 'yaml';
import { blocksOf, docExamples } from '../../scripts/doc-examples.ts';
import { startIrcd, TestClient } from '../../src/testing/index.ts';
import { scratchFolder } from '../host/support.ts';
import { startObserved } from '../support/observed.ts';
import { describeLive } from './support/live.ts';
import { botArrived } from './support/relayed.ts';
import { Cast } from './support/transcripts.ts';

// These tests play the transcripts of the plugin authors' guides against the code on the same page.

const root = join(import.meta.dirname, '../..');

const textsOf = (page, language) => blocksOf(page).flatMap((block) => (block.language === language ? block.text : []));

/** Runs the tutorial's practice.ts, and returns a way to connect to the port that it prints. */
async function startPractice(folder) {
  const child = spawn(join(root, 'node_modules/.bin/tsx'), ['practice.ts'], { cwd: folder });
  const exited = once(child, 'exit');
  onTestFinished(async () => void (child.kill() && (await exited)));
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (data) => (output += data));
  await vi.waitFor(() => expect(output).toMatch(/^(?=.*Linked to)(?=.*Connect your)/s), { timeout: 120_000 });
  const port = Number(/127\.0\.0\.1, port (\d+)/.exec(output)[1]);
  return { connect: (nick) => TestClient.connect(nick, { port }) };
}

async function castOn(ircd) {
  const visitor = await ircd.connect('visitor');
  await botArrived(visitor);
  await visitor.quit();
  return new Cast({ net: ircd });
}

async function playWith(page, config) {
  const ircd = await startIrcd('inspircd3');
  onTestFinished(() => ircd.stop());
  const { linked } = await startObserved({ ...config, servers: { net: ircd.link } });
  await linked('net');
  const cast = await castOn(ircd);
  await cast.play(textsOf(page, 'transcript').join(''));
}

describeLive('inspircd3', () => {
  it('follows the plugin tutorial step by step', async () => {
    const { path, write } = scratchFolder({
      'package.json': '{ "type": "module" }',
      'tsconfig.json': JSON.stringify({ extends: join(root, 'tsconfig.json'), include: ['.'] }),
    });
    let cast;
    for (const { language, file, text } of blocksOf('plugin-tutorial')) {
      if (file) write({ [file]: text });
      if (language !== 'transcript') continue;
      cast ??= await castOn(await startPractice(path));
      await cast.play(text);
    }
    expect(cast).toBeDefined();
  }, 180_000);

  it('plays docs/writing-plugins.md', async () => {
    const config = parse(textsOf('writing-plugins', 'yaml')[0]);
    await playWith('writing-plugins', {
      ...config,
      trestle: { ...config.trestle, plugin_dirs: [scratchFolder(docExamples()).path] },
      plugins: [...config.plugins, 'quotes', 'tickets', 'karma', 'praise'],
    });
  });

  it('plays docs/writing-services.md', async () => {
    await playWith('writing-services', { trestle: { plugin_dirs: [join(root, 'examples')] }, plugins: ['nickserv'] });
  });
});
