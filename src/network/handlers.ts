import type { HandlerOf, HandlerOfAll, HookOptions, HookResult, WildcardHook } from '../hooks/bus.ts';
import type { HookName } from '../hooks/catalogue.ts';
import type { MaskTypeOf } from '../masks/mask-types.ts';
import type { Irc } from './irc.ts';

// `hooks` and `masks` lie below `Irc`, so their callback types are generic. Plugins get them with `Irc` filled in.

export type HookHandler<Name extends HookName, Result = HookResult> = HandlerOf<Irc, Name, Result>;

/** A handler for `'*'`, which is every hook but `UNHANDLED`. Testing `command` narrows `args`. */
export type AnyHookHandler<Result = HookResult> = HandlerOfAll<Irc, Result>;

type Verdict = 'stop' | { readonly rewrite: string };
type TooLate = 'An async handler can neither stop nor rewrite';
type IsAny<Type> = 0 extends 1 & Type ? true : false;

/** Why a handler's result would not do what it seems to. The compiler shows the sentence. */
type FaultOf<Result> =
  Result extends PromiseLike<infer Late>
    ? IsAny<Late> extends true
      ? never
      : Late extends Verdict
        ? TooLate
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

/**
 * `IfSound` cannot judge a result whose type is a caller's type parameter, but this can. Where a promise holds anything
 * but a verdict, the compiler takes this whole union for `Late`, and the `symbol` shows that it has.
 */
type LateResult = Verdict | undefined | symbol;
type IfInTime<Late> = symbol extends Late ? unknown : [Extract<Late, Verdict>] extends [never] ? unknown : TooLate;

/** Listens to a hook, or with `'*'` to all but `UNHANDLED`. A result that is no `HookResult` is ignored. */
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
    handler: HookHandler<WildcardHook, Result> & IfSound<Result>,
    options?: HookOptions,
  ): () => void;
  // The rest are for generic code, such as a handler that returns `Promise<T>`.
  addHook<const Late extends LateResult = never>(
    name: '*',
    handler: AnyHookHandler<HookResult | Promise<Late>> & NoInfer<IfInTime<Late>>,
    options?: HookOptions,
  ): () => void;
  addHook<Name extends HookName, const Late extends LateResult = never>(
    name: Name,
    handler: HookHandler<Name, HookResult | Promise<Late>> & NoInfer<IfInTime<Late>>,
    options?: HookOptions,
  ): () => void;
}

/**
 * Reads what follows `$name:` (undefined for a bare `$name`) and returns the test. To refuse the argument, throw a
 * `TrestleError` that says what is expected.
 */
export type MaskType = MaskTypeOf<Irc>;
