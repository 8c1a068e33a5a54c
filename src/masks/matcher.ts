import type { CaseMapping, NameIndex } from '../state/casemap.ts';
import type { Channel, User } from '../state/views.ts';

/** What a mask needs to know of the network on which it is tested. */
export interface MaskNetwork {
  readonly name: string;
  readonly protocol?: string;
  readonly kind: 'link' | 'bot';
  readonly caseMapping: CaseMapping;
  readonly users: ReadonlyMap<string, User>;
  readonly channels: NameIndex<Channel>;
  /** Puts a name in lower case, by the network's case mapping. */
  toLower(name: string): string;
}

/** A parsed mask: it tells whether a user matches. */
export type Matcher<Net = MaskNetwork> = (irc: Net, user: User) => boolean;
