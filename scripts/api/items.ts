import { type Node, SyntaxKind } from 'typescript/ast';
import { NodeBuilderFlags, SymbolFlags, type Symbol as TsSymbol } from 'typescript/sync';
import type { Declarations } from './declarations.ts';

/** A member of an interface or a class. */
export interface Member {
  readonly name: string;
  readonly doc: string;
  /** One declaration, or one for each overload. */
  readonly code: string;
  readonly isMethod: boolean;
}

/** What the reference says of one export. */
export interface Item {
  readonly doc: string;
  /** The declaration. That of an interface or a class has an empty body. */
  readonly code: string;
  readonly members: readonly Member[];
  /** The exported types whose members it inherits. */
  readonly bases: readonly TsSymbol[];
  /** The package's types that the declaration and its members name. */
  readonly uses: readonly TsSymbol[];
}

interface Declared extends Node {
  readonly name?: Node;
  readonly members?: readonly Declared[];
  readonly heritageClauses?: readonly { readonly types: readonly (Node & { readonly expression: Node })[] }[];
}

const METHODS = [SyntaxKind.MethodSignature, SyntaxKind.MethodDeclaration, SyntaxKind.Constructor];
const COMMENT = /\/\*\*(.*?)\*\//gs;
const IN_FULL = NodeBuilderFlags.InTypeAlias | NodeBuilderFlags.NoTruncation;

const sourceOf = (node: Node) => node.getSourceFile().text.slice(node.pos, node.end).trim();

/** A constant's comment and keyword belong to the statement around it. */
const statementOf = (node: Node) => (node.kind === SyntaxKind.VariableDeclaration ? node.parent.parent : node);

function docOf(node: Node): string {
  const [, comment = ''] = /^\/\*\*(.*?)\*\//s.exec(sourceOf(statementOf(node))) ?? [];
  return comment.replace(/^ *\* ?/gm, '').trim();
}

/** The tag `@hidden` marks an overload or a type that is there only for the compiler's checks. */
const isHidden = (node: Node) => docOf(node).startsWith('@hidden');

/** The declaration on one line, without comments, and without the paths that the compiler has put before names. */
function codeOf(node: Node): string {
  return tidy(sourceOf(statementOf(node)).replace(COMMENT, '')).replace(/^(export )?(declare )?/, '');
}

const tidy = (code: string) =>
  code
    .replace(/import\("zod\/v4\/core"\)\./g, 'z.core.')
    .replace(/import\("zod"\)\./g, 'z.')
    .replace(/import\("[^"]*"\)\./g, '')
    .replace(/\s+/g, ' ')
    // How a function takes its last argument apart is of no concern to the caller.
    .replace(/\{ [\w, ]+ \}\?:/g, 'options?:')
    .replace(/(\w\?: \w+) \| undefined/g, '$1')
    .trim();

/** Reads the declarations of exports, as the reference shows them. */
export class Items {
  /** The name that each symbol is exported under, which may differ from its own. */
  private readonly exported: ReadonlyMap<TsSymbol, string>;

  constructor(private readonly declarations: Declarations) {
    const exports = [...declarations.exports.values()].flatMap((symbols) => [...symbols]);
    this.exported = new Map(exports.map(([name, symbol]) => [symbol, name]));
  }

  /** `name` is the one that it is exported under. Only of a class that can be imported is the constructor shown. */
  read(symbol: TsSymbol, name: string, isValue: boolean): Item {
    const item = this.readAsDeclared(symbol, name, isValue);
    const code = this.asImported(item.code, item.uses);
    const members = item.members.map((member) => ({ ...member, code: this.asImported(member.code, item.uses) }));
    const words = new Set([code, ...members.map((member) => member.code)].join(' ').match(/\w+/g));
    const uses = item.uses.filter((used) => words.has(this.exported.get(used) ?? used.name));
    return { ...item, code, members, uses };
  }

  /** Gives each type the name that it is imported by, and takes hidden types out of intersections. */
  private asImported(code: string, uses: readonly TsSymbol[]): string {
    return uses.reduce(
      (text, used) =>
        this.declarations.nodesOf(used).some(isHidden)
          ? text.replace(new RegExp(` & ${used.name}<\\w+>`, 'g'), '')
          : text.replace(new RegExp(`\\b${used.name}\\b`, 'g'), this.exported.get(used) ?? used.name),
      code,
    );
  }

  private readAsDeclared(symbol: TsSymbol, name: string, isValue: boolean): Item {
    const nodes: Declared[] = this.declarations.nodesOf(symbol);
    const [node] = nodes;
    if (!node) return this.foreign(name);
    const doc = docOf(node);
    if (this.isComputed(symbol)) return { doc, code: this.computed(symbol, name), members: [], bases: [], uses: [] };

    const ownName = node.name ? codeOf(node.name) : name;
    const code = nodes.map((one) => codeOf(one).replace(new RegExp(`\\b${ownName}\\b`), name)).join('\n');
    const uses = this.declarations.typesNamedBy(symbol);
    if (!(symbol.flags & (SymbolFlags.Interface | SymbolFlags.Class)))
      return { doc, code, members: [], bases: [], uses };

    // A base that nobody can import has no section, so its members are shown as the type's own.
    const heritage = (node.heritageClauses ?? []).flatMap(({ types }) => [...types]);
    const bases = uses.filter((used) => heritage.some((base) => codeOf(base) === used.name));
    const hidden = bases.filter((base) => !this.exported.has(base));
    const shown = heritage.map(codeOf).filter((base) => !hidden.some((one) => one.name === base));
    const parameters = (node as { typeParameters?: readonly Node[] }).typeParameters?.map(codeOf).join(', ');
    const head = [
      symbol.flags & SymbolFlags.Class ? 'class' : 'interface',
      parameters ? `${name}<${parameters}>` : name,
      shown.length > 0 ? `extends ${shown.join(', ')} {}` : '{}',
    ];
    return {
      doc,
      code: head.join(' '),
      members: [...hidden, symbol].flatMap((one) => this.membersOf(one, isValue)),
      bases: bases.filter((base) => this.exported.has(base)),
      uses: [...hidden.flatMap((base) => this.declarations.typesNamedBy(base)), ...uses].filter(
        (used) => !hidden.includes(used),
      ),
    };
  }

  /** The whole declaration of a type that signatures name but that is not exported. */
  readHelper(symbol: TsSymbol): Pick<Item, 'code' | 'uses'> {
    if (this.isComputed(symbol)) return { code: this.computed(symbol, symbol.name), uses: [] };
    return {
      code: this.declarations.nodesOf(symbol).map(codeOf).join('\n'),
      uses: this.declarations.typesNamedBy(symbol),
    };
  }

  /** Only `z` comes from another package. */
  private foreign(name: string): Item {
    const doc = "This is [zod](https://zod.dev) 4, for the schema of a plugin's or a protocol module's config.";
    return { doc, code: `export { ${name} } from 'zod';`, members: [], bases: [], uses: [] };
  }

  private membersOf(symbol: TsSymbol, isValue: boolean): Member[] {
    const members = new Map<string, Member>();
    for (const node of this.declarations.nodesOf(symbol).flatMap((one: Declared) => [...(one.members ?? [])])) {
      if (isHidden(node)) continue;
      const code = codeOf(node);
      if (/^(#|private |protected )/.test(code) || (!isValue && /^(static |constructor\()/.test(code))) continue;
      const name = node.name ? codeOf(node.name) : (/^constructor|^\[.*?\]/.exec(code)?.[0] ?? code);
      const first = members.get(name);
      members.set(name, {
        name,
        doc: first?.doc ?? docOf(node),
        code: first ? `${first.code}\n${code}` : code,
        isMethod: METHODS.includes(node.kind),
      });
    }
    return [...members.values()];
  }

  /** Whether the type is derived from a value or a schema that the reader cannot see. */
  private isComputed(symbol: TsSymbol): boolean {
    const { declarations } = this;
    const matches = (one: TsSymbol, pattern: RegExp) =>
      Boolean(one.flags & SymbolFlags.TypeAlias) &&
      declarations.nodesOf(one).some((node) => pattern.test(codeOf(node)));
    const isSchema = (used: TsSymbol) => !this.exported.has(used) && matches(used, /z\.output<typeof /);
    return (
      matches(symbol, /\btypeof /) ||
      (Boolean(symbol.flags & SymbolFlags.TypeAlias) && declarations.typesNamedBy(symbol).some(isSchema))
    );
  }

  private computed(symbol: TsSymbol, name: string): string {
    const { checker } = this.declarations;
    const type = checker.getDeclaredTypeOfSymbol(symbol);
    if (type.isUnionType()) return `type ${name} = ${checker.typeToString(type, undefined, IN_FULL)};`;
    const fields = checker.getPropertiesOfType(type).map((field) => {
      const text = checker.typeToString(checker.getTypeOfSymbol(field), undefined, IN_FULL);
      return field.flags & SymbolFlags.Optional
        ? `${field.name}?: ${text.replace(/ \| undefined$/, '')};`
        : `${field.name}: ${text};`;
    });
    return tidy(`type ${name} = { ${fields.join(' ')} };`);
  }
}
