import type { Irc } from 'trestle-irc';

/** The statuses that cross, lowest first. */
export const STATUSES = ['voice', 'halfop', 'op', 'admin', 'owner'] as const;

export type Status = (typeof STATUSES)[number];

/** From 1 for voice to 5 for owner. */
export const rankOf = (status: Status): number => STATUSES.indexOf(status) + 1;

export function statusNamed(irc: Irc, nameOrLetter: string): Status | undefined {
  const mode = irc.channelModes.get(nameOrLetter);
  return mode?.kind === 'status' ? STATUSES.find((status) => status === mode.name) : undefined;
}

/** The symbol on `to` for a message that is meant for `symbol` and above on `from`. It never widens the audience. */
export function localSymbol(from: Irc, to: Irc, symbol: string): string | undefined {
  const letter = from.channelModes.statuses.find(({ prefix }) => prefix === symbol)?.letter ?? '';
  const rankAtHome = (status: Status) => from.channelModes.rankOf(status) ?? 0;
  const lowest =
    statusNamed(from, letter) ??
    STATUSES.find((status) => rankAtHome(status) >= (from.channelModes.rankOf(letter) ?? Infinity));
  const status = lowest && STATUSES.slice(rankOf(lowest) - 1).find((name) => statusNamed(to, name));
  return status && to.supports('statusMessages') ? to.channelModes.get(status)?.prefix : undefined;
}
