import type { HookOptions, HookResult, WildcardHook } from '../hooks/bus.ts';
import type { HookArgs, HookName } from '../hooks/catalogue.ts';
import type { User } from '../state/views.ts';
import type { Irc } from './irc.ts';

// `hooks` and `masks` lie below `Irc`, so their callback types are generic. Plugin authors get them spelt out here.

/**
 * Handles one hook. `irc` is the network, `source` is the UID or SID of whoever acted, `command` is the hook's name,
 * and `args` is its payload.
 */
export type HookHandler<Name extends HookName, Result = HookResult> = (
  irc: Irc,
  source: string,
  command: Name,
  args: HookArgs<Name>,
) => Result;

/** A handler for `'*'`, which is every hook but `UNHANDLED`. Testing `command` narrows `args`. */
export type AnyHookHandler<Result = HookResult> = (
  ...hook: { [Name in WildcardHook]: [irc: Irc, source: string, command: Name, args: HookArgs<Name>] }[WildcardHook]
) => Result;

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

/** @hidden It only turns a mistake into a compile error. */
type IfSound<Result> =
  IsAny<Result> extends true ? unknown : [FaultOf<Result>] extends [never] ? unknown : FaultOf<Result>;

/**
 * `IfSound` cannot judge a result whose type is a caller's type parameter, but this can. Where a promise holds anything
 * but a verdict, the compiler takes this whole union for `Late`, and the `symbol` shows that it has.
 */
type LateResult = Verdict | undefined | symbol;
type IfInTime<Late> = symbol extends Late ? unknown : [Extract<Late, Verdict>] extends [never] ? unknown : TooLate;

/** Something that hooks can be added to: a `Plugin`, or `Networks`. */
export interface HookSource {
  /**
   * Calls `handler` for each hook of this name, or with `'*'` for every hook but `UNHANDLED`. Returns a function that
   * removes the handler. See docs/hooks.md.
   *
   * The handler may return a `HookResult`, and any other result is ignored. The compiler refuses a result that looks as
   * if it had an effect but has none, such as `'stop'` from an async handler.
   */
  addHook<Name extends HookName, const Result = HookResult>(
    name: Name,
    handler: HookHandler<Name, Result> & IfSound<Result>,
    options?: HookOptions,
  ): () => void;
  addHook<const Result = HookResult>(
    name: '*',
    handler: AnyHookHandler<Result> & IfSound<Result>,
    options?: HookOptions,
  ): () => void;
  /** @hidden The signature above narrows `args`, but cannot take a handler that leaves them out. This one can. */
  addHook<const Result = HookResult>(
    name: '*',
    handler: HookHandler<WildcardHook, Result> & IfSound<Result>,
    options?: HookOptions,
  ): () => void;
  /** @hidden This is for generic code, such as a handler that returns `Promise<T>`. */
  addHook<const Late extends LateResult = never>(
    name: '*',
    handler: AnyHookHandler<HookResult | Promise<Late>> & NoInfer<IfInTime<Late>>,
    options?: HookOptions,
  ): () => void;
  /** @hidden This is for generic code too. */
  addHook<Name extends HookName, const Late extends LateResult = never>(
    name: Name,
    handler: HookHandler<Name, HookResult | Promise<Late>> & NoInfer<IfInTime<Late>>,
    options?: HookOptions,
  ): () => void;
}

/**
 * Implements a type of mask for `plugin.addMaskType`. It gets the text after `$name:`, or undefined for a bare `$name`.
 * It returns a function, which must not be async, that tells whether a user matches. To refuse the text, throw a
 * `TrestleError` that says what is expected.
 */
export type MaskType = (argument: string | undefined) => (irc: Irc, user: User) => boolean;
