import { isIP } from 'node:net';
import { isPlausibleTimestamp } from '../../state/timestamps.ts';
import { nameOf, type Server } from '../../state/views.ts';
import type { Checks } from './checks.ts';
import { defaultAddress } from './client-address.ts';
import { introduceAsNoTwin, losingTs, renameAsNoTwin } from './collisions.ts';
import type { Operations } from './operations.ts';

const UID_CHARS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789';

function usualUid(server: Server, serial: number): string {
  let tail = '';
  for (let rest = serial; tail.length < 6; rest = Math.floor(rest / UID_CHARS.length)) {
    tail = UID_CHARS.charAt(rest % UID_CHARS.length) + tail;
  }
  return server.sid + tail;
}

const CAPABILITY_OF = {
  host: ['changeOwnHost', 'changeHost'],
  ident: ['changeOwnIdent', 'changeIdent'],
  realname: ['changeOwnRealname', 'changeRealname'],
} as const;

export function clientOperations(
  checksForLink: () => Checks,
): Pick<Operations, 'spawnClient' | 'quit' | 'kill' | 'nick' | 'away' | 'updateClient'> {
  function freeUid({ link }: Checks, server: Server): string {
    for (;;) {
      const uid = (link.dialect.makeUid ?? usualUid)(server, link.clientSerial.next++);
      if (!link.users.has(uid)) return uid;
    }
  }

  return {
    spawnClient(client) {
      const checks = checksForLink();
      const { link } = checks;
      const encode = checks.encoder('spawnClient');
      const server = checks.ownServer(client.server ?? link.me.sid);
      const nick = checks.nick(client.nick);
      const host = checks.host(client.host ?? server.name);
      const { ip = defaultAddress(server.name, nick), secure, ts, opertype, origin, mayCollide = false } = client;
      if (!isIP(ip) || ip.includes('%')) checks.refuse('The ip of a client must be an IPv4 or IPv6 address');
      const modes = [...(client.modes ?? []), ...(secure ? ['ssl'] : [])]
        .map((name) => link.userModes.get(name))
        .filter((mode) => mode?.kind === 'flag');
      const ident = checks.ident(client.ident ?? 'trestle');
      const realhost = checks.host(client.realhost ?? host);
      // A parameter cannot start with a colon.
      const address = ip.startsWith(':') ? `0${ip}` : ip;
      const usualTs = origin ? losingTs(link, { ident, host, realhost, ip: address }, nick) : link.now();
      const user = link.events.user(server, {
        uid: freeUid(checks, server),
        nick,
        ts: isPlausibleTimestamp(ts, link.now()) ? ts : usualTs,
        ident,
        host,
        realhost,
        ip: address,
        realname: checks.text(client.realname ?? '', server, '', link.limits.realnameLength) || nick,
        modes: modes.map((mode) => mode?.letter).join(''),
        opertype: opertype && checks.text(opertype, server, '', 100),
        origin,
        secure,
      });
      if (origin && user.linkTs >= link.now()) introduceAsNoTwin(link, user, mayCollide, () => encode(user));
      else encode(user);
      return user;
    },

    quit(uid, reason) {
      const checks = checksForLink();
      const encode = checks.encoder('quit');
      const user = checks.ownUser(uid);
      const text = checks.text(reason, user, '');
      checks.link.events.quit(user, text);
      encode(user, text);
    },

    kill(sourceId, targetId, reason) {
      const checks = checksForLink();
      const source = checks.ownActor(sourceId);
      const target = checks.user(targetId);
      // Leave room for the path or wrapper that the encoder adds.
      const text = checks.text(reason, source, target.hostmask + checks.link.me.name) || 'No reason given';
      const quitText = `Killed (${nameOf(source)} (${text}))`;
      const [quit, kill] = [checks.encoder('quit'), checks.encoder('kill')];
      checks.link.events.kill(source, target, quitText);
      // The uplink would take a KILL of our own client for one sent in the wrong direction.
      if (target.internal) quit(target, quitText);
      else kill(source, target, text);
    },

    nick(uid, nick) {
      const checks = checksForLink();
      const { link } = checks;
      const encode = checks.encoder('nick');
      const user = checks.ownUser(uid);
      const oldNick = user.nick;
      if (nick === oldNick) return;
      checks.nick(nick, user);
      const usualTs = user.origin ? losingTs(link, user, nick) : link.now();
      // Each new nick gets a different timestamp, so that a late SAVE for an earlier nick is not applied to it.
      const ts = usualTs < link.now() ? usualTs : Math.max(usualTs, user.linkTs + 1);
      const rename = () => {
        link.events.nick(user, nick, ts);
        encode(user, oldNick);
      };
      if (user.origin && ts >= link.now()) renameAsNoTwin(link, user, nick, rename);
      else rename();
    },

    away(uid, reason) {
      const checks = checksForLink();
      const encode = checks.encoder('away');
      const user = checks.ownUser(uid);
      const text = checks.text(reason, user, '', checks.link.limits.awayLength);
      if (text === user.away) return;
      checks.link.events.away(user, text);
      encode(user);
    },

    updateClient(targetId, field, wanted) {
      const checks = checksForLink();
      const { link } = checks;
      const encode = checks.encoder('updateClient');
      const user = checks.user(targetId);
      checks.require(CAPABILITY_OF[field][user.internal ? 0 : 1]);
      const value =
        field === 'realname'
          ? checks.text(wanted, link.me, '', link.limits.realnameLength) || user.nick
          : checks[field](wanted);
      if (value === user[field]) return;
      const fault = link.dialect.updateFault?.(user, field, value);
      if (fault) checks.refuse(fault);
      link.events.update(user.internal ? user : link.me, user, field, value);
      encode(user, field);
    },
  };
}
