import { nearest } from './nearest.ts';
import { entriesOf, entryOf, isBlank, isLoneWord, type Place, type Tree } from './tree.ts';

/** For each key that guards something: what its other spellings look like, in lower case and with letters only. */
export type Guards = Readonly<Record<string, RegExp>>;

export const ACCOUNT_GUARDS: Guards = {
  hosts: /^(allow(ed)?|only|require|user|from)?(host|mask|ips?$|addr|cidr)/,
  networks: /^(allow(ed)?|only|require)?(nets?$|network|servers?$)/,
  require_oper: /^(requires?d?|needs?|mustbe|is|only)?(oper|ircop)/,
  // Without it, the hash itself would be the password.
  encrypted: /^(is|password)?(encrypt|crypt|hash)/,
};

export const LINK_GUARDS: Guards = {
  ssl_fingerprint: /^(ssl|tls|server|uplink)?(cert(ificate)?|spki)?(sha\d*)?(fingerprints?|fps?|pins?)(sha\d*)?$/,
  ssl_cafile: /^(ssl|tls)?(ca(file|certs?|path|bundle)?s?|trustedca(file)?)$/,
  ssl_validate_hostname: /^(ssl|tls)?(verify|validate|check)(host(name)?s?|cert(ificate)?s?|peer|ssl|tls)?$/,
  ssl_accept_invalid_certs: /^(ssl|tls)?((accept|allow)(invalid|selfsigned)|rejectunauthori)/,
  ssl: /^(use|enable|require|force)?(ssl|tls|tsl|starttls|secure|encrypt(ed|ion)?|ss.|[sl]{2,4})(enabled?|on|only)?$/,
};

export const HIDDEN_GUARD: Guards = { hidden: /^(is)?(hid+en|hide)(net|network)?$/ };

const isOff = (tree: Tree) => tree.kind === 'scalar' && /^(false|no|off)$/i.test(tree.typed);

/** Whether leaving the key out would have had the same effect as its value. */
function isHarmless(guard: string, value: Tree): boolean {
  if (guard === 'ssl_accept_invalid_certs') return value.kind === 'scalar' && /^(true|yes|on)$/i.test(value.typed);
  return isOff(value) || (isBlank(value) && !isLoneWord(value));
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

/** Those of the `unread` keys that were meant as a guard of `block`, which is therefore not in force. */
export function* mistypedGuards(
  unread: Iterable<[string, Tree]>,
  block: Tree | undefined,
  known: readonly string[],
  guards: Guards,
): Iterable<{ key: string; guard: string; place: Place }> {
  for (const [key, value] of unread) {
    const name = key.split(/[:=]/, 1)[0] ?? key;
    const letters = name.toLowerCase().replace(/[^a-z\d]/g, '');
    // Any short word is near to ssl, so that one is left to its pattern.
    const near = nearest(
      name.replace(/^tls/i, 'ssl'),
      known.filter((one) => one !== 'ssl'),
    );
    const guard =
      Object.keys(guards).find((one) => guards[one]?.test(letters)) ?? (near && near in guards ? near : undefined);
    if (!guard || isHarmless(guard, value)) continue;
    const real = known.includes(guard) ? entryOf(block, guard) : undefined;
    if (!real || isBlank(real) || (isOff(real) && guard !== 'ssl_accept_invalid_certs'))
      yield { key, guard, place: value.place };
  }
}
