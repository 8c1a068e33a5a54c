import type { Irc } from 'trestle-irc';
import type { Relay } from '../context.ts';
import { narrate } from '../narration.ts';
import { mayAnswer } from '../policy/fights.ts';
import { type Clone, isReal, type Site } from '../state/site.ts';
import { recheckIgnores } from '../sync/channels.ts';
import { type Aspect, refresh } from '../sync/clones.ts';
import { giveUpNick, rename } from '../sync/nicks.ts';

function yieldNick(relay: Relay, site: Site, clone: Clone): void {
  const what = `The clone of ${clone.real.nick} of ${clone.home.name} keeps losing its nick on ${site.name}`;
  if (!mayAnswer(relay, { site, key: `nick ${clone.user.uid}`, what })) return;
  giveUpNick(relay, site, clone);
  rename(relay, site, clone);
}

export function followUsers(relay: Relay): void {
  const { plugin } = relay;

  function changed(irc: Irc, uid: string, aspect?: Aspect | 'nick', oldnick = ''): void {
    const home = relay.siteOf(irc.name);
    const user = irc.users.get(uid);
    if (!home || !isReal(user) || !relay.table.hasEndsOn(irc) || user.channels.size === 0) return;
    // First, so that someone who has just become ignored is not seen to change.
    if (aspect !== 'away') for (const end of relay.endsOf(home, user)) recheckIgnores(relay, end, user);
    for (const end of oldnick ? relay.endsOf(home, user) : [])
      narrate(relay, end, 'NICK', user, { values: { sender: oldnick, oldnick, newnick: user.nick } });
    for (const site of relay.liveSites()) {
      if (aspect === 'nick') site.lostNicks.delete(user);
      const clone = site.cloneOf(user);
      if (clone && aspect === 'nick') rename(relay, site, clone);
      else if (clone && aspect && aspect !== 'nick') refresh(relay, site, clone, aspect);
    }
  }

  /** A user's line crossed the one that gave a clone the same nick. The clone moves before the IRCd has to choose. */
  function makeWay(irc: Irc, uid: string, nick: string): void {
    const site = relay.siteOf(irc.name);
    const clone = site?.cloneWithNick(nick);
    if (site && clone && clone.user.uid !== uid) yieldNick(relay, site, clone);
  }

  plugin.addHook('UID', (irc, _source, _command, { uid, nick }) => makeWay(irc, uid, nick));

  plugin.addHook('NICK', (irc, source, _command, { newnick, oldnick }) => {
    const site = relay.siteOf(irc.name);
    const clone = site?.cloneWithUid(source);
    if (clone) site?.renamed(clone);
    makeWay(irc, source, newnick);
    changed(irc, source, 'nick', oldnick);
  });

  for (const name of ['SAVE', 'SVSNICK'] as const) {
    plugin.addHook(name, (irc, _source, _command, { target }) => {
      const site = relay.siteOf(irc.name);
      const clone = site?.cloneWithUid(target);
      if (site && clone) yieldNick(relay, site, clone);
      else changed(irc, target, 'nick');
    });
  }

  plugin.addHook('AWAY', (irc, source) => changed(irc, source, 'away'));
  plugin.addHook('CHGHOST', (irc, _source, _command, { target }) => changed(irc, target, 'host'));
  plugin.addHook('CHGIDENT', (irc, _source, _command, { target }) => changed(irc, target, 'ident'));
  plugin.addHook('CHGNAME', (irc, _source, _command, { target }) => changed(irc, target, 'realname'));
  plugin.addHook('MODE', (irc, _source, _command, { target }) => changed(irc, target, 'modes'));
  plugin.addHook('CLIENT_SERVICES_LOGIN', (irc, source) => changed(irc, source));
}
