import type { User } from 'trestle-irc';
import { type Actor, actorOf, nameOf, type Relay } from '../context.ts';
import { narrate } from '../narration.ts';
import { objection } from '../policy/authority.ts';
import { mayAnswer } from '../policy/fights.ts';
import { isService, sharesKills } from '../policy/trust.ts';
import type { LiveEnd } from '../state/shared.ts';
import type { Clone, Site } from '../state/site.ts';
import { syncMembers } from '../sync/channels.ts';
import { dismiss } from '../sync/clones.ts';
import { repeatLastWords } from '../sync/crossings.ts';
import { cloneLeft, partClone } from '../sync/members.ts';
import { isTagged, requireTag } from '../sync/nicks.ts';
import { deputyFor, subserverFor } from '../sync/subservers.ts';
import { withoutAddress } from '../translate/identity.ts';
import { botIsOp } from './bot-modes.ts';
import { explainUndo, mayAnswerIn } from './undo.ts';

/** How long a bot's kick may take before it counts as refused. */
const KICK_PATIENCE_SECONDS = 10;

function depart(relay: Relay, home: Site, user: User, text: string): void {
  for (const end of relay.endsOf(home, user))
    narrate(relay, end, 'QUIT', user, { values: { text: withoutAddress(text, user) } });
  removeEverywhere(relay, home, user, text);
}

/** A user has left their network. */
export function removeEverywhere(relay: Relay, home: Site, user: User, text: string): void {
  home.visitors.delete(user.uid);
  for (const { shared } of relay.endsOf(home, user)) shared.agreed.setStatuses(user, []);
  for (const site of relay.liveSites()) {
    const clone = site.cloneOf(user);
    if (clone) dismiss(relay, site, clone, withoutAddress(text, user));
  }
}

function partEverywhere(relay: Relay, from: LiveEnd, user: User, text: string): void {
  narrate(relay, from, 'PART', user, { values: { text } });
  from.shared.agreed.setStatuses(user, []);
  for (const to of from.shared.mirrors()) partClone(relay, to, to.site.cloneOf(user), text);
}

/** Repeats on the other networks a kick that `actor` made on `from`. */
function kickEverywhere(relay: Relay, from: LiveEnd, actor: Actor, user: User, text: string): void {
  narrate(relay, from, 'KICK', actor, { values: { text, target_nick: user.nick } });
  from.shared.agreed.setStatuses(user, []);
  for (const to of from.shared.liveEnds()) {
    const { site } = to;
    const member = site.standIn(user);
    if (to === from || !member || !site.hostsClones || !to.channel?.members.has(member.uid)) continue;
    const source = deputyFor(relay, site, from.site, actor);
    const reason = site.irc.users.has(source) ? text : `(${nameOf(actor)}) ${text}`;
    relay.attempt(site, `kick ${member.nick} from ${to.name}`, () =>
      site.irc.proto.kick(source, to.name, member.uid, reason),
    );
    const clone = site.cloneOf(user);
    if (clone) cloneLeft(relay, to, clone);
  }
}

/** The end where a clone's user really is, if they are still in the channel. */
function originOf(end: LiveEnd, { home, real }: Clone): LiveEnd | undefined {
  const from = end.shared.endOn(home.name);
  return from?.isLive() && home.has(real) && from.channel?.members.has(real.uid) ? from : undefined;
}

function rejoin(relay: Relay, end: LiveEnd, clone: Clone): void {
  const from = originOf(end, clone);
  if (from) syncMembers(relay, from, [clone.real], [end]);
}

/** Where a bot can kick, its kick comes back as an event and is shown then. Otherwise the clone returns. */
function requestKick(relay: Relay, end: LiveEnd, actor: Actor, clone: Clone, text: string): void {
  const from = originOf(end, clone);
  if (!from) return;
  const { irc } = from.site;
  if (botIsOp(from) && irc.supports('kick')) {
    relay.attempt(from.site, `kick ${clone.real.nick}`, () =>
      irc.proto.kick(irc.sid, from.name, clone.real.uid, `(${nameOf(actor)}) ${text}`),
    );
    relay.plugin.after(KICK_PATIENCE_SECONDS, () => end.isLive() && rejoin(relay, end, clone));
  } else if (mayAnswerIn(relay, end, actor, `${from.network} ${clone.real.uid}`, 'the members')) {
    rejoin(relay, end, clone);
    explainUndo(relay, end, actor, `kick of ${clone.nick}`, `the bot on ${from.network} cannot kick`);
  }
}

function cloneKicked(relay: Relay, end: LiveEnd, actor: Actor, clone: Clone, text: string): void {
  const { site } = end;
  const { real, home } = clone;
  const why = objection(relay, end, actor, { kind: 'kick', user: real });
  if (why) {
    const what = `${nameOf(actor)} keeps kicking ${clone.nick} from ${end.label}`;
    const key = `${end.name} ${home.name} ${real.uid}`;
    if (mayAnswer(relay, { site, key, what, home: end.shared.home })) {
      rejoin(relay, end, clone);
      explainUndo(relay, end, actor, `kick of ${clone.nick}`, why);
    }
  } else if (!home.hostsClones) requestKick(relay, end, actor, clone, text);
  else kickEverywhere(relay, end, actor, real, text);
  cloneLeft(relay, end, clone);
}

function cloneKilled(relay: Relay, site: Site, actor: Actor, clone: Clone, text: string): void {
  const { real, home } = clone;
  site.forget(clone);
  repeatLastWords(relay, site, clone.user);
  if (!home.live || !home.has(real)) return;
  // Services that kill an untagged clone are guarding a registered nick.
  const isCollision = actor.kind === 'server' || (isService(site.irc, actor) && !isTagged(relay, site, clone));
  const mayCross = !isCollision && home.hostsClones;
  const reason = `${text} on ${site.name}`;
  if (mayCross && sharesKills(relay, site, home)) {
    relay.attempt(home, `kill ${real.nick}`, () =>
      home.irc.proto.kill(subserverFor(relay, home, site), real.uid, reason),
    );
    if (!home.has(real)) {
      depart(relay, home, real, reason);
      return;
    }
  }
  const staying = relay.endsOf(home, real).flatMap(({ shared }) => {
    const end = shared.endOn(site.name);
    if (!end?.isLive()) return [];
    if (!mayCross || objection(relay, end, actor, { kind: 'kick', user: real })) return [end];
    kickEverywhere(relay, end, actor, real, reason);
    return [];
  });
  const what = `${nameOf(actor)} keeps killing ${clone.nick} on ${site.name}`;
  if (staying.length === 0 || !mayAnswer(relay, { site, key: `kill ${home.name} ${real.uid}`, what })) return;
  requireTag(site, real);
  for (const end of staying) rejoin(relay, end, clone);
}

export function followDepartures(relay: Relay): void {
  const { plugin } = relay;

  plugin.addHook('PART', (irc, source, _command, { channels, text }) => {
    for (const end of channels.flatMap((name) => relay.endAt(irc, name) ?? [])) {
      const user = end.site.visitors.get(source);
      const clone = end.site.cloneWithUid(source);
      if (clone) rejoin(relay, end, clone);
      else if (user) partEverywhere(relay, end, user, text);
    }
  });

  plugin.addHook('KICK', (irc, source, _command, { channel, target, text }) => {
    const end = relay.endAt(irc, channel);
    if (!end) return;
    const actor = actorOf(irc, source);
    const user = end.site.visitors.get(target);
    const clone = end.site.cloneWithUid(target);
    if (clone) cloneKicked(relay, end, actor, clone, text);
    else if (!user) return;
    // A network's own user cannot be made to rejoin, so a kick that claim forbids shows elsewhere as a part.
    else if (objection(relay, end, actor, { kind: 'kick', user }))
      partEverywhere(relay, end, user, `Removed on ${irc.name}`);
    else kickEverywhere(relay, end, actor, user, text);
  });

  function left(site: Site | undefined, actor: Actor, user: User, text: string): void {
    const clone = site?.cloneWithUid(user.uid);
    if (site && clone) cloneKilled(relay, site, actor, clone, text);
    else if (site?.visitors.has(user.uid)) depart(relay, site, user, text);
  }

  plugin.addHook('QUIT', (irc, _source, _command, { userdata, text }) =>
    left(relay.siteOf(irc.name), userdata.server, userdata, text),
  );
  plugin.addHook('KILL', (irc, source, _command, { userdata, text }) =>
    left(relay.siteOf(irc.name), actorOf(irc, source), userdata, text),
  );
}
