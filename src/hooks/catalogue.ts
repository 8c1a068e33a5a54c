import type { EventPayloads } from '../state/event-payloads.ts';
import type { Tags } from '../wire/tags.ts';

/** Maps the name of each hook to its payload. docs/hooks.md explains the keys. */
export interface HookPayloads extends EventPayloads {
  /** The source logged in to the login account `text`, or logged out if `text` is empty. */
  CLIENT_LOGIN: { text: string };
  /** On a bot connection, the source deleted the message that had this `msgid` tag. */
  REDACT: { target: string; channel: string | undefined; msgid: string };
  /** A plugin sent `text` to the network's opers. */
  OPER_NOTICE: { text: string };
  /** A SASL exchange with a plugin's mechanism has ended. `account` is empty if it failed. */
  SASL_RESULT: { mechanism: string; account: string; host: string; ip: string };
  /** A line that the protocol module does not read. It may hold a password or a private message. */
  UNHANDLED: { command: string; params: readonly string[]; tags: Tags };
  /** Trestle is answering a WHOIS. Numerics that are sent now come before the end line. */
  PYLINK_CUSTOM_WHOIS: { target: string; server: string };
  /** One of Trestle's service bots came online. */
  PYLINK_NEW_SERVICE: { name: string };
  /**
   * The link is gone, and the network's state with it. `was_successful` tells whether it had ended its burst, and
   * `text` is the reason.
   */
  PYLINK_DISCONNECT: { was_successful: boolean; text: string };
}

/** The name of a hook, such as `'JOIN'`. */
export type HookName = keyof HookPayloads;

/** The last argument of a hook handler. It is the hook's payload with `ts`, a time in Unix seconds. */
export type HookArgs<Name extends HookName> = Readonly<HookPayloads[Name] & { ts: number }>;

/** Queues a hook for one network. */
export type Emit = <Name extends HookName>(source: string, name: Name, args: HookArgs<Name>) => void;
