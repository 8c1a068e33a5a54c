import { TrestleError, UnsupportedError } from '../errors.ts';
import type { ModeChange } from '../state/modes.ts';
import type { Irc } from './irc.ts';
import { fillTemplate, userFields } from './templates.ts';

export function makeChannelBan(irc: Irc, uid: string, type: string): ModeChange {
  const user = irc.users.get(uid);
  if (!user) throw new TrestleError(`There is no user ${uid} on ${irc.name}.`);
  // Every user whose address is unknown has this one.
  const ip = user.ip === '0.0.0.0' ? user.host : user.ip;
  const mask = fillTemplate(irc.config.ban_style, { ...userFields(irc, user), ip }).replaceAll(' ', '?');
  const list = irc.channelModes.get(type);
  if (list?.kind === 'list') return [`+${list.letter}`, mask];
  const extban = irc.extbans.format(type, mask);
  if (extban === undefined) throw new UnsupportedError(irc.name, type);
  return ['+b', extban];
}
