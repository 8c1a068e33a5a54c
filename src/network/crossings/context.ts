import type { Changes } from '../../state/changes.ts';
import type { State } from '../../state/state.ts';
import type { Dialect } from '../protocol.ts';
import type { Barriers } from './barriers.ts';
import type { UnconfirmedChannels } from './unconfirmed.ts';

/** What the parts that settle crossings share. */
export interface CrossingContext {
  readonly state: State;
  /** The state's own events, which nothing watches. */
  readonly changes: Changes;
  readonly barriers: Barriers;
  readonly unconfirmed: UnconfirmedChannels;
  dialect(): Dialect;
  /** Unix seconds. */
  now(): number;
}
