import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { homedir } from 'node:os';
import { extname, join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { systemClock } from '../clock.ts';
import { nearest } from '../config/nearest.ts';
import { messageOf, TrestleError } from '../errors.ts';
import { within } from '../services/deadline.ts';

export type ModuleKind = 'plugin' | 'protocol';

/** No module has the name, as opposed to one that exists but cannot be loaded. */
export class NoSuchModuleError extends TrestleError {}

const IMPORT_SECONDS = 30;
const EXTENSIONS = ['.ts', '.js', '.mts', '.mjs'];
/** `.ts` when run from source, `.js` when built. */
const OWN_EXTENSION = extname(fileURLToPath(import.meta.url));
const PACKAGE_NAME = /^(@[\w-][\w.-]*\/)?[\w-][\w.-]*$/;

export const expandHome = (path: string): string => resolve(path.replace(/^~(?=$|\/)/, homedir()));

const builtInFolder = (kind: ModuleKind) => fileURLToPath(new URL(`../../${kind}s`, import.meta.url));

export function builtInNames(kind: ModuleKind): string[] {
  const folder = builtInFolder(kind);
  const names = new Set(readdirSync(folder).map((entry) => entry.split('.', 1)[0] ?? ''));
  return [...names].filter((name) => findIn(folder, name, [OWN_EXTENSION]));
}

function findIn(folder: string, name: string, extensions: readonly string[]): string | undefined {
  const candidates = extensions.flatMap((extension) => [name + extension, join(name, `index${extension}`)]);
  return candidates.map((file) => join(folder, file)).find((path) => existsSync(path) && statSync(path).isFile());
}

const versionOf = (file: string) => {
  const stats = existsSync(file) ? statSync(file) : undefined;
  return `${stats?.ctimeMs} ${stats?.size}`;
};

/** For each definition that is not built in: the files that it was read from, each with its version then. */
const sources = new WeakMap<object, ReadonlyMap<string, string>>();

/** Whether a file that a definition was read from has changed or gone since. */
export const isOutdated = (definition: object): boolean =>
  [...(sources.get(definition) ?? [])].some(([file, version]) => versionOf(file) !== version);

/** Evaluates a module afresh, with its own files. It gets this running Trestle, wherever it lies. */
async function importExternal(kind: ModuleKind, path: string): Promise<unknown> {
  const [{ importAfresh }, api, protocolApi] = await Promise.all([
    import('./import-afresh.ts'),
    import(new URL(`../index${OWN_EXTENSION}`, import.meta.url).href),
    import(new URL(`../protocol${OWN_EXTENSION}`, import.meta.url).href),
  ]);
  const entryPoints = { 'trestle-irc': api, 'trestle-irc/protocol': protocolApi };
  // This one loads four protocol modules, which a plugin has no use for.
  const dialects = kind === 'protocol' && {
    'trestle-irc/dialects': await import(
      pathToFileURL(join(builtInFolder(kind), `shared/dialects${OWN_EXTENSION}`)).href
    ),
  };
  const files = new Set<string>();
  const module = importAfresh(path, { ...entryPoints, ...dialects }, files);
  // An await that never ends would hold up the start, or every later rehash.
  await within(systemClock, IMPORT_SECONDS, module).catch((error) => {
    throw new Error(messageOf(error), { cause: error });
  });
  const definition: unknown = Object(await module).default;
  if (definition instanceof Object) sources.set(definition, new Map([...files].map((file) => [file, versionOf(file)])));
  return module;
}

/** Where the package can be reached from. Any other package would be run by merely asking for it, so it is refused. */
function findPackage(kind: ModuleKind, name: string, bases: readonly string[]): string | undefined {
  for (const base of bases) {
    const folders = createRequire(join(base, 'index.js')).resolve.paths(name) ?? [];
    const manifest = folders.map((folder) => join(folder, name, 'package.json')).find(existsSync);
    if (!manifest) continue;
    const { dependencies, peerDependencies } = JSON.parse(readFileSync(manifest, 'utf8'));
    if ('trestle-irc' in { ...dependencies, ...peerDependencies }) return base;
    throw new TrestleError(`The npm package ${name} is no ${kind}: its peerDependencies do not name trestle-irc.`);
  }
  return undefined;
}

function whyNotFound(kind: ModuleKind, name: string, folders: readonly string[]): string {
  const guide = 'see docs/migrating-from-pylink.md';
  if (kind === 'protocol' && name.toLowerCase() === 'discord')
    return `Trestle has no protocol module for Discord. Remove this network; ${guide}.`;
  if (folders.some((folder) => findIn(expandHome(folder), name, ['.py'])))
    return `The ${kind} ${name} is written in Python, which Trestle cannot run. Remove it from the config, or port it; ${guide}.`;
  const known = builtInNames(kind);
  const near = nearest(name, known);
  return `There is no ${kind} ${name} in ${kind}_dirs, among the built-in ones, or in node_modules. ${near ? `Did you mean ${near}?` : `Built in: ${known.join(', ')}.`}`;
}

async function importNamed(
  kind: ModuleKind,
  name: string,
  folders: readonly string[],
  bases: readonly string[],
  afresh: boolean,
): Promise<unknown> {
  const own = folders.map((folder) => findIn(expandHome(folder), name, EXTENSIONS)).find(Boolean);
  if (own) return importExternal(kind, own);
  const builtIn = findIn(builtInFolder(kind), name.toLowerCase(), [OWN_EXTENSION]);
  if (builtIn) return afresh ? importExternal(kind, builtIn) : import(pathToFileURL(builtIn).href);
  if (kind === 'plugin' && name.toLowerCase() === 'exec') {
    throw new TrestleError(
      'The plugin exec is left out on purpose, since it runs code sent over IRC. Remove it from plugins; a plugin of your own can be loaded and reloaded live.',
    );
  }
  const base = findPackage(kind, name, bases);
  if (base) {
    const { createJiti } = await import('jiti');
    return importExternal(kind, fileURLToPath(createJiti(join(base, 'index.js')).esmResolve(name)));
  }
  throw new NoSuchModuleError(whyNotFound(kind, name, folders));
}

/**
 * The definition that a module exports by default. Looks in `folders`, then among the built-in ones, then for an npm
 * package that can be reached from one of `bases`. A built-in one is read only once, unless `afresh`.
 */
export async function loadDefinition<Definition>(
  kind: ModuleKind,
  name: string,
  folders: readonly string[],
  bases: readonly string[],
  afresh = false,
): Promise<Definition> {
  // The name can come from IRC, so it must not be able to reach a file elsewhere.
  if (!PACKAGE_NAME.test(name)) {
    const isList = kind === 'plugin' && /^[\w-]+([ ,]+[\w-]+)+$/.test(name);
    const advice = isList
      ? `Write a list, as in [${name.split(/[ ,]+/).join(', ')}].`
      : `To load a file, add its folder to ${kind}_dirs.`;
    throw new TrestleError(`${name} is not the name of a ${kind}. ${advice}`);
  }
  let module: unknown;
  try {
    module = await importNamed(kind, name, folders, bases, afresh);
  } catch (error) {
    if (error instanceof TrestleError) throw error;
    throw new TrestleError(`The ${kind} ${name} cannot be loaded: ${messageOf(error).replace(/\s+/g, ' ')}`, {
      cause: error,
    });
  }
  const definition = (module as { default?: Record<string, unknown> } | undefined)?.default;
  if (
    typeof definition?.name !== 'string' ||
    typeof definition[kind === 'plugin' ? 'setup' : 'create'] !== 'function'
  ) {
    throw new TrestleError(
      `${name} is no ${kind}: its default export must come from ${kind === 'plugin' ? 'definePlugin' : 'defineProtocol'}.`,
    );
  }
  return definition as Definition;
}
