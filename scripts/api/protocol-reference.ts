import { type Node, SyntaxKind } from 'typescript/ast';
import type { Symbol as TsSymbol } from 'typescript/sync';
import type { Declarations } from './declarations.ts';

/** The sections of docs/protocol-reference.md, each named after the type that it describes. */
export const DESCRIBED_TYPES = [
  ...['Events', 'NewUser', 'Join', 'Requests', 'Declaration', 'Mode', 'ExtbanType', 'Capability', 'Limits'],
  ...['Link', 'Dialect', 'Encoders'],
];

/** The rows of the table under a heading. Each cell is the list of its code spans. */
export function tableUnder(page: string, heading: string): string[][][] {
  const section = page.split(/^#+ /m).find((part) => part.startsWith(`${heading}\n`)) ?? '';
  const rows = section.split('\n').filter((line) => line.startsWith('| `'));
  const spansOf = (cell: string) => Array.from(cell.matchAll(/`([^`]+)`/g), ([, span = '']) => span);
  return rows.map((row) => row.split('|').slice(1, -1).map(spansOf));
}

interface Named extends Node {
  readonly name: { readonly text: string };
  readonly questionToken?: Node;
  readonly postfixToken?: Node;
  readonly parameters?: readonly Named[];
}

const spelling = (node: Named) => node.name.text + (node.questionToken || node.postfixToken ? '?' : '');

/** The members of a type as the page writes them: `uid`, `ts?` or `save(source, user, ts?)`. */
export function membersOf(declarations: Declarations, typeName: string): string[] {
  const exported = declarations.exports.get('trestle-irc/protocol');
  const symbolOf = (name: string) => exported?.get(name) as TsSymbol;
  if (typeName === 'Capability') {
    const [alias] = declarations.nodesOf(symbolOf(typeName)) as (Node & {
      type: { types: { literal: Named['name'] }[] };
    })[];
    return alias?.type.types.map(({ literal }) => literal.text) ?? [];
  }
  const { checker } = declarations;
  const propertiesOf = (name: string) => checker.getPropertiesOfType(checker.getDeclaredTypeOfSymbol(symbolOf(name)));
  // The page sends its reader to the API reference for these.
  const inherited = typeName === 'Link' ? propertiesOf('NetworkView').map(({ name }) => name) : [];
  return propertiesOf(typeName)
    .filter(({ name }) => !inherited.includes(name))
    .map((member) => {
      const node = declarations.nodesOf(member)[0] as Named;
      // Every encoder may be left out, so the page marks none.
      const name = typeName === 'Encoders' ? node.name.text : spelling(node);
      return node.kind === SyntaxKind.MethodSignature ? `${name}(${node.parameters?.map(spelling).join(', ')})` : name;
    });
}
