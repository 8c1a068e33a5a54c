// irc-framework ships no types. These cover what Trestle calls.
declare module 'irc-framework' {
  export interface ClientOptions {
    host: string;
    port: number;
    nick: string;
    username?: string;
    gecos?: string;
    encoding?: string;
    version?: string | null;
    tls?: boolean;
    rejectUnauthorized?: boolean;
    client_certificate?: { certificate: string; private_key: string };
    outgoing_addr?: string;
    auto_reconnect?: boolean;
    ping_interval?: number;
    ping_timeout?: number;
    password?: string;
    account?: { account?: string; password?: string };
    sasl_mechanism?: string;
    enable_chghost?: boolean;
    enable_setname?: boolean;
    /** A constructor of the object that carries the lines. */
    transport?: unknown;
  }

  export interface Message {
    tags: Record<string, string>;
    prefix: string;
    nick: string;
    ident: string;
    hostname: string;
    command: string;
    params: string[];
  }

  export class Client {
    connection: { write(line: string): void; end(lastLine?: string, force?: boolean): void };
    network: { cap: { negotiating: boolean; isEnabled(capability: string): boolean } };
    connect(options: ClientOptions): void;
    requestCap(capabilities: string | string[]): void;
    on(event: 'sasl failed', listener: (event: { reason: string; message?: string }) => void): this;
    on(event: 'raw', listener: (event: { line: string; from_server: boolean }) => void): this;
    on(event: 'socket close', listener: (error: Error | false) => void): this;
  }

  export function ircLineParser(line: string): Message;
}
