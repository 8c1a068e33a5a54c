import { TrestleError, type User } from 'trestle-irc';
import type { Relay } from '../context.ts';
import type { Clone, Site } from '../state/site.ts';
import { nickChoices } from '../translate/names.ts';

/** After this many lost nicks a clone starts again from the first tagged one. */
const MAX_LOST = 16;

function choices(_relay: Relay, site: Site, home: Site, real: User): Generator<string> {
  const { separator, use_unidecode } = site.config;
  return nickChoices(real, home.name, { limits: site.irc.limits, separator, transliterate: use_unidecode });
}

/** The nicks that a clone may have here, best first. */
function* allowedNicks(relay: Relay, site: Site, home: Site, real: User): Generator<string> {
  const { tag_nicks, forcetag_nicks } = site.config;
  const mustTag = (nick: string) =>
    tag_nicks ||
    site.irc.limits.reservedNicks.includes(nick.toLowerCase()) ||
    [...forcetag_nicks, ...relay.plugin.config.forcetag_nicks].some((glob) => site.irc.matchText(glob, nick));
  const lost = site.lostNicks.get(real) ?? 0;
  let place = 0;
  for (const nick of choices(relay, site, home, real)) {
    if (place >= lost && (place > 0 || !mustTag(nick))) yield nick;
    place++;
  }
}

export function freeNick(relay: Relay, site: Site, home: Site, real: User, clone?: User): string {
  for (const nick of allowedNicks(relay, site, home, real))
    if ((site.irc.findUser(nick) ?? clone) === clone) return nick;
  throw new TrestleError(`No nick is free for ${real.nick} of ${home.name}.`);
}

/** Gives a clone the best nick that is free. */
export function rename(relay: Relay, site: Site, clone: Clone): void {
  const { user, home, real } = clone;
  if (!site.has(user)) return;
  relay.attempt(site, `rename ${clone.nick}`, () =>
    site.irc.proto.nick(user.uid, freeNick(relay, site, home, real, user)),
  );
  site.renamed(clone);
}

export function hasAllowedNick(relay: Relay, site: Site, { user, home, real }: Clone): boolean {
  for (const nick of allowedNicks(relay, site, home, real)) if (nick === user.nick) return true;
  return false;
}

export function isTagged(relay: Relay, site: Site, { nick, home, real }: Clone): boolean {
  return choices(relay, site, home, real).next().value !== nick;
}

/** From now on the clone is tagged, until its user changes nick. */
export function requireTag(site: Site, real: User): void {
  site.lostNicks.set(real, site.lostNicks.get(real) ?? 1);
}

/** The clone will not try its present nick again, nor a better one. */
export function giveUpNick(relay: Relay, site: Site, { nick, home, real }: Clone): void {
  const place = [...choices(relay, site, home, real)].indexOf(nick);
  site.lostNicks.set(real, place > 0 && place < MAX_LOST ? place + 1 : 1);
}
