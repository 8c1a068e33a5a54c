import type { Server, User } from '../state/views.ts';

/** Someone who is logging in by SASL. As a rule they have not finished connecting, and so are no user yet. */
export interface SaslClient {
  /** What the IRCd calls them. On most, it is the UID that they will have. */
  readonly id: string;
  /** The server that they are connecting to. */
  readonly server: Server;
  /** On TS6, the client of ours that was asked, and that must answer. */
  readonly agent?: User;
  /** True if the line went to every server, so that other services may answer it. */
  readonly broadcast?: boolean;
}

/** Takes what a protocol module passes to `link.sasl`. */
export type SaslReceiver = (client: SaslClient, type: string, params: readonly string[]) => void;
