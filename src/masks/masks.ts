import { messageOf, TrestleError } from '../errors.ts';
import type { Logger } from '../log/logger.ts';
import type { User } from '../state/views.ts';
import { parseHostmask } from './hostmask.ts';
import type { MaskTypeOf } from './mask-types.ts';
import { builtInMaskTypes } from './mask-types.ts';
import type { MaskNetwork, Matcher } from './matcher.ts';
import { botCanRuleOut } from './negation.ts';

export const MAX_MASK_LENGTH = 512;
export const MAX_MASK_NESTING = 8;
const MAX_CACHED = 65_536;

const NOBODY: Matcher = () => false;

/** A mask names a `$type` that no loaded plugin provides. */
export class UnknownMaskType extends TrestleError {}

/** Splits `a+(b+c)+d` at the plus signs outside parentheses. */
function splitTerms(text: string): string[] {
  const terms = [''];
  let depth = 0;
  for (const char of text) {
    if (char === '(') depth++;
    if (char === ')' && --depth < 0) break;
    if (char === '+' && depth === 0) terms.push('');
    else terms[terms.length - 1] += char;
  }
  if (depth !== 0) throw new TrestleError('its parentheses do not pair up');
  return terms;
}

/** Parses masks, with the `$types` of the core and of the loaded plugins. */
export class Masks<Net extends MaskNetwork = MaskNetwork> {
  private readonly types: Map<string, MaskTypeOf<Net>>;
  private readonly cache = new Map<string, Matcher<Net>>();

  constructor(
    findNetwork: (name: string) => Net | undefined,
    private readonly log?: Logger,
  ) {
    this.types = new Map(Object.entries(builtInMaskTypes(findNetwork)));
  }

  addType(name: string, type: MaskTypeOf<Net>): () => void {
    if (name === 'and' || this.types.has(name)) throw new TrestleError(`The mask type $${name} exists already.`);
    this.types.set(name, type);
    this.cache.clear();
    return () => {
      this.types.delete(name);
      this.cache.clear();
    };
  }

  /** Throws a `TrestleError` that says what is wrong with the mask. */
  parse(mask: string): Matcher<Net> {
    if (mask.length > MAX_MASK_LENGTH) throw new TrestleError(`A mask has at most ${MAX_MASK_LENGTH} characters.`);
    try {
      if (/[\0\r\n]/.test(mask)) throw new TrestleError('it holds a line break');
      return this.compile(mask, 0);
    } catch (error) {
      const Kind = error instanceof UnknownMaskType ? UnknownMaskType : TrestleError;
      throw new Kind(`${mask} is not a valid mask: ${messageOf(error)}.`);
    }
  }

  /** A mask that does not parse, or whose test fails, matches nobody, negated or not. */
  matches(mask: string, irc: Net, user: User): boolean {
    try {
      return this.cached(mask)(irc, user);
    } catch (err) {
      this.log?.error({ network: irc.name, err }, `The mask ${mask} could not be tested`);
      return false;
    }
  }

  private cached(mask: string): Matcher<Net> {
    let matcher = this.cache.get(mask);
    if (matcher) return matcher;
    try {
      matcher = this.parse(mask);
    } catch {
      matcher = NOBODY;
    }
    if (this.cache.size >= MAX_CACHED) this.cache.clear();
    this.cache.set(mask, matcher);
    return matcher;
  }

  private compile(mask: string, depth: number): Matcher<Net> {
    if (depth > MAX_MASK_NESTING) throw new TrestleError(`it is nested more than ${MAX_MASK_NESTING} deep`);
    if (mask.startsWith('!')) {
      if (mask.startsWith('!!')) throw new TrestleError('it is negated twice');
      const negated = this.compile(mask.slice(1), depth);
      const canRuleOut = botCanRuleOut(mask.slice(1));
      return (irc, user) => !negated(irc, user) && (irc.kind !== 'bot' || canRuleOut(irc, user));
    }
    if (mask.startsWith('$')) return this.compileExtended(mask, depth);
    // A bare name is a Trestle account.
    if (/^[^\s!@*?$:()#]+$/.test(mask)) return this.compileExtended(`$pylinkacc:${mask}`, depth);
    if (/\s/.test(mask)) throw new TrestleError('it holds a space');
    return parseHostmask(mask);
  }

  private compileExtended(mask: string, depth: number): Matcher<Net> {
    const colon = mask.indexOf(':');
    const name = mask.slice(1, colon < 0 ? undefined : colon);
    const argument = colon < 0 ? undefined : mask.slice(colon + 1);
    if (argument === '') throw new TrestleError('nothing follows its colon');
    if (name === 'and') {
      const inner = /^\((.+)\)$/s.exec(argument ?? '')?.[1];
      if (!inner) throw new TrestleError('the form is $and:(mask+mask)');
      const terms = splitTerms(inner).map((term) => this.compile(term, depth + 1));
      return (irc, user) => terms.every((term) => term(irc, user));
    }
    const type = this.types.get(name);
    if (!type) throw new UnknownMaskType(`$${name} is none of $${['and', ...this.types.keys()].sort().join(', $')}`);
    return type(argument);
  }
}
