import { TrestleError } from '../errors.ts';
import type { Place } from './tree.ts';

/** Never holds a value from the config, which might be a secret. */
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
    super([...new Set(problems.map(describeProblem))].join('\n'));
  }
}

export const isError = (problem: Problem): boolean => problem.severity === 'error';
