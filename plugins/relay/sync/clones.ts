import { isIP } from 'node:net';
import type { ModeChange, User } from 'trestle-irc';
import type { Relay } from '../context.ts';
import { seesAddresses } from '../policy/trust.ts';
import type { Clone, Site } from '../state/site.ts';
import { identityOn, SHARED_USER_MODES } from '../translate/identity.ts';
import { legalHost } from '../translate/names.ts';
import { repeatLastWords } from './crossings.ts';
import { freeNick, hasAllowedNick, rename } from './nicks.ts';
import { subserverFor } from './subservers.ts';

/** The newer of two nicks loses a collision, so a clone is dated after anyone whose arrival may cross its own. */
const HEAD_START_SECONDS = 2;

const FEATURE_OF = { host: 'changeOwnHost', ident: 'changeOwnIdent', realname: 'changeOwnRealname' } as const;

export type Aspect = keyof typeof FEATURE_OF | 'modes' | 'away';

export const ASPECTS: readonly Aspect[] = ['host', 'ident', 'realname', 'modes', 'away'];

/** The user's clone on `site`, which is made if there is none. */
export function ensureClone(relay: Relay, site: Site, home: Site, real: User): Clone | undefined {
  const known = site.cloneOf(real);
  if (known || site.heldBack.has(home.name)) return known;
  const { irc } = site;
  const address = seesAddresses(relay, site.name, home) && {
    realhost: legalHost(real.realhost, irc.limits),
    ip: isIP(real.ip) && !real.ip.includes('%') ? real.ip : undefined,
  };
  const user = relay.attempt(site, `introduce ${real.nick} of ${home.name}`, () =>
    irc.proto.spawnClient({
      nick: freeNick(relay, site, home, real),
      ...identityOn(irc, home.irc, real, site.config),
      ...address,
      ts: Math.floor(relay.plugin.now() / 1000) + HEAD_START_SECONDS,
      server: subserverFor(relay, site, home),
      origin: { network: home.name, uid: real.uid },
    }),
  );
  if (!user) return undefined;
  const clone = { user, real, home, nick: user.nick };
  site.add(clone);
  if (real.away) refresh(relay, site, clone, 'away');
  return clone;
}

/** Brings one aspect of a clone in line with its user, as far as the IRCd allows. */
export function refresh(relay: Relay, site: Site, { user, real, home }: Clone, aspect: Aspect): void {
  const { irc } = site;
  relay.attempt(site, `update the ${aspect} of ${user.nick}`, () => {
    if (aspect === 'away') return irc.supports('away') && irc.proto.away(user.uid, real.away);
    const identity = identityOn(irc, home.irc, real, site.config);
    if (aspect !== 'modes')
      return irc.supports(FEATURE_OF[aspect]) && irc.proto.updateClient(user.uid, aspect, identity[aspect]);
    const wrong = SHARED_USER_MODES.filter((mode) => identity.modes.includes(mode) !== user.hasMode(mode));
    // An IRCd lets only opers be hidden, so that mode is set last.
    const changes = wrong.toReversed().map((mode): ModeChange => [(user.hasMode(mode) ? '-' : '+') + mode, null]);
    return changes.length > 0 && irc.proto.mode(user.uid, user.uid, changes);
  });
}

/** Brings all of a clone in line. Returns whether anything differed. */
export function repair(relay: Relay, site: Site, clone: Clone): boolean {
  const { user } = clone;
  const look = () => [user.hostmask, user.realname, user.modes, user.away].join('\n');
  const before = look();
  if (!hasAllowedNick(relay, site, clone)) rename(relay, site, clone);
  for (const aspect of ASPECTS) refresh(relay, site, clone, aspect);
  return look() !== before;
}

export function dismiss(relay: Relay, site: Site, clone: Clone, reason: string): void {
  site.forget(clone);
  if (site.has(clone.user))
    relay.attempt(site, `remove ${clone.nick}`, () => site.irc.proto.quit(clone.user.uid, reason));
  repeatLastWords(relay, site, clone.user);
}

export function dismissIfIdle(relay: Relay, site: Site, clone: Clone | undefined): void {
  if (clone?.user.channels.size === 0) dismiss(relay, site, clone, 'Left all shared channels');
}

/** Takes over the subservers and clones that an earlier copy of the plugin left on `site`. */
export function adopt(relay: Relay, site: Site): void {
  const { irc } = site;
  site.adoptedAt = relay.plugin.now();
  for (const server of irc.servers.values()) {
    if (!server.internal) continue;
    if (server.origin) site.servers.set(server.origin, server);
    for (const user of server.users) {
      if (!user.origin) continue;
      const home = relay.siteOf(user.origin.network);
      const real = home?.irc.users.get(user.origin.uid);
      if (home && real) site.add({ user, real, home, nick: user.nick });
      else relay.attempt(site, `remove ${user.nick}`, () => irc.proto.quit(user.uid, 'Left all shared channels'));
    }
  }
}
