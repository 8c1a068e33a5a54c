import type { Problem } from './problems.ts';
import { entriesOf, entryOf, isBlank, keyFor, type Tree, treeOf } from './tree.ts';

/** What becomes of a key: another name, another value, or a warning that says what to do instead. */
type Rule =
  | { readonly renamed: string }
  | { readonly values: Readonly<Record<string, unknown>> }
  | { readonly retired: string; readonly only?: string };

/** PyLink's names for the main block. A later one overrides an earlier one. */
export const PYLINK_BLOCKS = ['bot', 'pylink'];

const OTHER_LEVEL_NAMES = { values: { warn: 'WARNING', fatal: 'CRITICAL' } };

const MAIN_RULES: Record<string, Rule> = {
  respondtonick: { renamed: 'respond_to_nick' },
  save_delay: { retired: 'each change is saved as it is made; remove the key' },
  prefixes: { retired: "set prefix in each bot's own block" },
  log_mode_parsers: { retired: 'to see what a link carries, use the command tracelink' },
  debug_enabled: { retired: 'there is no exec plugin; remove the key' },
};

/** By path, in the order in which they apply. A star stands for any key. */
const RULES: readonly (readonly [string, Rule])[] = [
  ...[...PYLINK_BLOCKS, 'trestle'].flatMap((block) =>
    Object.entries(MAIN_RULES).map(([key, rule]) => [`${block}.${key}`, rule] as const),
  ),
  [
    'login.cryptcontext_settings',
    { retired: 'pbkdf2-sha256, sha512-crypt and sha256-crypt hashes always work, and no others; remove the block' },
  ],
  ['logging.stdout', { renamed: 'console' }],
  ['logging.console', OTHER_LEVEL_NAMES],
  ['logging.files.*.loglevel', OTHER_LEVEL_NAMES],
  ['logging.channels.*.*.loglevel', OTHER_LEVEL_NAMES],
  ['servers.*.protocol', { values: { nefarious: 'p10' } }],
  ['servers.*.p10_ircd', { renamed: 'ircd' }],
  ['servers.*.mixed_link', { retired: 'UnrealIRCd 3.2 is not supported; remove the key' }],
  ['servers.*.use_elemental_modes', { retired: 'set use_owner, use_admin and use_halfop, and remove the key' }],
  ['servers.*.relay_force_slashes', { retired: 'a slash is used only where the IRCd allows it; remove the key' }],
  ['servers.*.separator', { renamed: 'relay_separator' }],
  ['servers.*.relay_weird_senders', { renamed: 'relay_accept_weird_senders' }],
  ['servers.*.hidden', { values: { 0: false, 1: true } }],
  ['servers.*.autoconnect', { values: { false: 0, no: 0, off: 0 } }],
  ['servers.*.maxsendq', { retired: 'lines wait for a slow uplink and are never dropped; remove the key' }],
  ['servers.*.ignore_ts_errors', { retired: 'an odd timestamp never drops a link; remove the key' }],
  [
    'servers.*.target_version',
    { only: 'insp20', retired: 'InspIRCd 2 is not supported, so 3 or 4 is negotiated; remove the key' },
  ],
];

const IDENTITIES: ReadonlyMap<string, Tree> = new Map([
  ['trestle', treeOf({ nick: 'PyLink', ident: 'pylink' })],
  ['automode', treeOf({ nick: 'Automode' })],
]);

/** The defaults that differ in a config from PyLink. For one, all its bots share the main bot's real name. */
export function pylinkDefaults(root: Tree, name: string): ReadonlyMap<string, Tree> {
  const blocks = PYLINK_BLOCKS.flatMap((spelling) => entryOf(root, spelling) ?? []);
  if (blocks.length === 0) return new Map();
  const defaults = new Map(entriesOf(IDENTITIES.get(name)));
  // PyLink lets opers link channels only if there is a relay block, and moving to Trestle must not widen that.
  if (name === 'relay' && !entryOf(root, name)) defaults.set('allow_free_oper_links', treeOf(false));
  const realname = blocks.map((block) => entryOf(block, 'realname')).findLast((tree) => !isBlank(tree));
  return realname ? defaults.set('realname', realname) : defaults;
}

function apply(tree: Tree, pattern: readonly string[], rule: Rule, path: readonly string[], problems: Problem[]): Tree {
  const [wanted = '', ...rest] = pattern;
  if (tree.kind !== 'map') return tree;
  const entries = new Map(tree.entries);
  for (const [key, part] of entriesOf(tree)) {
    if (wanted !== '*' && key !== keyFor(tree, wanted)) continue;
    const word = part.kind === 'scalar' ? part.typed.toLowerCase() : '';
    const retire = (advice: string) => {
      entries.delete(key);
      const message = `this has no effect: ${advice}`;
      problems.push({ severity: 'warning', place: part.place, path: [...path, key], message });
    };
    if (rest.length > 0) entries.set(key, apply(part, rest, rule, [...path, key], problems));
    else if ('values' in rule) {
      if (Object.hasOwn(rule.values, word)) entries.set(key, { ...treeOf(rule.values[word]), place: part.place });
    } else if ('retired' in rule) {
      if ((rule.only ?? word) === word) retire(rule.retired);
    } else if (!isBlank(entryOf(tree, rule.renamed))) retire(`${rule.renamed} is set too, and wins; remove the key`);
    else entries.set(rule.renamed, part).delete(key);
  }
  return { ...tree, entries };
}

/** The config without the keys and spellings that only PyLink has. */
export function translatePylinkKeys(root: Tree, problems: Problem[]): Tree {
  return RULES.reduce((tree, [path, rule]) => apply(tree, path.split('.'), rule, [], problems), root);
}
