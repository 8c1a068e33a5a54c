/** Where to connect, and how. The names are those of a network's block in the config. */
export interface Endpoint {
  readonly ip: string;
  readonly port: number;
  readonly ipv6?: boolean;
  readonly bindhost?: string;
  readonly ssl: boolean;
  readonly ssl_certfile?: string;
  readonly ssl_keyfile?: string;
  readonly ssl_cafile?: string;
  readonly ssl_fingerprint?: string;
  readonly ssl_fingerprint_type: string;
  readonly ssl_validate_hostname: boolean;
  readonly ssl_accept_invalid_certs?: boolean;
}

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

/** A transport whose reading can be paused. */
export interface PausableTransport extends Transport {
  pause(): void;
  resume(): void;
}

/** Starts connecting. No event fires before it has returned. */
export type Dial = (endpoint: Endpoint, events: TransportEvents, network: string) => Transport;
