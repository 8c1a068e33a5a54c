import { isDeepStrictEqual } from 'node:util';
import type { Extbans } from '../../state/extbans.ts';
import { type Ban, type BanCondition, EVERYONE, LOGGED_IN, not } from './ban.ts';
import { parseBan } from './parse.ts';

type Spelling = string | undefined;

const isRealname = (condition: BanCondition): condition is BanCondition & { kind: 'extban' } =>
  condition.kind === 'extban' && condition.name === 'ban_realname';

/** The ways in which a network might write a condition, best first. */
function spellings(extbans: Extbans, condition: BanCondition): string[] {
  const wrap = (name: string, argument: Spelling) => argument && extbans.format(name, argument);
  const spell = (inner: BanCondition): Spelling => spellings(extbans, inner)[0];
  const asExtban = (inner: BanCondition) =>
    inner.kind === 'hostmask' ? wrap('ban_hostmask', inner.mask) : spell(inner);

  function combined(name: string, of: readonly BanCondition[]): Spelling {
    const terms = of.map((term) => asExtban(term)?.slice(1));
    return terms.includes(undefined) ? undefined : wrap(name, `(${terms.join(',')})`);
  }

  function pair(first: BanCondition, second: BanCondition): Spelling[] {
    if (isDeepStrictEqual(first, not(LOGGED_IN))) {
      const guest = second.kind === 'hostmask' ? wrap('ban_guest', second.mask) : undefined;
      return [wrap('ban_unregistered_matching', spell(second)), guest];
    }
    if (first.kind === 'extban' && first.name === 'ban_bot') return [wrap('ban_bot', spell(second))];
    if (first.kind !== 'hostmask' || !isRealname(second)) return [];
    return [
      wrap('ban_realmask', `${first.mask}+${second.argument}`),
      wrap('ban_extgecos', `${first.mask}#${second.argument}`),
    ];
  }

  function negated(of: BanCondition): Spelling[] {
    const { negation } = extbans;
    const general = negation && asExtban(of)?.replace(negation.slice(0, -1), () => negation);
    if (!isDeepStrictEqual(of, LOGGED_IN)) return [general];
    return [extbans.format('ban_unregistered', null), wrap('ban_unregistered_matching', EVERYONE), general];
  }

  function candidates(): Spelling[] {
    if (condition.kind === 'hostmask') return [condition.mask];
    if (condition.kind === 'not') return negated(condition.of);
    if (condition.kind === 'extban') {
      const short = isDeepStrictEqual(condition, LOGGED_IN) ? extbans.format('ban_all_registered', null) : undefined;
      const { name, argument } = condition;
      return [short, extbans.format(name, name === 'ban_bot' ? EVERYONE : argument)];
    }
    if (condition.kind === 'any') return [combined('ban_or', condition.of)];
    const [first, second, third] = condition.of;
    return [...(first && second && !third ? pair(first, second) : []), combined('ban_and', condition.of)];
  }

  return candidates().filter((mask): mask is string => !!mask);
}

/**
 * Writes a ban as a mask for this network. The mask has no timer and no forward. Returns undefined if no mask means the
 * same there.
 */
export function formatBan(irc: { readonly extbans: Extbans }, ban: Ban): string | undefined {
  const { action, condition } = ban;
  const { extbans } = irc;
  const masks = spellings(extbans, condition).map((mask) => (action ? extbans.format(action, mask) : mask));
  // What is a plain mask on one network may read as an extban on another, so each spelling is read back.
  const meant = action ? { action, condition } : { condition };
  return masks.find((mask) => mask !== undefined && isDeepStrictEqual(parseBan(irc, mask), meant));
}
