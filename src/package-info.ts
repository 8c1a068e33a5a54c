import { createRequire } from 'node:module';

const manifest: { version: string } = createRequire(import.meta.url)('trestle-irc/package.json');

/** Trestle's version, such as `1.0.0`. */
export const version: string = manifest.version;
