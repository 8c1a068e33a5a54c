import type { Extbans } from '../../state/extbans.ts';
import type { MaskNetwork } from '../matcher.ts';

/**
 * Says whom a channel ban is about, in the same form for every IRCd.
 * - `hostmask` is an ordinary mask, such as `*!*@192.0.2.0/24`.
 * - `extban` is an extended ban, under its name in docs/modes.md#extbans. `R:troll` has the name `ban_account` and the
 *   argument `troll`. `$a` has the same name and the argument `*`.
 * - `not` turns a condition around. `~account:0`, `$~a` and `U:*!*@*` all mean "not logged in".
 * - `all` and `any` combine conditions, as `U:*!*@host`, `$x:mask#realname`, `$&:` and `$|:` do.
 */
export type BanCondition =
  | { readonly kind: 'hostmask'; readonly mask: string }
  | { readonly kind: 'extban'; readonly name: string; readonly argument: string | null }
  | { readonly kind: 'not'; readonly of: BanCondition }
  | { readonly kind: 'all' | 'any'; readonly of: readonly BanCondition[] };

/** An entry of a channel's ban, quiet or exception list, taken apart. */
export interface Ban {
  /** The name of the extban that says what the ban does, such as `quiet`. A plain ban has none. */
  readonly action?: string;
  /** Whom the ban is about. */
  readonly condition: BanCondition;
  /** After how many minutes the IRCd lifts it. */
  readonly minutes?: number;
  /** The channel that the IRCd sends banned users to. */
  readonly forward?: string;
}

/** The parts of a network that the ban functions need. Every `Irc` has them. */
export interface BanNetwork extends MaskNetwork {
  readonly extbans: Extbans;
  readonly channelModes: { readonly statuses: readonly { readonly letter: string; readonly prefix?: string }[] };
  /** Tells whether the network has this capability. */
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
