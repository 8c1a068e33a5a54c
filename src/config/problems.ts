import { TrestleError } from '../errors.ts';
import type { Place } from './tree.ts';

/** An error or warning about the config. It never quotes a value, which might be a secret. */
export interface Problem {
  readonly severity: 'error' | 'warning';
  readonly place: Place;
  readonly path: readonly string[];
  /** What is printed for `path`, where one of its keys may be a secret. */
  readonly shownPath?: readonly string[];
  readonly message: string;
  /** For an error that a start goes on with: what becomes of the part concerned, such as "this account stays closed". */
  readonly effect?: string;
  /** It is dropped where an error says more of the same key. */
  readonly isUnknownKey?: boolean;
}

/** A key that runs on into its value, as in `password:secret` or `alice secret`, is cut where the value starts. */
const withoutValue = (key: string) => key.replace(/^([^\s:=$!@#]+[:=]|\S+\s).+/s, '$1…');

export function describeProblem({ place, path, shownPath = path, message }: Problem): string {
  return [place, shownPath.map(withoutValue).join('.'), message].filter(Boolean).join(': ');
}

export const reportOf = (problem: Problem): string => describeProblem(problem) + (isError(problem) ? '' : ' (warning)');

/** The config cannot be used. The message has one line for each fault. */
export class ConfigError extends TrestleError {
  override name = 'ConfigError';

  constructor(problems: readonly Problem[]) {
    super(inReadingOrder(problems).map(reportOf).join('\n'));
  }
}

export const isError = (problem: Problem): boolean => problem.severity === 'error';

/** In the order of the files and their lines, each once. */
export function inReadingOrder(problems: readonly Problem[]): Problem[] {
  const faulty = new Set(problems.filter(isError).map(({ path }) => path.join('\n')));
  const telling = problems.filter(({ isUnknownKey, path }) => !(isUnknownKey && faulty.has(path.join('\n'))));
  const unique = new Map(telling.map((problem) => [`${problem.path}\n${describeProblem(problem)}`, problem]));
  const position = ({ place }: Problem) => place.replace(/\d+$/, (line) => line.padStart(9, '0'));
  return [...unique.values()].sort((a, b) => Number(position(a) > position(b)) - Number(position(a) < position(b)));
}
