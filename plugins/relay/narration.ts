import { defineApi, type Irc, type Server, type User } from 'trestle-irc';
import type { Actor, Relay } from './context.ts';
import { isKeptOut } from './policy/ignores.ts';
import type { LiveEnd } from './state/shared.ts';
import type { Site } from './state/site.ts';
import { localSymbol } from './translate/statuses.ts';

export const EVENT_KINDS = [
  ...['MESSAGE', 'ACTION', 'NOTICE', 'PM', 'PNOTICE'],
  ...['JOIN', 'PART', 'KICK', 'QUIT', 'NICK', 'MODE', 'TOPIC', 'SJOIN', 'SQUIT'],
] as const;

export type EventKind = (typeof EVENT_KINDS)[number];

/** Something that happened on one network, to be told as text on another that can have no clones. */
export interface RelayEvent {
  readonly kind: EventKind;
  /** Where to tell it. */
  readonly irc: Irc;
  /** A channel, perhaps after a status symbol, or a UID. */
  readonly target: string;
  /** The template that the config has for it there. */
  readonly style: string | undefined;
  readonly from: Irc;
  readonly sender: User | Server;
  /** Such as `text`, `channel` and `newnick`. */
  readonly values: Readonly<Record<string, string>>;
  readonly nicks?: readonly string[];
}

/** Relay calls whichever plugin provides this. */
export const narratorApi = defineApi<{ tell(event: RelayEvent): void }>('relay_clientbot');

const SPEECH: ReadonlySet<EventKind> = new Set(['MESSAGE', 'ACTION', 'NOTICE', 'PM', 'PNOTICE']);

type Telling = Omit<RelayEvent, 'irc' | 'style'>;

/** Returns whether there was anyone to tell it. */
export function tell(relay: Relay, site: Site, event: Telling): boolean {
  const { irc, config } = site;
  const narrator = relay.plugin.find(narratorApi);
  const isNew = relay.plugin.now() / 1000 - (irc.stats.linkedAt ?? 0) < config.clientbot_startup_delay;
  if (narrator && (!isNew || SPEECH.has(event.kind)))
    relay.attempt(site, 'tell of an event', () =>
      narrator.tell({ ...event, irc, style: config.clientbot_styles[event.kind] }),
    );
  return narrator !== undefined;
}

interface Details {
  readonly values?: Readonly<Record<string, string>>;
  /** Those who came or went together. */
  readonly users?: readonly User[];
  /** For a message to `@#channel`. */
  readonly symbol?: string;
}

/** Tells the relay's networks without a link what `sender` did on `from`. */
export function narrate(relay: Relay, from: LiveEnd, kind: EventKind, sender: Actor, details?: Details): void {
  const { irc } = from.site;
  for (const to of from.shared.ends) {
    if (to === from || !to.isLive() || to.site.hostsClones || !to.channel) continue;
    const isShown = (user: User) => user.service !== undefined || !isKeptOut(relay, from, user, to);
    const nicks = details?.users?.filter(isShown).map(({ nick }) => nick);
    const symbol = details?.symbol ? localSymbol(irc, to.site.irc, details.symbol) : '';
    if (symbol === undefined || nicks?.length === 0 || (sender.kind === 'user' && !isShown(sender))) continue;
    const mode_prefix = irc.channelModes.get(from.channel?.statusOf(sender.id)?.charAt(0) ?? '')?.prefix ?? '';
    const values = { channel: from.name, local_channel: to.name, mode_prefix, ...details?.values };
    tell(relay, to.site, { kind, target: symbol + to.name, from: irc, sender, values, nicks });
  }
}

export function narrateArrivals(relay: Relay, from: LiveEnd, users: readonly User[]): void {
  const [first, second] = users;
  if (first) narrate(relay, from, second ? 'SJOIN' : 'JOIN', second ? first.server : first, { users });
}
