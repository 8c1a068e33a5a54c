import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { parse } from 'yaml';
import { blocksOf, docExamples, textsOf } from '../../scripts/doc-examples.ts';
import { startIrcd, TestClient } from '../../src/testing/index.ts';
import { scratchFolder } from '../host/support.ts';
import { startObserved } from '../support/observed.ts';
import { describeLive } from './support/live.ts';
import { botArrived } from './support/relayed.ts';
import { Cast } from './support/transcripts.ts';

// These tests play the transcripts of the plugin authors' guides against the code on the same page.

const root = join(import.meta.dirname, '../..');

const projectFolder = () =>
  scratchFolder({
    'package.json': '{ "type": "module" }',
    'tsconfig.json': JSON.stringify({ extends: join(root, 'tsconfig.json'), include: ['.'] }),
  });

/** Runs a program until the test ends, and returns its output once that matches `ready`. */
async function startProgram(folder, file, ready) {
  const child = spawn(join(root, 'node_modules/.bin/tsx'), [file], { cwd: folder });
  const exited = once(child, 'exit');
  onTestFinished(async () => void (child.kill() && (await exited)));
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (data) => (output += data));
  await vi.waitFor(() => expect(output).toMatch(ready), { timeout: 120_000 });
  return output;
}

/** Runs the tutorial's practice.ts, and returns a way to connect to the port that it prints. */
async function startPractice(folder) {
  const output = await startProgram(folder, 'practice.ts', /^(?=.*Linked to)(?=.*Connect your)/s);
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
    const { path, write } = projectFolder();
    let cast;
    for (const { language, file, text } of blocksOf('docs/plugin-tutorial.md')) {
      if (file) write({ [file]: text });
      if (language !== 'transcript') continue;
      cast ??= await castOn(await startPractice(path));
      await cast.play(text);
    }
    expect(cast).toBeDefined();
  }, 180_000);

  it('runs the program of docs/embedding.md, which announces only new opers', async () => {
    const ircd = await startIrcd('inspircd3');
    onTestFinished(() => ircd.stop());
    const [alice, bob] = [await ircd.connect('alice'), await ircd.connect('bob')];
    await alice.oper();
    await alice.join('#log');
    const { path, write } = projectFolder();
    write({
      'announcer.ts': docExamples()['announcer.ts'],
      'trestle.yml': JSON.stringify({ servers: { staff: ircd.link } }),
    });
    await startProgram(path, 'announcer.ts', /Linked to/);
    await botArrived(alice);
    await bob.oper();
    expect((await alice.expect(/opered up/)).params).toEqual(['#log', 'bob opered up on staff']);
  }, 180_000);

  it('plays docs/writing-plugins.md', async () => {
    const config = parse(textsOf('docs/writing-plugins.md', 'yaml')[0]);
    await playWith('docs/writing-plugins.md', {
      ...config,
      trestle: { ...config.trestle, plugin_dirs: [scratchFolder(docExamples()).path] },
      plugins: [...config.plugins, 'quotes', 'tickets', 'bouncer', 'karma', 'praise'],
    });
  });

  it('plays docs/writing-services.md', async () => {
    await playWith('docs/writing-services.md', {
      trestle: { plugin_dirs: [join(root, 'examples')] },
      plugins: ['nickserv'],
    });
  });
});
