import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { Instance } from '../../src/host/instance.ts';
import { CONSOLE, methodsFor } from '../../src/host/methods.ts';
import { folderWith, SERVERS } from '../config/support.ts';

/** Gives commands as the console of a test kit. */
export const consoleOf =
  (kit) =>
  async (command, { network = 'net', bot = 'Trestle' } = {}) => {
    const result = await methodsFor(kit.trestle, CONSOLE)('command', { network, bot, command });
    await kit.settle();
    return result;
  };

/** An instance of the config `t.yml` whose networks never answer. It stops with the test. */
export function instanceWith(rest = '', { servers = SERVERS, dataDir = '.', files = {} } = {}) {
  const folder = folderWith(files);
  const file = join(folder, 't.yml');
  const data = join(folder, dataDir);
  const write = (text, blocks = servers) =>
    writeFileSync(file, `${blocks}${text}\ntrestle: { data_dir: ${data}, pid_dir: ${data} }\n`);
  write(rest);
  const logs = [];
  const dialled = [];
  const create = () => {
    const trestle = new Instance(file, {
      controlSocket: true,
      log: { write: (line) => logs.push(JSON.parse(line)) },
      dial: (_endpoint, _events, name) => {
        dialled.push(name);
        return { write: () => true, close: async () => {} };
      },
    });
    onTestFinished(() => trestle.stop());
    return trestle;
  };
  return { folder, file, data, write, logs, dialled, create, trestle: create() };
}

/** Collects what the `trestle` command would print. */
export function captureConsole() {
  const lines = [];
  for (const method of ['log', 'error']) vi.spyOn(console, method).mockImplementation((line) => lines.push(line));
  onTestFinished(() => void vi.restoreAllMocks());
  return lines;
}
