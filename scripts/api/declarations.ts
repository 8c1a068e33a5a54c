import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type Node, SyntaxKind } from 'typescript/ast';
import { API, type Checker, SymbolFlags, type Symbol as TsSymbol } from 'typescript/sync';
import { ENTRY_POINTS } from './entry-points.ts';

const root = fileURLToPath(new URL('../..', import.meta.url));

/** The package's `.d.ts` files, as a user's compiler sees them. */
export class Declarations {
  /** For each entry point, what it exports. */
  readonly exports = new Map<string, Map<string, TsSymbol>>();
  readonly checker: Checker;
  private readonly folder = mkdtempSync(join(tmpdir(), 'trestle-types-'));
  private readonly api: API;

  constructor() {
    const { folder } = this;
    const args = ['--emitDeclarationOnly', '--outDir', folder];
    const { status, stdout } = spawnSync(join(root, 'node_modules/.bin/tsc'), args, { cwd: root, encoding: 'utf8' });
    if (status !== 0) {
      rmSync(folder, { recursive: true });
      throw new Error(`The source does not compile:\n${stdout}`);
    }
    symlinkSync(join(root, 'node_modules'), join(folder, 'node_modules'));
    const fileOf = (source: string) => join(folder, `${source}.d.ts`);
    const paths = Object.fromEntries(Array.from(ENTRY_POINTS, ([name, source]) => [name, [fileOf(source)]]));
    const compilerOptions = { module: 'nodenext', strict: true, types: ['node'], paths };
    const config = join(folder, 'tsconfig.json');
    writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
    writeFileSync(config, JSON.stringify({ compilerOptions, files: Object.values(paths).flat() }));
    this.api = new API({ cwd: folder });
    const project = this.api.createSnapshot({ openProjects: [config] }).getConfiguredProject(config);
    if (!project) throw new Error('The declarations could not be opened');
    this.checker = project.checker;
    for (const [name, source] of ENTRY_POINTS) {
      const file = project.program.getSourceFile(fileOf(source));
      const module = file && this.checker.getSymbolAtLocation(file);
      if (!module) throw new Error(`${name} has no declarations`);
      const exported = this.checker.getExportsOfModule(module);
      this.exports.set(name, new Map(exported.map((symbol) => [symbol.name, this.original(symbol)])));
    }
  }

  /** Where the package itself declares the symbol. */
  nodesOf(symbol: TsSymbol): Node[] {
    return symbol.declarations.flatMap((handle) =>
      handle.path.includes('/node_modules/') ? [] : (handle.resolve() ?? []),
    );
  }

  /** The package's own types that the symbol's declaration names. */
  typesNamedBy(symbol: TsSymbol): TsSymbol[] {
    const named: TsSymbol[] = [];
    const visit = (node: Node): void => {
      // The kits' classes are exported as types, so their constructors and static members are out of reach.
      const { modifiers = [] } = node as { modifiers?: readonly Node[] };
      if (node.kind === SyntaxKind.Constructor || modifiers.some(({ kind }) => kind === SyntaxKind.StaticKeyword))
        return;
      const { typeName, expression, qualifier } = node as { typeName?: Node; expression?: Node; qualifier?: Node };
      const name = node.kind === SyntaxKind.ExpressionWithTypeArguments ? expression : (typeName ?? qualifier);
      const found = name && this.checker.getSymbolAtLocation(name);
      const type = found && this.original(found);
      if (type && !(type.flags & SymbolFlags.TypeParameter) && this.nodesOf(type).length > 0) named.push(type);
      node.forEachChild(visit);
    };
    for (const node of this.nodesOf(symbol)) visit(node);
    return named;
  }

  close(): void {
    this.api.close();
    rmSync(this.folder, { recursive: true });
  }

  private original(symbol: TsSymbol): TsSymbol {
    return symbol.flags & SymbolFlags.Alias ? this.checker.getAliasedSymbol(symbol) : symbol;
  }
}
