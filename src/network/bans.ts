import { TrestleError, UnsupportedError } from '../errors.ts';
import type { ModeChange } from '../state/modes.ts';
import { UNKNOWN } from '../state/views.ts';
import type { Irc } from './irc.ts';
import { fillTemplate, userFields } from './templates.ts';

/** The IRCd refuses a ban that is too long. This drops the nick and ident from one, and then the start of the host. */
function shortened(irc: Irc, mask: string, maxBytes: number): string {
  const host = mask.slice(mask.lastIndexOf('@') + 1);
  const wider = host === '*' ? [] : [`*!*@${host}`, `*!*@*${host.slice(-(maxBytes - '*!*@*'.length))}`];
  return [mask, ...wider].find((one) => irc.byteLength(one) <= maxBytes) ?? mask;
}

export function makeChannelBan(irc: Irc, uid: string, type: string): ModeChange {
  const user = irc.users.get(uid);
  if (!user) throw new TrestleError(`There is no user ${uid} on ${irc.name}.`);
  // All users with an unknown address have 0.0.0.0, so a ban on it would hit them all.
  const ip = user.ip === '0.0.0.0' ? user.host : user.ip;
  const style = irc.kind === 'bot' && user.host === UNKNOWN ? '$nick!*@*' : irc.config.ban_style;
  const mask = fillTemplate(style, { ...userFields(irc, user), ip }).replaceAll(' ', '?');
  const list = irc.channelModes.get(type);
  const isList = list?.kind === 'list';
  const spell = (hostmask: string) => (isList ? hostmask : irc.extbans.format(type, hostmask));
  const whole = spell(mask);
  if (whole === undefined) throw new UnsupportedError(irc.name, type);
  const room = irc.limits.modeArgumentLength - (irc.byteLength(whole) - irc.byteLength(mask));
  return [isList ? `+${list.letter}` : '+b', spell(shortened(irc, mask, room)) ?? whole];
}
