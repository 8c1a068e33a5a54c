import { TrestleError } from '../errors.ts';
import type { Place } from './tree.ts';

/** An error or warning about the config. It never quotes a value, which might be a secret. */
export interface Problem {
  readonly severity: 'error' | 'warning';
  readonly place: Place;
  readonly path: readonly string[];
  readonly message: string;
}

export function describeProblem({ place, path, message }: Problem): string {
  return [place, path.join('.'), message].filter(Boolean).join(': ');
}

/** The config cannot be used. The message has one line for each fault. */
export class ConfigError extends TrestleError {
  override name = 'ConfigError';

  constructor(problems: readonly Problem[]) {
    const lines = inReadingOrder(problems).map(
      (problem) => `${describeProblem(problem)}${isError(problem) ? '' : ' (warning)'}`,
    );
    super(lines.join('\n'));
  }
}

export const isError = (problem: Problem): boolean => problem.severity === 'error';

/** In the order of the files and their lines, each once. */
export function inReadingOrder(problems: readonly Problem[]): Problem[] {
  const unique = new Map(problems.map((problem) => [describeProblem(problem), problem]));
  const position = ({ place }: Problem) => place.replace(/\d+$/, (line) => line.padStart(9, '0'));
  return [...unique.values()].sort((a, b) => Number(position(a) > position(b)) - Number(position(a) < position(b)));
}
