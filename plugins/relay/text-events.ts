import { type Actor, defineApi, type Irc, type User } from 'trestle-irc';
import type { EventKind } from './config.ts';
import type { Relay } from './context.ts';
import { isHiddenFrom } from './policy/ignores.ts';
import type { LiveChannel } from './state/channels.ts';
import type { RelayNetwork } from './state/network.ts';
import { localSymbol } from './translate/statuses.ts';

/** An event on one network, to be shown as text on a Clientbot network, which cannot have clones. */
export interface RelayEvent {
  readonly kind: EventKind;
  /** The network to show it on. */
  readonly irc: Irc;
  /** A channel, perhaps after a status symbol, or a UID. */
  readonly target: string;
  /** The template for this kind of event in that network's `clientbot_styles`. */
  readonly style: string | undefined;
  readonly from: Irc;
  readonly sender: Actor;
  /** The fields for the template, such as `text`, `channel` and `newnick`. */
  readonly values: Readonly<Record<string, string>>;
  readonly nicks?: readonly string[];
}

/** The `relay_clientbot` plugin provides this, to format and send the events. */
export const clientbotApi = defineApi<{ tell(event: RelayEvent): void }>('relay_clientbot');

const MESSAGE_KINDS: ReadonlySet<EventKind> = new Set(['MESSAGE', 'ACTION', 'NOTICE', 'PM', 'PNOTICE']);

type EventContent = Omit<RelayEvent, 'irc' | 'style'>;

/** Hands an event to `relay_clientbot`. Returns false if that plugin is not loaded. */
export function sendTextEvent(relay: Relay, network: RelayNetwork, event: EventContent): boolean {
  const { irc, config } = network;
  const clientbot = relay.plugin.find(clientbotApi);
  const isStartingUp = relay.plugin.now() / 1000 - (irc.stats.linkedAt ?? 0) < config.clientbot_startup_delay;
  if (clientbot && (!isStartingUp || MESSAGE_KINDS.has(event.kind)))
    relay.attempt(network, 'tell of an event', () =>
      clientbot.tell({ ...event, irc, style: config.clientbot_styles[event.kind] }),
    );
  return clientbot !== undefined;
}

interface EventDetails {
  readonly values?: Readonly<Record<string, string>>;
  /** The users who joined or split off together. */
  readonly users?: readonly User[];
  /** The status symbol of a message to a target such as `@#channel`. */
  readonly symbol?: string;
}

/** Shows what `sender` did in `from` as text in each linked channel that is on a Clientbot network. */
export function relayAsText(
  relay: Relay,
  from: LiveChannel,
  kind: EventKind,
  sender: Actor,
  details?: EventDetails,
): void {
  const { irc } = from.network;
  for (const to of from.shared.channels) {
    if (to === from || !to.isLive() || to.network.hostsClones || !to.channel) continue;
    const isShown = (user: User) => user.service !== undefined || !isHiddenFrom(relay, from, user, to);
    const nicks = details?.users?.filter(isShown).map(({ nick }) => nick);
    const symbol = details?.symbol ? localSymbol(irc, to.network.irc, details.symbol) : '';
    if (symbol === undefined || nicks?.length === 0 || (sender.kind === 'user' && !isShown(sender))) continue;
    const mode_prefix = irc.channelModes.get(from.channel?.statusOf(sender.id)?.charAt(0) ?? '')?.prefix ?? '';
    const values = { channel: from.name, local_channel: to.name, mode_prefix, ...details?.values };
    sendTextEvent(relay, to.network, { kind, target: symbol + to.name, from: irc, sender, values, nicks });
  }
}

export function relayJoinsAsText(relay: Relay, from: LiveChannel, users: readonly User[]): void {
  const [first, second] = users;
  if (first) relayAsText(relay, from, second ? 'SJOIN' : 'JOIN', second ? first.server : first, { users });
}
