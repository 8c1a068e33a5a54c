import type { Symbol as TsSymbol } from 'typescript/sync';
import type { Declarations } from './declarations.ts';

/**
 * Types that only spell out or compute part of an exported one, so that no caller has a value to give their name to.
 * They stay private, and what they name must be exported in their place.
 */
const SHORTHANDS = new Set([
  ...['IfSound', 'IsAny', 'FaultOf', 'Verdict', 'EventPayloads', 'Empty', 'Message'],
  ...['MaskNetwork', 'Modules', 'None', 'Part', 'LogMethod', 'Settings', 'Account'],
  ...['Sender', 'Words', 'CommonCommand', 'CommonEncoders', 'Block', 'Identity'],
  ...['IfInTime', 'LateResult', 'TooLate', 'WildcardHook'],
]);

/** Where each entry point's users may also import from. A plugin or a protocol module needs its own alone. */
const ALSO_IMPORTED: Readonly<Record<string, readonly string[]>> = {
  'trestle-irc/dialects': ['trestle-irc/protocol'],
  'trestle-irc/testing': ['trestle-irc', 'trestle-irc/protocol'],
};

/** `createTrestle` takes these, and whoever writes one imports from `trestle-irc/protocol`. */
const MODULES = new Set(['ProtocolDefinition', 'BotProtocolDefinition']);

/** One sentence for each type that an exported signature names, but that its users cannot import. */
export function findUnexportedTypes(declarations: Declarations): string[] {
  return [...declarations.exports].flatMap(([entryPoint, own]) => {
    const sources = [entryPoint, ...(ALSO_IMPORTED[entryPoint] ?? [])];
    const importable = new Set(sources.flatMap((source) => [...(declarations.exports.get(source)?.values() ?? [])]));
    const reached = new Set<TsSymbol>(own.values());
    const faults: string[] = [];
    for (const symbol of reached) {
      for (const type of declarations.typesNamedBy(symbol)) {
        if (reached.has(type) || importable.has(type) || MODULES.has(type.name)) continue;
        reached.add(type);
        if (!SHORTHANDS.has(type.name)) faults.push(`${entryPoint} lacks ${type.name}, which ${symbol.name} names.`);
      }
    }
    return faults;
  });
}
