import type { HandlerOf, HandlerOfAll, HookOptions, HookResult } from '../hooks/bus.ts';
import type { HookName } from '../hooks/catalogue.ts';
import type { MaskTypeOf } from '../masks/mask-types.ts';
import type { Irc } from './irc.ts';

// `hooks` and `masks` lie below `Irc`, so their callback types are generic. Plugins get them with `Irc` filled in.

export type HookHandler<Name extends HookName, Result = HookResult> = HandlerOf<Irc, Name, Result>;

/** A handler for every hook. Testing `command` narrows `args`. */
export type AnyHookHandler<Result = HookResult> = HandlerOfAll<Irc, Result>;

type Verdict = 'stop' | { readonly rewrite: string };
type IsAny<Type> = 0 extends 1 & Type ? true : false;

/** Why a handler's result would not do what it seems to. The compiler shows the sentence. */
type FaultOf<Result> =
  Result extends PromiseLike<infer Late>
    ? IsAny<Late> extends true
      ? never
      : Late extends Verdict
        ? 'An async handler can neither stop nor rewrite'
        : never
    : Result extends Verdict
      ? never
      : Result extends string
        ? string extends Result
          ? never
          : "The only word that a handler can return is 'stop'"
        : Result extends { readonly rewrite: unknown }
          ? 'A rewrite is a string'
          : never;

type IfSound<Result> =
  IsAny<Result> extends true ? unknown : [FaultOf<Result>] extends [never] ? unknown : FaultOf<Result>;

/** Listens to a hook, or with `'*'` to all. A result that is no `HookResult` is ignored. */
export interface HookSource {
  addHook<Name extends HookName, const Result = HookResult>(
    name: Name,
    handler: HookHandler<Name, Result> & IfSound<Result>,
    options?: HookOptions,
  ): () => void;
  // The first of these cannot take a handler that leaves out `args`, and the second cannot narrow them.
  addHook<const Result = HookResult>(
    name: '*',
    handler: AnyHookHandler<Result> & IfSound<Result>,
    options?: HookOptions,
  ): () => void;
  addHook<const Result = HookResult>(
    name: '*',
    handler: HookHandler<HookName, Result> & IfSound<Result>,
    options?: HookOptions,
  ): () => void;
}

/**
 * Reads what follows `$name:` (undefined for a bare `$name`) and returns the test. To refuse the argument, throw a
 * `TrestleError` that says what is expected.
 */
export type MaskType = MaskTypeOf<Irc>;
