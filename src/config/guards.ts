import { nearest } from './nearest.ts';
import { entriesOf, entryOf, isBlank, isLoneWord, type Place, type Tree } from './tree.ts';

/** The patterns are for keys in lower case, with letters and digits only. */
export interface Guards {
  /** For each key that guards something: what its other spellings look like. */
  readonly spellings: Readonly<Record<string, RegExp>>;
  /** Keys that ask for a protection which no key gives. */
  readonly others?: RegExp;
}

/** Keys that restrict unless they are true, such as `enabled: false` or `allowed_ports: [6697]`. */
const PERMITS = /^(allow|permit|(is)?(enabled?|active)$|(ssl|tls)?(insecure|plaintext|(skip|no)verify))/;
const RESTRICTS =
  /^(require|must|only|restrict|den(y|ied)|disallow|forbid|reject|trusted|pinned|verify|validate|(is)?(disabled?|locked|suspended)$)|(required|only)$|^(ip|host)?s?(white|black|allow|deny|block)list/;
const either = (...patterns: RegExp[]) => new RegExp(patterns.map(({ source }) => source).join('|'));

export const ACCOUNT_GUARDS: Guards = {
  spellings: {
    hosts: /^(allow(ed)?|only|require|user|from)?(host|mask|ips?$|addr|cidr)/,
    networks: /^(allow(ed)?|only|require)?(nets?$|network|servers?$)/,
    require_oper: /^(requires?d?|needs?|mustbe|is|only)?(oper|ircop)/,
    // Without it, the hash itself would be the password.
    encrypted: /^(is|password)?(encrypt|crypt|hash)/,
  },
  // No plugin has keys in an account, so a word counts wherever it stands.
  others: either(
    RESTRICTS,
    /ssl|tls|secure|cert|fingerprint|hosts|hostmask|2fa|mfa|otp|twofactor|expir|validuntil|^(block|ban|exclude|limit)/,
  ),
};

export const LINK_GUARDS: Guards = {
  spellings: {
    ssl_fingerprint: /^(ssl|tls|server|uplink)?(cert(ificate)?|spki)?(sha\d*)?(fingerprints?|fps?|pins?)(sha\d*)?$/,
    ssl_cafile: /^(ssl|tls)?(ca(file|certs?|path|bundle)?s?|trustedca(file)?)$/,
    ssl_validate_hostname: /^(ssl|tls)?(verify|validate|check)(host(name)?s?|cert(ificate)?s?|peer|ssl|tls)?$/,
    ssl_accept_invalid_certs: /^(ssl|tls)?((accept|allow)(invalid|selfsigned)|rejectunauthori)/,
    ssl: /^(use|enable|require|force)?(ssl|tls|tsl|starttls|secure|encrypt(ed|ion)?|ss.|[sl]{2,4})(enabled?|on|only|required?)?$/,
  },
  others: either(
    RESTRICTS,
    /^(ssl|tls|cert|peer|server|uplink).*(verif|valid|check|strict|fingerprint|pin(s|ned|ning)?$|fp$)|^(min(imum)?(ssl|tls)|(ssl|tls)min)/,
  ),
};

export const HIDDEN_GUARD: Guards = { spellings: { hidden: /^(is)?(hid+en|hide)(net|network)?$/ } };

const isOff = (tree: Tree) => tree.kind === 'scalar' && /^(false|no|off|0)$/i.test(tree.typed);
const isOn = (tree: Tree) => tree.kind === 'scalar' && /^(true|yes|on|1)$/i.test(tree.typed);
const isAbsent = (tree: Tree) => isBlank(tree) && !isLoneWord(tree);

/** Whether leaving the key out would have had the same effect as its value. */
function isHarmless(guard: string, value: Tree): boolean {
  if (guard === 'ssl_accept_invalid_certs') return isOn(value);
  return isOff(value) || isAbsent(value);
}

const fileOf = (place: Place) => place.replace(/:\d+$/, '');
const lineOf = (place: Place) => Number(place.slice(fileOf(place).length + 1));

/** Whether the block at `path` is the one that a key at `place` would be in, if that key were indented. */
export function endsAbove(tree: Tree, [key, ...rest]: readonly string[], place: Place): boolean {
  if (key === undefined) return true;
  const last = [...entriesOf(tree).values()]
    .filter((part) => part.kind === 'map' && fileOf(part.place) === fileOf(place) && lineOf(part.place) < lineOf(place))
    .sort((a, b) => lineOf(a.place) - lineOf(b.place))
    .at(-1);
  return last !== undefined && last === entryOf(tree, key) && endsAbove(last, rest, place);
}

/** The guards that `block` names and gives no value. */
export function emptyGuards(block: Tree | undefined, guards: Guards): string[] {
  const isEmpty = (tree: Tree) =>
    isBlank(tree) || (tree.kind === 'list' ? tree.items.length === 0 : tree.kind === 'scalar' && tree.typed === '');
  return Object.keys(guards.spellings).filter((guard) => {
    const value = entryOf(block, guard);
    return value && isEmpty(value);
  });
}

/** Whether a key that is no spelling of a guard asks, with this value, for some protection. */
function restricts(letters: string, value: Tree, { others }: Guards): boolean {
  if (!others || isAbsent(value)) return false;
  if (PERMITS.test(letters)) return !isOn(value);
  return others.test(letters) && !isOff(value);
}

/**
 * Those of the `unread` keys that were meant to guard `block`, and do not. `guard` is the key that was meant, if there
 * is one. `plugins` are the names of the listed plugins, whose keys may read like anything.
 */
export function* mistypedGuards(
  unread: Iterable<[string, Tree]>,
  block: Tree | undefined,
  known: readonly string[],
  guards: Guards,
  plugins: readonly string[],
): Iterable<{ key: string; guard?: string; place: Place }> {
  const { spellings } = guards;
  for (const [key, value] of unread) {
    const name = key.split(/[:=]/, 1)[0] ?? key;
    const letters = name.toLowerCase().replace(/[^a-z\d]/g, '');
    // Any short word is near to ssl, so that one is left to its pattern.
    const near = nearest(
      name.replace(/^tls/i, 'ssl'),
      known.filter((one) => one !== 'ssl'),
    );
    const guard =
      Object.keys(spellings).find((one) => spellings[one]?.test(letters)) ??
      (near && near in spellings ? near : undefined);
    if (!guard) {
      const isPlugins = plugins.some((plugin) => `${name}_`.toLowerCase().startsWith(`${plugin.toLowerCase()}_`));
      if (!isPlugins && restricts(letters, value, guards)) yield { key, place: value.place };
      continue;
    }
    if (isHarmless(guard, value)) continue;
    const real = known.includes(guard) ? entryOf(block, guard) : undefined;
    if (!real || isBlank(real) || (isOff(real) && guard !== 'ssl_accept_invalid_certs'))
      yield { key, guard, place: value.place };
  }
}
