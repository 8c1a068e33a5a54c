import type { HandlerOf, HandlerOfAll } from '../hooks/bus.ts';
import type { HookName } from '../hooks/catalogue.ts';
import type { MaskTypeOf } from '../masks/mask-types.ts';
import type { Irc } from './irc.ts';

// `hooks` and `masks` lie below `Irc`, so their callback types are generic. Plugins get them with `Irc` filled in.

export type HookHandler<Name extends HookName> = HandlerOf<Irc, Name>;

/** A handler for every hook. Testing `command` narrows `args`. */
export type AnyHookHandler = HandlerOfAll<Irc>;

/**
 * Reads what follows `$name:` (undefined for a bare `$name`) and returns the test. To refuse the argument, throw a
 * `TrestleError` that says what is expected.
 */
export type MaskType = MaskTypeOf<Irc>;
