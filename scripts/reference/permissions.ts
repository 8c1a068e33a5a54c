import type { Declarations } from './declarations.ts';

/** These guard something other than a bot's command, or are a second name from PyLink. */
const WITHOUT_A_COMMAND = ['core.flood', 'core.status', 'stats.c', 'stats.o', 'stats.u', 'relay.link.force'];

/** The source of src/access/stock-permissions.ts. */
export function permissionsModule({ commands }: Declarations): string {
  const declared = commands.flatMap(({ options }) =>
    [options.permission ?? [], Object.keys(options.handlerPermissions ?? {})].flat(),
  );
  const names = [...new Set([...declared, ...WITHOUT_A_COMMAND])].sort();
  return `/**
 * The permissions of the core and the built-in plugins, so that a config can be checked without running them.
 * \`npm run reference\` writes this file.
 */
export const STOCK_PERMISSIONS: readonly string[] = [
${names.map((name) => `  '${name}',\n`).join('')}];
`;
}
