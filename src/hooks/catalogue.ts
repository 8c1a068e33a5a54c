import type { EventPayloads } from '../state/event-payloads.ts';
import type { Tags } from '../wire/tags.ts';

/** Every hook and its payload: the events of a network, and those of Trestle itself. */
export interface HookPayloads extends EventPayloads {
  /** The source logged in to the Trestle account `text`, or out when it is empty. */
  CLIENT_LOGIN: { text: string };
  /** On a bot connection: the source has deleted the message whose `msgid` tag this was. */
  REDACT: { target: string; channel: string | undefined; msgid: string };
  /** A plugin sent `text` to the network's opers. */
  OPER_NOTICE: { text: string };
  /** A SASL exchange with a plugin's mechanism has ended. `account` is empty if it failed. */
  SASL_RESULT: { mechanism: string; account: string; host: string; ip: string };
  /** A line that the protocol module does not read. It may hold a password or a private message. */
  UNHANDLED: { command: string; params: readonly string[]; tags: Tags };
  PYLINK_CUSTOM_WHOIS: { target: string; server: string };
  PYLINK_NEW_SERVICE: { name: string };
  PYLINK_DISCONNECT: { was_successful: boolean; text: string };
}

export type HookName = keyof HookPayloads;

/** A hook's payload, with the time of the event in Unix seconds. */
export type HookArgs<Name extends HookName> = Readonly<HookPayloads[Name] & { ts: number }>;

/** Queues a hook for one network. */
export type Emit = <Name extends HookName>(source: string, name: Name, args: HookArgs<Name>) => void;
