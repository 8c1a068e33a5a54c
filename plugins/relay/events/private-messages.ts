import { TrestleError, type User } from 'trestle-irc';
import type { Relay } from '../context.ts';
import { judgePrivateMessage, type PrivateMessage } from '../policy/filters.ts';
import { isHiddenFrom } from '../policy/ignores.ts';
import type { RelayNetwork } from '../state/network.ts';
import { isChatService, sendTextEvent } from '../text-events.ts';

const RPL_UMODEGMSG = 718;

const PMS_OFF = 'private messages with users of a network without a link are turned off';

const allowsPrivateMessages = (network: RelayNetwork) => network.config.allow_clientbot_pms ?? isChatService(network);

/** The users of other networks who share a channel with `user` and from whom `user` is not hidden. */
function reachableUsers(relay: Relay, network: RelayNetwork, user: User): Map<User, RelayNetwork> {
  const channels = relay
    .channelsOf(network, user)
    .flatMap((from) => from.shared.liveChannels().filter((to) => to !== from && !isHiddenFrom(relay, from, user, to)));
  return new Map(channels.flatMap((linked) => linked.realMembers().map((other) => [other, linked.network] as const)));
}

/** Applies a recipient's filters. One who wants to accept each sender first is told of this one, as their IRCd would. */
export function filterPrivately(
  relay: Relay,
  to: RelayNetwork,
  message: PrivateMessage,
): { text: string; why?: string } {
  const { clone, recipient, command } = message;
  const verdict = judgePrivateMessage(to, message);
  if (verdict.mode === 'callerid' && command !== 'TAGMSG' && relay.mayRemind(`${to.name} ${recipient.uid}`)) {
    const text = `is messaging you, and you have not accepted them. Use /ACCEPT ${clone.nick} to allow it.`;
    relay.attempt(to, `tell ${recipient.nick} of a message`, () =>
      to.irc.proto.numeric(to.irc.sid, RPL_UMODEGMSG, recipient.uid, [
        clone.nick,
        `${clone.ident}@${clone.host}`,
        text,
      ]),
    );
  }
  return verdict;
}

/** Has the bot pass a private message to a user of a Clientbot network. If it cannot, returns why, as a clause. */
export function relayPrivatelyAsText(
  relay: Relay,
  from: RelayNetwork,
  sender: User,
  to: RelayNetwork,
  recipient: User,
  kind: 'PM' | 'PNOTICE',
  text: string,
): string | undefined {
  const sharesChannel = relay.channelsOf(from, sender).some((linked) => {
    const there = linked.shared.channelOn(to.name);
    return there && !isHiddenFrom(relay, linked, sender, there);
  });
  if (!allowsPrivateMessages(to)) return PMS_OFF;
  if (!sharesChannel) return `you must first join a channel that is shared with ${to.name}`;
  const onRefused = (why: string) => {
    if (kind === 'PM' && !sender.internal)
      relay.notice(from, sender, `Your message to ${recipient.nick} was not delivered: ${why}.`);
  };
  const draft = { text, onRefused };
  return sendTextEvent(relay, to, { kind, target: recipient.uid, from: from.irc, sender, values: { text }, draft })
    ? undefined
    : PMS_OFF;
}

/** Sends a private message for a Clientbot user, who has no clone to write to. `name` is `nick` or `nick/network`. */
export function sendPrivately(relay: Relay, from: RelayNetwork, sender: User, name: string, text: string): void {
  const fail = (why: string) => new TrestleError(`Your message was not delivered: ${why}.`);
  if (!allowsPrivateMessages(from)) throw fail(PMS_OFF);
  const found = [...reachableUsers(relay, from, sender)].filter(([{ nick }, { irc }]) =>
    [nick, `${nick}/${irc.name}`].some((one) => irc.toLower(one) === irc.toLower(name)),
  );
  const [first, second] = found;
  if (!first) throw fail(`nobody called ${name} shares a relayed channel with you`);
  if (second)
    throw fail(
      `say which of these you mean: ${found.map(([{ nick }, network]) => `${nick}/${network.name}`).join(', ')}`,
    );
  const [recipient, to] = first;
  const clone = to.cloneOf(sender);
  let why: string | undefined;
  if (clone) {
    const filtered = filterPrivately(relay, to, { command: 'PRIVMSG', text, sender, clone: clone.user, recipient });
    why = filtered.why;
    if (!why) to.irc.proto.message(clone.user.uid, recipient.uid, filtered.text);
  } else if (to.hostsClones) why = `you are not shown on ${to.name}`;
  else why = relayPrivatelyAsText(relay, from, sender, to, recipient, 'PM', text);
  if (why) throw fail(why);
}
