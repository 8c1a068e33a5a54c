import type { Extbans } from '../../state/extbans.ts';
import type { MaskNetwork } from '../matcher.ts';

/** Whom a channel ban is about, free of any IRCd's syntax. An `extban` has one of the names in docs/modes.md. */
export type BanCondition =
  | { readonly kind: 'hostmask'; readonly mask: string }
  | { readonly kind: 'extban'; readonly name: string; readonly argument: string | null }
  | { readonly kind: 'not'; readonly of: BanCondition }
  | { readonly kind: 'all' | 'any'; readonly of: readonly BanCondition[] };

/** An entry of a channel's ban, quiet or exception list, taken apart. */
export interface Ban {
  /** The name of its acting extban, such as `quiet`. A plain ban has none. */
  readonly action?: string;
  readonly condition: BanCondition;
  /** After how many minutes the IRCd lifts it. */
  readonly minutes?: number;
  /** The channel that the IRCd sends banned users to. */
  readonly forward?: string;
}

/** What bans need to know of the network on which they are set. */
export interface BanNetwork extends MaskNetwork {
  readonly extbans: Extbans;
  readonly channelModes: { readonly statuses: readonly { readonly letter: string; readonly prefix?: string }[] };
  supports(feature: 'exceptionsByAction'): boolean;
}

export const EVERYONE = '*!*@*';

export const extban = (name: string, argument: string | null = null): BanCondition => ({
  kind: 'extban',
  name,
  argument,
});

export const not = (of: BanCondition): BanCondition => (of.kind === 'not' ? of.of : { kind: 'not', of });

export const LOGGED_IN = extban('ban_account', '*');

/** Leaves out a condition that holds for everyone, so that `U:*!*@*` and `$~a` come out the same. */
export function both(first: BanCondition, second: BanCondition): BanCondition {
  const isEveryone = (one: BanCondition) => one.kind === 'hostmask' && one.mask === EVERYONE;
  if (isEveryone(first)) return second;
  return isEveryone(second) ? first : { kind: 'all', of: [first, second] };
}
