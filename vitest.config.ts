import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const source = (path: string) => fileURLToPath(new URL(path, import.meta.url));

export default defineConfig({
  resolve: {
    alias: {
      'trestle-irc/protocol': source('src/protocol.ts'),
      'trestle-irc/dialects': source('protocols/shared/dialects.ts'),
      'trestle-irc/testing': source('src/testing/index.ts'),
      'trestle-irc': source('src/index.ts'),
    },
  },
  test: {
    include: ['test/**/*.test.ts'],
    // Trestle keeps no process-wide state, and loading it afresh for each file would double the time.
    isolate: false,
    // The default leaves one core idle, which on a small machine is half of them.
    maxWorkers: availableParallelism(),
    testTimeout: 60_000,
    hookTimeout: 300_000,
  },
});
