/**
 * An error whose message is written for the person who caused it. If a command or a listener throws one, the message
 * becomes the bot's reply. Any other error goes to the log.
 */
export class TrestleError extends Error {
  override name = 'TrestleError';
}

/** The caller holds none of the permissions that would allow the action. Trestle logs it as a refusal. */
export class NotAuthorizedError extends TrestleError {
  override name = 'NotAuthorizedError';
  /** The permissions of which any one would have been enough. */
  readonly permissions: readonly string[];

  /** By default, the message names the permissions. */
  constructor(permissions: readonly string[], message?: string) {
    super(
      message ??
        `You need ${permissions.length > 1 ? 'one of these permissions' : 'this permission'}: ${permissions.join(', ')}`,
    );
    this.permissions = permissions;
  }
}

/** The network cannot do what was asked. Nothing was sent or changed. Ask `irc.supports` first to avoid it. */
export class UnsupportedError extends TrestleError {
  override name = 'UnsupportedError';
  /** The operation or capability that the network lacks. */
  readonly feature: string;

  /** `network` is the network's name. */
  constructor(network: string, feature: string) {
    super(`The network ${network} does not support ${feature}.`);
    this.feature = feature;
  }
}

/** A protocol module throws this for a line that it cannot use. Trestle logs the line and skips it. */
export class BadLineError extends Error {
  override name = 'BadLineError';
}

/** A line about a user, server or channel that has gone: lines cross on every link, so this is no fault. */
export class StaleLineError extends BadLineError {}

// A plugin from npm may bring its own copy of this package, and `instanceof` must hold across the two.
for (const kind of [TrestleError, NotAuthorizedError, UnsupportedError, BadLineError]) {
  const brand = Symbol.for(`trestle-irc.${kind.name}`);
  Object.defineProperty(kind.prototype, brand, { value: true });
  Object.defineProperty(kind, Symbol.hasInstance, {
    value(this: unknown, value: unknown) {
      return this === kind ? brand in Object(value) : Function.prototype[Symbol.hasInstance].call(this, value);
    },
  });
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
