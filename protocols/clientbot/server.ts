/** What the bot has learnt about the server while it registered. */
export interface ServerFacts {
  /** Whether a capability is in use, or WHOX is offered. */
  has(capability: string): boolean;
  /** The value with which a capability was offered. */
  valueOfCapability(capability: string): string | undefined;
  /**
   * Whether the bot should find out what became of each message. A bouncer answers pings and echoes messages itself,
   * and ircu charges as much for a PING as for a message.
   */
  readonly confirmsMessages: boolean;
}
