/** Late in 1993, before any IRCd kept timestamps. */
const EARLIEST = 750_000_000;
const LEEWAY_SECONDS = 24 * 60 * 60;

/** Whether a timestamp is safe to send. One that is zero or absurd would win or lose against every real one. */
export function isPlausibleTimestamp(ts: number | undefined, now: number): ts is number {
  return ts !== undefined && Number.isInteger(ts) && ts >= EARLIEST && ts <= now + LEEWAY_SECONDS;
}
