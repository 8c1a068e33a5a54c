import { TrestleError, type User } from 'trestle-irc';
import type { Relay } from '../context.ts';
import { tell } from '../narration.ts';
import { isKeptOut } from '../policy/ignores.ts';
import type { Site } from '../state/site.ts';

const PMS_OFF = 'private messages with users of a network without a link are turned off';

/** The users of other networks whom `user` shares a channel with, and may be heard by. */
function neighbours(relay: Relay, site: Site, user: User): Map<User, Site> {
  const ends = relay
    .endsOf(site, user)
    .flatMap((from) => from.shared.liveEnds().filter((to) => to !== from && !isKeptOut(relay, from, user, to)));
  return new Map(ends.flatMap((end) => end.realMembers().map((other) => [other, end.site] as const)));
}

/** Tells a private message to a user of a network without a link. Returns why not, as the end of a sentence. */
export function tellPrivately(
  relay: Relay,
  from: Site,
  sender: User,
  to: Site,
  recipient: User,
  kind: 'PM' | 'PNOTICE',
  text: string,
): string | undefined {
  const meets = relay.endsOf(from, sender).some((end) => {
    const there = end.shared.endOn(to.name);
    return there && !isKeptOut(relay, end, sender, there);
  });
  if (!to.config.allow_clientbot_pms) return PMS_OFF;
  if (!meets) return `you must first join a channel that is shared with ${to.name}`;
  return tell(relay, to, { kind, target: recipient.uid, from: from.irc, sender, values: { text } })
    ? undefined
    : PMS_OFF;
}

/** For a user of a network without a link, who has no clone to write to. `name` is `nick` or `nick/network`. */
export function sendPrivately(relay: Relay, from: Site, sender: User, name: string, text: string): void {
  const fail = (why: string) => new TrestleError(`Your message was not delivered: ${why}.`);
  if (!from.config.allow_clientbot_pms) throw fail(PMS_OFF);
  const found = [...neighbours(relay, from, sender)].filter(([{ nick }, { irc }]) =>
    [nick, `${nick}/${irc.name}`].some((one) => irc.toLower(one) === irc.toLower(name)),
  );
  const [first, second] = found;
  if (!first) throw fail(`nobody called ${name} shares a relayed channel with you`);
  if (second)
    throw fail(`say which of these you mean: ${found.map(([{ nick }, site]) => `${nick}/${site.name}`).join(', ')}`);
  const [recipient, to] = first;
  const clone = to.cloneOf(sender);
  let why: string | undefined;
  if (clone) to.irc.proto.message(clone.user.uid, recipient.uid, text);
  else if (to.hostsClones) why = `you are not shown on ${to.name}`;
  else why = tellPrivately(relay, from, sender, to, recipient, 'PM', text);
  if (why) throw fail(why);
}
