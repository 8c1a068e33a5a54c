// A machine's speed drifts. So the programs take turns, and a figure is compared only with those of its own round.

/** What `uplink.mjs` prints for one run. Its figures count only if `status` is `ok`. */
export type Result = { readonly status: string } & Readonly<Record<string, unknown>>;

/** The results of one round, by the name of each program that took part. */
export type Round = ReadonlyMap<string, Result>;

/** One figure of a result, and whether more of it is better. */
export interface Measure {
  readonly key: string;
  readonly moreIsBetter?: boolean;
}

export interface Spread {
  readonly median: number;
  readonly lowest: number;
  readonly highest: number;
  readonly count: number;
}

/** A peer this many times behind the best peer will not become the best by chance. */
const FAR_BEHIND = 5;

export function figure(result: Result | undefined, key: string): number | undefined {
  const value = result?.status === 'ok' ? result[key] : undefined;
  return typeof value === 'number' ? value : undefined;
}

export function spreadOf(values: readonly (number | undefined)[]): Spread | undefined {
  const sorted = values.filter((value) => value !== undefined).sort((a, b) => a - b);
  const count = sorted.length;
  if (count === 0) return undefined;
  const median = (sorted[(count - 1) >> 1] + sorted[count >> 1]) / 2;
  return { median, lowest: sorted[0], highest: sorted[count - 1], count };
}

/** One program's figures over the rounds. */
export const figuresOf = (rounds: readonly Round[], name: string, key: string): Spread | undefined =>
  spreadOf(rounds.map((round) => figure(round.get(name), key)));

function bestOf(round: Round, names: readonly string[], { key, moreIsBetter }: Measure): number | undefined {
  const values = names.flatMap((name) => figure(round.get(name), key) ?? []);
  return values.length === 0 ? undefined : moreIsBetter ? Math.max(...values) : Math.min(...values);
}

/**
 * The figure of `own` divided by the best of the others, in each round. A later round in which a program failed gives no
 * ratio, since that program might have been the best.
 */
export function ratiosOf(rounds: readonly Round[], own: string, measure: Measure): Spread | undefined {
  return spreadOf(
    rounds.map((round, i) => {
      if (i > 0 && [...round.values()].some(({ status }) => status !== 'ok')) return undefined;
      const others = [...round.keys()].filter((name) => name !== own);
      const [value, best] = [figure(round.get(own), measure.key), bestOf(round, others, measure)];
      return value === undefined || best === undefined ? undefined : value / best;
    }),
  );
}

/** Whether a peer failed, or is far behind another peer by one measure and the best by none. */
export function isOutclassed(round: Round, name: string, peers: readonly string[], measures: readonly Measure[]) {
  if (round.get(name)?.status !== 'ok') return true;
  const lags = measures.map((measure) => {
    const ratio = (figure(round.get(name), measure.key) ?? Number.NaN) / (bestOf(round, peers, measure) ?? Number.NaN);
    return measure.moreIsBetter ? 1 / ratio : ratio;
  });
  return lags.some((lag) => lag >= FAR_BEHIND) && lags.every((lag) => lag > 1);
}

/** Runs each program once a round. The order moves on by one each time. `sitsOut` is asked after the first round. */
export function playRounds(
  names: readonly string[],
  count: number,
  run: (name: string) => Result,
  sitsOut: (name: string, first: Round) => boolean = () => false,
): Round[] {
  const rounds: Round[] = [];
  let playing = names;
  while (rounds.length < count) {
    const start = rounds.length % playing.length;
    const order = [...playing.slice(start), ...playing.slice(0, start)];
    const round = new Map(order.map((name) => [name, run(name)]));
    if (rounds.push(round) === 1) playing = names.filter((name) => !sitsOut(name, round));
  }
  return rounds;
}
