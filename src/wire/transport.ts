import type { ServerConfig } from '../config/schema.ts';

/** A byte stream to an uplink: a socket, or memory in tests. */
export interface Transport {
  /** Returns false when the caller should wait for `drain`. */
  write(bytes: Buffer): boolean;
  /** Sends what was written, within a short grace time, and resolves once the stream is gone. */
  close(): Promise<void>;
}

export interface TransportEvents {
  open(): void;
  data(chunk: Buffer): void;
  drain(): void;
  /** `reason` is a sentence for the operator. */
  closed(reason: string): void;
}

/** Starts connecting. No event fires before it has returned. */
export type Dial = (config: ServerConfig, events: TransportEvents, network: string) => Transport;
