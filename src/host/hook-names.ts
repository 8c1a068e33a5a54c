import { nearest } from '../config/nearest.ts';
import { TrestleError } from '../errors.ts';
import type { HookName } from '../hooks/catalogue.ts';

/** The compiler keeps this in step with the catalogue. */
const HOOKS: Record<HookName, true> = {
  ENDBURST: true,
  SERVER: true,
  SQUIT: true,
  SERVER_BAN: true,
  SERVER_UNBAN: true,
  OPER_NOTICE: true,
  SASL_RESULT: true,
  UNHANDLED: true,
  UID: true,
  NICK: true,
  SAVE: true,
  SVSNICK: true,
  REQUEST_REFUSED: true,
  QUIT: true,
  KILL: true,
  AWAY: true,
  CHGHOST: true,
  CHGIDENT: true,
  CHGNAME: true,
  CLIENT_OPERED: true,
  CLIENT_SERVICES_LOGIN: true,
  CLIENT_LOGIN: true,
  CLIENT_TLS: true,
  JOIN: true,
  PART: true,
  KICK: true,
  MODE: true,
  MLOCK: true,
  TOPIC: true,
  INVITE: true,
  KNOCK: true,
  PRIVMSG: true,
  NOTICE: true,
  TAGMSG: true,
  REDACT: true,
  NUMERIC: true,
  WHOIS: true,
  STATS: true,
  VERSION: true,
  TIME: true,
  MOTD: true,
  ADMIN: true,
  PYLINK_CUSTOM_WHOIS: true,
  PYLINK_NEW_SERVICE: true,
  PYLINK_DISCONNECT: true,
};

/** Plugins are loaded without a type check, and a misspelt hook would just never run. */
export function checkHookName(name: string): void {
  if (name === '*' || Object.hasOwn(HOOKS, name)) return;
  const near = nearest(String(name).toUpperCase(), Object.keys(HOOKS));
  throw new TrestleError(`There is no hook ${name}.${near ? ` Did you mean ${near}?` : ''}`);
}
