import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { createJiti, type ModuleCache, type TransformOptions } from 'jiti';

/** Thrown in place of evaluating a file that awaits at its top level, before any of its code has run. */
class MustBeAwaited extends Error {
  constructor(readonly file: string) {
    super(`${file} has an await at its top level, so it can be imported but not required`);
  }
}

/** The part of Babel's view of a node that is needed here. */
interface NodePath {
  readonly node: { readonly await?: boolean };
  getFunctionParent(): unknown;
}

const packageOf = (file: string) => /^.*[\\/]node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+/.exec(file)?.[0];

/**
 * Evaluates a module and its own files anew. `virtualModules` are what it gets for those names, and the paths of the
 * files are added to `files`.
 *
 * jiti's `import` leaves `.js` files to Node, which never reads one twice. So files are required instead. On meeting
 * one that awaits at its top level, that one is evaluated first and the rest is tried again. Imports come before a
 * file's own code, so nothing runs twice.
 */
export async function importAfresh(
  path: string,
  virtualModules: Record<string, unknown>,
  files: Set<string>,
): Promise<unknown> {
  const settings = { moduleCache: false, fsCache: false };
  const compiler = createJiti(import.meta.url, settings);
  const cache: ModuleCache = {};
  const awaited = new Set<string>();

  function transform(options: TransformOptions) {
    const { filename = '' } = options;
    let awaits = false;
    const note = (node: NodePath) => {
      awaits ||= !node.getFunctionParent();
    };
    const visitor = { AwaitExpression: note, ForOfStatement: (node: NodePath) => void (node.node.await && note(node)) };
    const async = options.async && !awaited.has(filename);
    const code = compiler.transform({ ...options, async, babel: { ...options.babel, plugins: [{ visitor }] } });
    if (awaits && !options.async) throw new MustBeAwaited(filename);
    return { code };
  }

  const jiti = createJiti(import.meta.url, { ...settings, virtualModules, transform });

  async function evaluate(filename: string): Promise<unknown> {
    for (;;) {
      const mode = awaited.has(filename) && { async: true, forceTranspile: true };
      try {
        return await jiti.evalModule(readFileSync(filename, 'utf8'), { filename, cache, ...mode });
      } catch (error) {
        if (!(error instanceof MustBeAwaited)) throw error;
        if (awaited.has(error.file))
          throw new Error(`${error.file} awaits at its top level, and is in an import cycle`);
        for (const [file, module] of Object.entries(cache)) if (!module?.loaded) delete cache[file];
        awaited.add(error.file);
        if (error.file !== filename) await evaluate(error.file);
      }
    }
  }

  const { cache: nodeCache } = createRequire(import.meta.url);
  const cachedBefore = new Set(Object.keys(nodeCache));
  try {
    return await evaluate(path);
  } finally {
    for (const file of [path, ...Object.keys(cache)]) files.add(file);
    // Its JSON and CommonJS files went through Node's cache. Its dependencies may stay there.
    for (const file of Object.keys(nodeCache))
      if (!cachedBefore.has(file) && !file.endsWith('.node') && packageOf(file) === packageOf(path)) {
        files.add(file);
        delete nodeCache[file];
      }
  }
}
