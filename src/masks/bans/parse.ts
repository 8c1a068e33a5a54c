import type { Extbans } from '../../state/extbans.ts';
import { type Ban, type BanCondition, both, extban, LOGGED_IN, not } from './ban.ts';

const MAX_NESTING = 8;
const HOSTMASK = /^[^!]+![^@]+@[^$#]+$/;

interface Outermost {
  readonly name: string;
  readonly acting: boolean;
  readonly argument: string | null;
  readonly negated: boolean;
}

/** The extban that a mask starts with: null for an ordinary mask, and undefined for one that has no name here. */
function outermost(extbans: Extbans, mask: string): Outermost | null | undefined {
  const { negation } = extbans;
  const negated = negation !== undefined && mask.startsWith(negation);
  const plain = negated ? negation.slice(0, -1) + mask.slice(negation.length) : mask;
  const asWritten = extbans.parse(plain);
  if (!asWritten) return null;
  // InspIRCd 4 takes an extban's name in any case.
  const found = asWritten.type
    ? asWritten
    : extbans.parse(plain.replace(/^[A-Za-z]{2,}:/, (word) => word.toLowerCase()));
  if (!found?.type || found.argument === '') return undefined;
  return { name: found.type.name, acting: found.type.acting ?? false, argument: found.argument, negated };
}

function splitOnce(text: string, separator: string): [string, string] | undefined {
  const at = text.indexOf(separator);
  return at > 0 && at < text.length - 1 ? [text.slice(0, at), text.slice(at + 1)] : undefined;
}

/** IRCds complete a ban's own mask, but not always one inside an extban, where `*@host` works too. */
function hostmask(mask: string): BanCondition | undefined {
  const whole = mask.includes('!') ? mask : mask.replace(/^\*[^@]*@/, '*!$&').replace(/^([^!@]*\*)@/, '$1!*@');
  return HOSTMASK.test(whole) ? { kind: 'hostmask', mask: whole } : undefined;
}

/** Splits `a,b:(c,d)` at the commas that are neither escaped nor in parentheses. */
function splitTerms(text: string): string[] | undefined {
  const terms = [''];
  let depth = 0;
  for (const [token, escaped] of (/^\((.*)\)$/.exec(text)?.[1] ?? text).matchAll(/\\([(),\\])|./gs)) {
    if (token === '(') depth++;
    if (token === ')' && --depth < 0) return undefined;
    if (token === ',' && depth === 0) terms.push('');
    else terms[terms.length - 1] += escaped ?? token;
  }
  return depth === 0 ? terms : undefined;
}

function withRealname(parts: [string, string] | undefined, read: (mask: string) => BanCondition | undefined) {
  const first = parts && read(parts[0]);
  return first && both(first, extban('ban_realname', parts[1]));
}

/** What a matching extban tests. Those that combine or abbreviate others are spelled out. */
function meaningOf(extbans: Extbans, name: string, argument: string | null, depth: number): BanCondition | undefined {
  const text = argument ?? '';
  const nested = (mask: string) => parseCondition(extbans, mask, depth + 1);
  const narrowed = (first: BanCondition, second: BanCondition | undefined) => second && both(first, second);
  switch (name) {
    case 'ban_all_registered':
      return LOGGED_IN;
    case 'ban_unregistered':
      return not(LOGGED_IN);
    case 'ban_unregistered_matching':
      return narrowed(not(LOGGED_IN), nested(text));
    case 'ban_guest':
      return narrowed(not(LOGGED_IN), hostmask(text) ?? withRealname(splitOnce(text, '#'), hostmask));
    case 'ban_bot':
      return narrowed(extban(name), nested(text));
    case 'ban_hostmask':
      return hostmask(text);
    case 'ban_realmask':
      return withRealname(splitOnce(text, '+'), nested);
    case 'ban_extgecos':
      return withRealname(splitOnce(text, '#'), hostmask) ?? extban(name, argument);
    case 'ban_securitygroup':
      return text.startsWith('!') ? not(extban(name, text.slice(1))) : extban(name, argument);
    case 'ban_and':
    case 'ban_or': {
      const of = splitTerms(text)?.map((term) => nested(`$${term}`));
      if (!of?.every((term) => term !== undefined)) return undefined;
      return of.length === 1 ? of[0] : { kind: name === 'ban_and' ? 'all' : 'any', of };
    }
    default:
      return extban(name, argument);
  }
}

function parseCondition(extbans: Extbans, mask: string, depth: number): BanCondition | undefined {
  const outer = outermost(extbans, mask);
  if (outer === null) return hostmask(mask);
  if (!outer || outer.acting || depth > MAX_NESTING) return undefined;
  const condition = meaningOf(extbans, outer.name, outer.argument, depth);
  return condition && outer.negated ? not(condition) : condition;
}

/** Takes off the extbans that say what a ban does, and for how long, until only its condition is left. */
function unwrap(extbans: Extbans, mask: string, depth: number): Ban | undefined {
  const outer = outermost(extbans, mask);
  const hasPrefixArgument = outer?.name === 'timedban_unreal' || outer?.name === 'ban_forward';
  if (!outer || !(outer.acting || hasPrefixArgument)) {
    const condition = parseCondition(extbans, mask, depth);
    return condition && { condition };
  }
  const [prefix, rest] = hasPrefixArgument ? (splitOnce(outer.argument ?? '', ':') ?? []) : ['', outer.argument];
  const inner = rest && depth < MAX_NESTING ? unwrap(extbans, rest, depth + 1) : undefined;
  if (!inner) return undefined;
  const ban = outer.negated ? { ...inner, condition: not(inner.condition) } : inner;
  if (outer.name === 'timedban_unreal') return { ...ban, minutes: Number.parseInt(prefix ?? '', 10) || 0 };
  if (outer.name === 'ban_forward') return { ...ban, forward: prefix };
  return ban.action ? undefined : { ...ban, action: outer.name };
}

/** Takes a mask from a channel's list apart. Returns undefined for an unknown extban, or a malformed mask. */
export function parseBan(irc: { readonly extbans: Extbans }, mask: string): Ban | undefined {
  const { extbans } = irc;
  // Solanum forwards with `mask$#channel`, and InspIRCd with `nick!ident@host#channel`.
  const isHostmask = !extbans.parse(mask);
  const [, front = mask, forward] =
    ((isHostmask || mask.startsWith('$')) && /^(.+?)\$([#&].*)$/.exec(mask)) ||
    (isHostmask && /^([^@]+@[^#]+)(#.*)$/.exec(mask)) ||
    [];
  const ban = unwrap(extbans, front, 0);
  return ban && forward ? { ...ban, forward } : ban;
}
