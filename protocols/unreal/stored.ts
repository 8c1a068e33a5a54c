import type { Link, Mode } from 'trestle-irc/protocol';
import { keepEnd, keepStart, partsOf } from '../shared/masks.ts';

const MAX_LIMIT = 1_000_000;
/** A plain mask is cut to this length, though nick, ident and host together can be longer. */
const MAX_MASK_BYTES = 78;
const MAX_EXTBAN_BYTES: Readonly<Record<string, number>> = { ban_account: 33, ban_realname: 50 };

function storedHostmask(link: Link, mask: string): string {
  const { identLength, hostLength } = link.limits;
  const [nick, ident, host] = partsOf(mask);
  return `${keepEnd(link, nick, 30)}!${keepEnd(link, ident, identLength)}@${keepEnd(link, host, hostLength)}`;
}

function storedExtban(link: Link, mask: string): string {
  const extban = link.extbans.parse(mask);
  if (!extban) return /!.*@/.test(mask) ? storedHostmask(link, mask) : mask;
  const { type, argument } = extban;
  if (!type || !argument) return mask;
  let stored = keepStart(link, argument, MAX_EXTBAN_BYTES[type.name] ?? Infinity);
  if (type.acting) stored = storedExtban(link, stored);
  else if (type.name === 'timedban_unreal')
    stored = stored.replace(/(?<=^\d+:).+/, (inner) => storedExtban(link, inner));
  else if (type.name === 'ban_realname') stored = stored.replace(/^~/, '?');
  return link.extbans.format(type.name, stored) ?? mask;
}

/** The IRCd shortens masks and limits from servers as it does those from users, and does not tell the sender. */
export function storedArgument(link: Link, { name, kind }: Mode, argument: string): string {
  if (name === 'limit') return Number(argument) > MAX_LIMIT ? String(MAX_LIMIT) : argument;
  if (kind !== 'list') return argument;
  const stored = storedExtban(link, argument);
  return link.extbans.parse(argument) ? stored : keepStart(link, stored, MAX_MASK_BYTES);
}
