import type { ClientLink } from './config.ts';

interface Policy {
  readonly port: number;
  /** Milliseconds since the Unix epoch. */
  readonly expires: number;
}

/**
 * Strict Transport Security: a server's demand for TLS. On a plain connection it names the port to go to. On a verified
 * one it says for how long the bot must never use a plain one again.
 */
export class StrictTransport {
  /** The TLS port that is used in place of the config's plain one. */
  port: number | undefined;
  private readonly storeKey: string;
  /** The duration that the server has named on this connection. */
  private seconds: number | undefined;

  constructor(private readonly link: ClientLink) {
    this.storeKey = `sts ${link.config.ip.toLowerCase()}`;
    const policy = this.policy();
    if (policy && !link.config.ssl) this.upgrade(policy.port);
  }

  get isPlain(): boolean {
    return !this.link.config.ssl && this.port === undefined;
  }

  /** What replaces the config's keys. A pinned certificate will do; otherwise it must be valid, whatever they say. */
  get endpoint() {
    if (this.port === undefined && !this.policy()) return {};
    const isPinned = !!this.link.config.ssl_fingerprint;
    const port = this.port ?? this.link.config.port;
    return { ssl: true, port, ssl_accept_invalid_certs: isPinned, ssl_validate_hostname: !isPinned };
  }

  /** Reads the value of the capability. Returns true if the bot must connect again, to `endpoint`. */
  read(value: string): boolean {
    const { config, store } = this.link;
    if (!config.sts) return false;
    const number = (key: string) => Number(new RegExp(`(?:^|,)${key}=(\\d+)(?:,|$)`).exec(value)?.[1]);
    const [port, seconds] = [number('port'), number('duration')];
    if (this.isPlain) {
      if (port >= 1 && port <= 65535) this.upgrade(port);
      return !this.isPlain;
    }
    const isUnverified = config.ssl && config.ssl_accept_invalid_certs && !config.ssl_fingerprint && !this.policy();
    if (seconds === 0) store.delete(this.storeKey);
    this.seconds = seconds > 0 && !isUnverified ? seconds : undefined;
    this.renew();
    return false;
  }

  /** A policy runs from the end of the last secure connection, so that it cannot expire during a long one. */
  renew(): void {
    const { link, seconds, port = link.config.port } = this;
    if (seconds) link.store.set(this.storeKey, { port, expires: link.now() + seconds * 1000 });
  }

  private policy(): Policy | undefined {
    const policy = this.link.config.sts ? this.link.store.get<Policy>(this.storeKey) : undefined;
    return policy && policy.expires > this.link.now() ? policy : undefined;
  }

  private upgrade(port: number): void {
    this.port = port;
    this.link.log.info(`The server demands TLS, so the bot connects to port ${port}. To ignore that, set sts to false`);
  }
}
