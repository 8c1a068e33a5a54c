const TEN_YEARS = 10 * 365 * 24 * 60 * 60;

/** On TS6 and P10 a network-wide ban must expire, so a permanent one, of duration zero, is set for ten years. */
export const finiteDuration = (seconds: number): number => Math.min(seconds || TEN_YEARS, TEN_YEARS);
