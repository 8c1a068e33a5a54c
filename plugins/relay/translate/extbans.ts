import type { BanCondition } from 'trestle-irc';

/** What Relay must know of a matching extban, before it lets one cross or judges a user by it. */
interface Traits {
  /** Only an IRCd can tell whom it matches. */
  readonly ircdOnly?: true;
  /** It names something that is another thing on each network, and that a stranger might create there. */
  readonly localName?: true;
  /** A copy of it would mean something else, so it is listed only where it was set. */
  readonly neverCopied?: true;
}

/** The extbans that `parseBan` leaves in a condition. */
export const MATCHING_EXTBANS: ReadonlyMap<string, Traits> = new Map<string, Traits>([
  ['ban_account', {}],
  ['ban_all_opers', { localName: true }],
  ['ban_all_ssl', {}],
  ['ban_asn', { ircdOnly: true }],
  ['ban_banshare', { localName: true, neverCopied: true }],
  ['ban_bot', {}],
  ['ban_certfp', {}],
  ['ban_class', { ircdOnly: true, localName: true }],
  ['ban_country', { ircdOnly: true }],
  ['ban_extgecos', {}],
  ['ban_gateway', { ircdOnly: true, localName: true }],
  ['ban_inchannel', { localName: true }],
  ['ban_opername', { ircdOnly: true, localName: true }],
  ['ban_operprivilege', { ircdOnly: true, localName: true }],
  ['ban_opertype', { localName: true }],
  ['ban_realname', {}],
  ['ban_securitygroup', { ircdOnly: true, localName: true }],
  ['ban_server', { localName: true }],
  ['ban_usermode', { ircdOnly: true, localName: true, neverCopied: true }],
  ['filter', {}],
  ['filter_censor', { ircdOnly: true }],
  ['floodexempt_unreal', { ircdOnly: true, localName: true }],
]);

export interface Term extends Traits {
  readonly name: string;
  readonly argument: string;
  readonly negated: boolean;
}

/** The extbans in a condition, each with its traits. One from another author's protocol module is taken as local. */
export function termsOf(condition: BanCondition, negated = false): Term[] {
  switch (condition.kind) {
    case 'hostmask':
      return [];
    case 'extban': {
      const { name, argument } = condition;
      const traits = MATCHING_EXTBANS.get(name) ?? { ircdOnly: true, localName: true };
      // To be logged in at all means the same everywhere, but the name of an account does not.
      const namesAccount = name === 'ban_account' && argument !== '*';
      return [{ ...traits, ...(namesAccount && { localName: true }), name, argument: argument ?? '', negated }];
    }
    case 'not':
      return termsOf(condition.of, !negated);
    default:
      return condition.of.flatMap((term) => termsOf(term, negated));
  }
}

/** A condition as text that differs for any two conditions, since no mask holds a space. */
export function conditionText(condition: BanCondition): string {
  if (condition.kind === 'hostmask') return condition.mask;
  if (condition.kind === 'extban') return `${condition.name} ${condition.argument ?? ''}`;
  return `${condition.kind} ( ${[condition.of].flat().map(conditionText).join(' , ')} )`;
}
