// Writes rounds as the Markdown tables of docs/performance.md.
import { cpus } from 'node:os';
import { figuresOf, type Round, type Spread } from './rounds.ts';

const FIRST_ROUND_ONLY = '†';

export const shown = (value: number, digits = 3): string =>
  value.toLocaleString('en', { maximumSignificantDigits: digits });

/** A program's median, or how it failed if it ever did. */
export function cell(rounds: readonly Round[], name: string, key: string): string {
  const results = rounds.flatMap((round) => round.get(name) ?? []);
  const failure = results.find(({ status }) => status !== 'ok')?.status.replace('timeout', 'timed out');
  const figures = figuresOf(rounds, name, key);
  const text = failure ?? (figures && shown(figures.median));
  if (!text) return 'none';
  return results.length < rounds.length ? `${text} ${FIRST_ROUND_ONLY}` : text;
}

export function ratioCell(ratios: Spread | undefined, roundCount: number): string {
  if (!ratios) return 'none';
  const [median, lowest, highest] = [ratios.median, ratios.lowest, ratios.highest].map((ratio) =>
    shown(ratio, ratio < 1 ? 2 : 3),
  );
  if (ratios.count === 1) return roundCount === 1 ? median : `${median} ${FIRST_ROUND_ONLY}`;
  return `${median} (${lowest} to ${highest}${ratios.count < roundCount ? `, in ${ratios.count} rounds` : ''})`;
}

/** The table, and under it the lines that say how it was measured. */
export function printTable(head: readonly string[], rows: readonly string[][], roundCount: number): void {
  console.log();
  for (const cells of [head, head.map(() => '---'), ...rows]) console.log(`| ${cells.join(' | ')} |`);
  const machine = `${cpus().length} cores of ${cpus()[0]?.model}, with Node.js ${process.versions.node}`;
  console.log(`\n${roundCount === 1 ? 'One round' : `Medians of ${roundCount} rounds`} on ${machine}.`);
  if (rows.flat().some((text) => text.endsWith(FIRST_ROUND_ONLY)))
    console.log(
      `${FIRST_ROUND_ONLY} From the first round only: the program was too slow, or failed, and sat out the rest.`,
    );
}
