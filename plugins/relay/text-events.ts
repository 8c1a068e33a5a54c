import {
  type Actor,
  type Draft,
  defineApi,
  type Irc,
  type MessageKind,
  nameOf,
  type Sender,
  type User,
} from 'trestle-irc';
import type { EventKind } from './config.ts';
import type { Relay } from './context.ts';
import { isHiddenFrom } from './policy/ignores.ts';
import type { LiveChannel } from './state/channels.ts';
import type { RelayNetwork } from './state/network.ts';
import { localSymbol } from './translate/statuses.ts';

/** An event on one network, to be shown as text on a bot connection, which cannot have clones. */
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
  /** For a message: its structure, for a bot connection that takes it. */
  readonly draft?: Draft;
}

/** The `relay_clientbot` plugin provides this, to format and send the events. */
export const clientbotApi = defineApi<{ tell(event: RelayEvent): void }>('relay_clientbot');

const MESSAGE_KINDS: Readonly<Partial<Record<EventKind, MessageKind>>> = {
  MESSAGE: 'message',
  ACTION: 'action',
  NOTICE: 'notice',
  PM: 'notice',
  PNOTICE: 'notice',
};

type EventContent = Omit<RelayEvent, 'irc' | 'style'>;

/** Whether the network is a service such as Slack, which shows who wrote a message without a template. */
export const isChatService = ({ irc }: RelayNetwork): boolean => irc.chat?.usesTemplates === false;

/** Someone of the network `from` as the bot names them on `network`, which is as a clone would be named. */
export function senderOn({ config }: RelayNetwork, from: Irc, actor: Actor): Sender {
  const nick = nameOf(actor);
  return { name: config.tag_nicks ? nick + config.separator + from.name : nick, nick, network: from.name };
}

/** Shows an event on a bot connection. Returns false if that takes `relay_clientbot`, and it is not loaded. */
export function sendTextEvent(relay: Relay, network: RelayNetwork, event: EventContent): boolean {
  const { irc, config } = network;
  const kind = MESSAGE_KINDS[event.kind];
  const draft = kind && {
    text: event.values.text ?? '',
    ...event.draft,
    kind,
    sender: senderOn(network, event.from, event.sender),
  };
  if (draft && isChatService(network)) {
    const { nick, network: home } = draft.sender;
    const text = event.kind === 'PM' ? `${draft.text} (to answer: rpm ${nick}/${home} <text>)` : draft.text;
    relay.attempt(network, 'pass on a message', () => irc.chat?.post(event.target, { ...draft, text }));
    return true;
  }
  const clientbot = relay.plugin.find(clientbotApi);
  const isStartingUp = relay.plugin.now() / 1000 - (irc.stats.linkedAt ?? 0) < config.clientbot_startup_delay;
  // A chat service takes so few posts that joins and parts would crowd out the talk.
  const isWanted = !isChatService(network) || config.chat_events.some((wanted) => wanted === event.kind);
  if (clientbot && (draft || (isWanted && !isStartingUp)))
    relay.attempt(network, 'tell of an event', () =>
      clientbot.tell({ ...event, irc, style: config.clientbot_styles[event.kind], draft }),
    );
  return clientbot !== undefined;
}

interface EventDetails {
  /** For a message: its text and structure in one linked channel. */
  readonly draftFor?: (to: LiveChannel) => Draft;
  readonly values?: Readonly<Record<string, string>>;
  /** The users who joined or split off together. */
  readonly users?: readonly User[];
  /** The status symbol of a message to a target such as `@#channel`. */
  readonly symbol?: string;
}

/** Shows what `sender` did in `from` as text in each linked channel that is on a bot connection. */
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
    const draft = details?.draftFor?.(to);
    const values = {
      channel: from.name,
      local_channel: to.name,
      mode_prefix,
      ...(draft && { text: draft.text }),
      ...details?.values,
    };
    sendTextEvent(relay, to.network, { kind, target: symbol + to.name, from: irc, sender, values, nicks, draft });
  }
}

export function relayJoinsAsText(relay: Relay, from: LiveChannel, users: readonly User[]): void {
  const [first, second] = users;
  if (first) relayAsText(relay, from, second ? 'SJOIN' : 'JOIN', second ? first.server : first, { users });
}
