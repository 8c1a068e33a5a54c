/** An error whose message is written for the person who caused it. Thrown in a command, it becomes the reply. */
export class TrestleError extends Error {
  override name = 'TrestleError';
}

/** The caller holds none of the permissions that would allow the action. */
export class NotAuthorizedError extends TrestleError {
  override name = 'NotAuthorizedError';
  readonly permissions: readonly string[];

  constructor(permissions: readonly string[], message?: string) {
    super(
      message ??
        `You need ${permissions.length > 1 ? 'one of these permissions' : 'this permission'}: ${permissions.join(', ')}`,
    );
    this.permissions = permissions;
  }
}

/** This network's IRCd cannot do what was asked. Nothing was sent or changed. */
export class UnsupportedError extends TrestleError {
  override name = 'UnsupportedError';
  readonly feature: string;

  constructor(network: string, feature: string) {
    super(`The network ${network} does not support ${feature}.`);
    this.feature = feature;
  }
}

/** A line that a protocol module could not use. It is logged and skipped. */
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
