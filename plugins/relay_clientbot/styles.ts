import { fillTemplate, nameOf } from 'trestle-irc';
import type { EventKind } from '../relay/config.ts';
import type { RelayEvent } from '../relay/text-events.ts';

const NETWORK = '\x02[$netname]\x02';

const DEFAULT_STYLES: Readonly<Record<EventKind, string>> = {
  MESSAGE: `${NETWORK} <$mode_prefix$colored_sender> $text`,
  ACTION: `${NETWORK} * $colored_sender $text`,
  NOTICE: `${NETWORK} -$colored_sender- $text`,
  PM: `${NETWORK} <$sender> $text (to answer: rpm $sender/$network <text>)`,
  PNOTICE: `${NETWORK} -$sender- $text`,
  JOIN: `${NETWORK} $colored_sender$sender_identhost joined`,
  PART: `${NETWORK} $colored_sender left$reason`,
  KICK: `${NETWORK} $colored_sender kicked $target_nick$reason`,
  QUIT: `${NETWORK} $colored_sender quit$reason`,
  NICK: `${NETWORK} $colored_sender is now $newnick`,
  MODE: `${NETWORK} $colored_sender set $modes`,
  TOPIC: `${NETWORK} $colored_sender set the topic: $text`,
  SJOIN: `${NETWORK} Joined: $colored_nicks`,
  SQUIT: `${NETWORK} Lost in a netsplit: $colored_nicks`,
};

/** The colours that can be read on both dark and light backgrounds. */
const COLOURS = ['03', '04', '05', '06', '07', '10', '12', '13'];
const MAX_NICKS = 20;
/** This matches a style whose first word holds text that a user chose, which a bot could take for a command. */
const STARTS_WITH_USER_TEXT = /^(?:\x03[\d,]*|[\0- ])*[^\s<[($]*\$(?!\{?(?:colored_)?net(?:name|work)\b)/;

function coloured(name: string): string {
  const hash = [...name].reduce((sum, char) => (sum * 31 + (char.codePointAt(0) ?? 0)) % 65_521, 0);
  return `\x03${COLOURS[hash % COLOURS.length]}${name}\x03`;
}

function listed(nicks: readonly string[], show: (nick: string) => string): string {
  const more = nicks.length > MAX_NICKS ? ` and ${nicks.length - MAX_NICKS} more` : '';
  return nicks.slice(0, MAX_NICKS).map(show).join(', ') + more;
}

/** The line for an event. It is empty if the style silences it, and never a CTCP or a command to a bot. */
export function render({ kind, style = DEFAULT_STYLES[kind], from, sender, values, nicks = [] }: RelayEvent): string {
  const name = values.sender ?? nameOf(sender);
  const line = fillTemplate(style, {
    ...values,
    network: from.name,
    netname: from.netname,
    colored_netname: coloured(from.netname),
    sender: name,
    colored_sender: coloured(name),
    sender_identhost: sender.kind === 'user' ? ` (${sender.ident}@${sender.host})` : '',
    reason: values.text ? ` (${values.text})` : '',
    nicks: listed(nicks, String),
    colored_nicks: listed(nicks, coloured),
  }).replaceAll('\x01', '');
  return line && STARTS_WITH_USER_TEXT.test(style) ? `> ${line}` : line;
}
