import type { Irc } from 'trestle-irc';

/** The statuses that are relayed, lowest first. */
export const STATUSES = ['voice', 'halfop', 'op', 'admin', 'owner'] as const;

export type Status = (typeof STATUSES)[number];

/** Ranks run from 1 for voice to 5 for owner. */
export const rankOf = (status: Status): number => STATUSES.indexOf(status) + 1;

export function statusNamed(irc: Irc, nameOrLetter: string): Status | undefined {
  const mode = irc.channelModes.get(nameOrLetter);
  return mode?.kind === 'status' ? STATUSES.find((status) => status === mode.name) : undefined;
}

/**
 * Translates the symbol of a status message, such as `@#channel`. If `to` lacks that status, the next higher one is
 * used, so that the message never reaches more people than intended.
 */
export function localSymbol(from: Irc, to: Irc, symbol: string): string | undefined {
  const letter = from.channelModes.statuses.find(({ prefix }) => prefix === symbol)?.letter ?? '';
  const rankOnSource = (status: Status) => from.channelModes.rankOf(status) ?? 0;
  const lowest =
    statusNamed(from, letter) ??
    STATUSES.find((status) => rankOnSource(status) >= (from.channelModes.rankOf(letter) ?? Infinity));
  const status = lowest && STATUSES.slice(rankOf(lowest) - 1).find((name) => statusNamed(to, name));
  return status && to.supports('statusMessages') ? to.channelModes.get(status)?.prefix : undefined;
}
