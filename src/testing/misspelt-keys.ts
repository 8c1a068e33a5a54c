import { nearest } from '../config/nearest.ts';

/** Tests often run without a type check, and one that sets a misspelt option would pass without testing it. */
export function refuseMisspeltKeys<Options>(what: string, options: object, known: Record<keyof Options, 1>): void {
  for (const key of Object.keys(options)) {
    const near = Object.hasOwn(known, key) ? undefined : nearest(key, Object.keys(known));
    if (near) throw new TypeError(`${what} has no option ${key}. Did you mean ${near}?`);
  }
}
