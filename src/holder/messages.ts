import type { Endpoint } from '../wire/transport.ts';

/**
 * The version of the messages below and of their framing. A holder outlives upgrades, so a worker must understand every
 * version that a release has used, or refuse to take over.
 */
export const HOLDER_PROTOCOL = 1;

/** The holder tells a worker its version in this environment variable, and talks to it on this file descriptor. */
export const HOLDER_VARIABLE = 'TRESTLE_HOLDER_PROTOCOL';
export const HOLDER_DESCRIPTOR = 3;

/** Bytes for this socket number are a snapshot. Links have odd numbers, and clients of the control socket even ones. */
export const SNAPSHOT = 0;

/** What a worker begins with. */
export interface Start {
  readonly type: 'start';
  readonly holderPid: number;
  /** The links that the last worker left open. */
  readonly links: readonly number[];
  /** The clients that are connected to the control socket. */
  readonly clients: readonly number[];
  /** The number to give the next link. */
  readonly nextLink: number;
  /** Why there was a worker before this one, and yet no snapshot. */
  readonly failure?: string;
}

/** What happened to a socket. The holder keeps these back while no worker is ready for them. */
export type SocketEvent =
  | { readonly type: 'accepted' | 'open' | 'drain' | 'end'; readonly socket: number }
  | { readonly type: 'closed'; readonly socket: number; readonly reason: string };

export type ToWorker =
  | Start
  | SocketEvent
  /** Check the config, answer `checked`, and wait for `start`. The holder passes `request` and `result` on unread. */
  | { readonly type: 'check'; readonly request: unknown }
  | { readonly type: 'signal'; readonly signal: string }
  /** A worker has at most one request of each kind under way. */
  | { readonly type: 'answer'; readonly to: Request['type']; readonly result?: unknown; readonly error?: string };

export type Request =
  | { readonly type: 'lock'; readonly database: string; readonly pidFile: string }
  | { readonly type: 'listen'; readonly path: string }
  /** Start the next worker, and answer once it has passed its check. */
  | { readonly type: 'prepare'; readonly request: unknown }
  /** Pass on no more input. */
  | { readonly type: 'pause' };

export type ToHolder =
  | Request
  | { readonly type: 'dial'; readonly socket: number; readonly endpoint: Endpoint }
  /** `flush` asks for a `drain` once the socket has taken all that was written. */
  | { readonly type: 'close' | 'flush'; readonly socket: number }
  | { readonly type: 'checked'; readonly result: unknown }
  /** `shutdown` says that Trestle was told to stop, so that no worker is to follow. */
  | { readonly type: 'started' | 'shutdown' };
