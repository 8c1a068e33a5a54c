import type { Declaration, Encoders, Row } from 'trestle-irc/protocol';
import type { Ts6Link } from './config.ts';

/** What sets one IRCd apart from the rest of the TS6 family. */
export interface IrcdVariant {
  /** The CAPAB tokens that we send. */
  readonly capabs: readonly string[];
  /** The CAPAB tokens that the uplink must send. */
  readonly requiredCapabs: readonly string[];
  readonly declaration: Declaration;
  /** These add to the family's rows and encoders, or take their place. */
  readonly incoming?: Readonly<Record<string, Row>>;
  beforeLine?(text: string): void;
  outgoing?(family: Encoders): Partial<Encoders>;
}

export type CreateVariant = (link: Ts6Link) => IrcdVariant;
