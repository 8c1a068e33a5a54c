import { SymbolFlags } from 'typescript/sync';
import type { Declarations } from './declarations.ts';

/** Every name that a program can use: `trestle-irc Irc` for an export, and `trestle-irc Irc.reply` for a member. */
export function surfaceOf(declarations: Declarations): string[] {
  const { checker } = declarations;
  return [...declarations.exports].flatMap(([entryPoint, exported]) =>
    [...exported].flatMap(([name, symbol]) => {
      const hasMembers = symbol.flags & (SymbolFlags.Interface | SymbolFlags.Class);
      const members = hasMembers ? checker.getPropertiesOfType(checker.getDeclaredTypeOfSymbol(symbol)) : [];
      const own = members.filter(
        (member) => /^[a-z]\w*$/i.test(member.name) && declarations.nodesOf(member).length > 0,
      );
      return [name, ...own.map((member) => `${name}.${member.name}`)].map((path) => `${entryPoint} ${path}`);
    }),
  );
}
