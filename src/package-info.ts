import { createRequire } from 'node:module';

export const { version } = createRequire(import.meta.url)('trestle-irc/package.json') as { version: string };
