import type { Mode } from 'trestle-irc/protocol';

/** The flood types of +f, in the order in which the IRCd writes them, each with its default action. */
const DEFAULT_ACTIONS = { c: 'C', j: 'i', k: 'K', m: 'm', n: 'N', t: '', r: '' };
const MINUTES_IN = { d: 1440, h: 60, m: 1 };

const higher = (a: string, b: string) => (a > b ? a : b);

/** Arguments read `[5j#R2,10m]:15`: a count, kind, action and minutes for each rule, and then the period. */
function mergeFlood(values: readonly string[]): string | undefined {
  const periods = values.map((value) => Number(/^\[.+\]:(\d+)$/.exec(value)?.[1]));
  if (periods.some(Number.isNaN)) return undefined;
  const all = values.flatMap((value) => [...value.matchAll(/(\d+)([a-z])(?:#([A-Za-z])(\d*))?/g)]);
  const rules = Object.entries(DEFAULT_ACTIONS).flatMap(([kind, defaultAction]) => {
    const ofKind = all.filter((rule) => rule[2] === kind);
    if (ofKind.length === 0) return [];
    const count = Math.max(...ofKind.map((rule) => Number(rule[1])));
    const action = ofKind.map((rule) => rule[3] ?? defaultAction).reduce(higher);
    const minutes = Math.max(...ofKind.map((rule) => Number(rule[4] ?? 0)));
    return `${count}${kind}${action !== defaultAction || minutes ? `#${action}${minutes || ''}` : ''}`;
  });
  return `[${rules.join(',')}]:${Math.max(...periods)}`;
}

/** Arguments read `20:3h`: lines and time. */
function mergeHistory(values: readonly string[]): string | undefined {
  let [lines, minutes] = [0, 0];
  for (const value of values) {
    const [, count, time, unit] = /^(\d+):(\d+)([dhm]?)$/.exec(value) ?? [];
    if (!count) return undefined;
    lines = Math.max(lines, Number(count));
    minutes = Math.max(minutes, Number(time) * (unit === 'd' || unit === 'h' ? MINUTES_IN[unit] : 1));
  }
  const [unit, size] = Object.entries(MINUTES_IN).find(([, each]) => minutes % each === 0) ?? ['m', 1];
  return `${lines}:${minutes / size}${unit}`;
}

/** When timestamps are equal, the higher argument wins. Arguments with several fields are compared field by field. */
export function mergeArgument({ name }: Mode, ours: string, theirs: string): string {
  if (ours === theirs) return ours;
  if (name === 'limit') return Number(theirs) > Number(ours) ? theirs : ours;
  if (name === 'flood_unreal') return mergeFlood([ours, theirs]) ?? theirs;
  if (name === 'history_unreal') return mergeHistory([ours, theirs]) ?? theirs;
  return ['key', 'redirect', 'floodprofile'].includes(name) ? higher(ours, theirs) : theirs;
}
