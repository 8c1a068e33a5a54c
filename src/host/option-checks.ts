import { z } from 'zod';
import { nearest } from '../config/nearest.ts';
import { TrestleError } from '../errors.ts';
import type { Logger } from '../log/logger.ts';

/** What an options object may hold. The compiler keeps `values` in step with the type. */
export interface OptionRules<Options> {
  /** For each key, its schema and the same in words. */
  readonly values: { readonly [Key in keyof Options]-?: readonly [schema: z.ZodType, expected: string] };
  /** The keys that keep people out, or keep code from running where it should not. */
  readonly guards?: readonly (keyof Options & string)[];
  /** What to do in place of a guard that these options lack. Without it, such a key is like any unknown one. */
  readonly guardAdvice?: string;
}

/** A key that holds one of these words is meant to keep someone out, however far it is from any guard's name. */
const GUARD_WORD =
  /^(perm(ission)?s?|priv(ilege)?s?|private|ranks?|(irc)?op(er)?s?|admins?|roles?|acl|access|auth|login|token|secret|restrict(ed)?|cooldown|throttle)(only)?$/;

const wordsOf = (key: string) => key.split(/[_\s-]|(?<=[a-z])(?=[A-Z])/).map((word) => word.toLowerCase());

/** How many letters only one of the two has, whatever their order. */
function lettersApart(a: string, b: string): number {
  let rest = b.toLowerCase();
  for (const letter of a.toLowerCase()) rest = rest.replace(letter, '');
  return a.length - b.length + 2 * rest.length;
}

/** The name that `key` is a typo of. A short one must pass both tests, or `lang` would be taken for `rank`. */
function meantBy(key: string, names: readonly string[]): string | undefined {
  const closest = nearest(key, names);
  if (closest && (closest.length > 5 || lettersApart(key, closest) <= 2)) return closest;
  return names.find((name) => name.length > 5 && lettersApart(key, name) <= 2);
}

/**
 * Does at load what the compiler would have done, since a plugin's file is not type-checked. A fault that could leave
 * something unguarded throws; any other is logged. `what` starts the sentence, as in `The command drop`.
 */
export function checkOptions<Options>(what: string, options: unknown, rules: OptionRules<Options>, log: Logger): void {
  if (options === undefined) return;
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    log.warn(`${what} needs its options as an object; these are ignored.`);
    return;
  }
  const known = new Map<string, readonly [z.ZodType, string]>(Object.entries(rules.values));
  const guards: readonly string[] = rules.guards ?? [];
  const report = (refuse: boolean, fault: string) => {
    if (refuse) throw new TrestleError(`${what} ${fault}`);
    log.warn(`${what} ${fault}`);
  };
  for (const [key, value] of Object.entries(options)) {
    const rule = known.get(key);
    if (rule) {
      if (value !== undefined && !z.safeParse(rule[0], value).success)
        report(guards.includes(key), `needs ${rule[1]} as its ${key}.`);
      continue;
    }
    const near = meantBy(key, [...known.keys()]);
    if (near) report(guards.includes(near), `has no option ${key}. Did you mean ${near}?`);
    else if (rules.guardAdvice && wordsOf(key).some((word) => GUARD_WORD.test(word)))
      report(true, `has no option ${key}, so that would keep nobody out. ${rules.guardAdvice}`);
    else report(false, `has no option ${key}, which is ignored. It takes ${[...known.keys()].join(', ')}.`);
  }
}

export function checkHandler(what: string, handler: unknown): void {
  if (typeof handler !== 'function') throw new TrestleError(`${what} needs a function as its handler.`);
}
