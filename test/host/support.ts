import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { definePlugin } from 'trestle-irc';
import { onTestFinished } from 'vitest';

export const OPERS = { permissions: { $ircop: ['*'] } };

export const plugin = (name, setup, more = {}) => definePlugin({ name, setup, ...more });

/** A folder with no `node_modules` near it, which goes with the test. */
export function scratchFolder(files = {}) {
  const path = mkdtempSync(join(tmpdir(), 'trestle-plugins-'));
  onTestFinished(() => rmSync(path, { recursive: true }));
  const write = (more) => {
    for (const [name, text] of Object.entries(more)) {
      mkdirSync(dirname(join(path, name)), { recursive: true });
      writeFileSync(join(path, name), text);
    }
  };
  write(files);
  return { path, write };
}
