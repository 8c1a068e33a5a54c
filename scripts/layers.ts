import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';

/** For each layered folder, its files and subfolders from the lowest to the highest. */
export const LAYERS: Readonly<Record<string, readonly string[]>> = {
  'plugins/relay': [
    ...['config.ts', 'translate', 'state', 'context.ts', 'policy', 'text-events.ts'],
    ...['sync', 'events', 'api.ts', 'whois.ts', 'commands', 'index.ts'],
  ],
  src: [
    ...[
      'irc-framework.d.ts',
      'package-info.ts',
      'errors.ts',
      'clock.ts',
      'rate-limiter.ts',
      'read-at-most.ts',
      'words.ts',
    ],
    ...['log', 'passwords', 'store', 'wire', 'state', 'masks', 'config', 'hooks', 'network', 'access', 'services'],
    ...[
      'migrate',
      'control',
      'http',
      'holder',
      'host',
      'snapshot',
      'index.ts',
      'protocol.ts',
      'testing',
      'demo',
      'cli',
    ],
  ],
};

/** The module's name after `from`, `import` or `import(`. */
const IMPORT = /\b(?:from|import)\s*\(?\s*['"]([^'"\s]+)['"]/g;

/** The package's own name leads back into the core, just as a relative path does. */
const ENTRY_POINTS = new Map([
  ['trestle-irc', 'src/index.ts'],
  ['trestle-irc/protocol', 'src/protocol.ts'],
  ['trestle-irc/testing', 'src/testing/index.ts'],
]);

/** One sentence for each import under `folder` that runs upward, and for each file that is in no layer. */
export function findUpwardImports(project: string, folder: string, layers: readonly string[]): string[] {
  const root = join(project, folder);
  const layerOf = (path: string) => relative(root, path).split(sep)[0] ?? '';
  const files = readdirSync(root, { recursive: true, encoding: 'utf8' }).filter((name) => name.endsWith('.ts'));
  return files.flatMap((name) => {
    const path = join(root, name);
    const own = layerOf(path);
    if (!layers.includes(own)) return `${join(folder, name)} is in no layer.`;
    const runsUpward = (target: string) => {
      const entryPoint = ENTRY_POINTS.get(target);
      if (!entryPoint && !target.startsWith('.')) return false;
      const file = entryPoint ? join(project, entryPoint) : join(dirname(path), target);
      return layers.indexOf(layerOf(file)) > layers.indexOf(own);
    };
    return Array.from(readFileSync(path, 'utf8').matchAll(IMPORT), ([, target = '']) => target)
      .filter(runsUpward)
      .map((target) => `${join(folder, name)} imports ${target}, which is in a layer above ${own}.`);
  });
}
