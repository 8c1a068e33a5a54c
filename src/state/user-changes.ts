import { setAccepted } from './accept-lists.ts';
import { type ChangeContext, serverRecord, userRecord } from './change-context.ts';
import { copyString } from './copy-string.ts';
import type { Arrival } from './event-payloads.ts';
import type { Events } from './events.ts';
import type { ModeChange } from './modes.ts';
import { DEFAULT_OPERTYPE, type UserRecord } from './records.ts';
import { requireWord } from './state.ts';
import { isPlausibleTimestamp } from './timestamps.ts';
import type { Actor, Server, User } from './views.ts';

/** The nick timestamp of a user who lost a collision, on every IRCd that has SAVE. */
const SAVED_TS = 100;
/** With this, a clone still loses most collisions where a protocol module sends `ts` and not `linkTs`. */
const CLONE_TS_MARGIN = 2;

type UserEvents = Pick<
  Events,
  | 'user'
  | 'nick'
  | 'save'
  | 'svsnick'
  | 'requestRefused'
  | 'quit'
  | 'kill'
  | 'away'
  | 'update'
  | 'oper'
  | 'servicesLogin'
  | 'tls'
  | 'accept'
> & { userModes(source: Actor, user: User, changes: readonly ModeChange[]): ModeChange[] };

function arrivalOn(server: Server): Arrival {
  if (server.internal) return 'spawned';
  // A server that ended its own burst long ago may still arrive within that of a server nearer to us.
  for (let hop: Server | undefined = server; hop; hop = hop.uplink) if (hop.bursting) return 'netjoin';
  return 'connected';
}

export function userChanges({ state, emit, now, partialView }: ChangeContext): UserEvents {
  function applyModes(sourceId: string, user: UserRecord, changes: readonly ModeChange[]): ModeChange[] {
    const applied: ModeChange[] = [];
    for (const change of changes) {
      const adding = change[0].startsWith('+');
      const letter = change[0].slice(1);
      const changesArgument = adding && change[1] !== null;
      if (user.modes.includes(letter) === adding && !changesArgument) continue;
      user.modes = state.sortedModes(adding ? user.modes + letter : user.modes.replace(letter, ''));
      user.revision++;
      applied.push(change);
    }
    if (applied.length > 0)
      emit(sourceId, 'MODE', { target: user.uid, modes: applied, channeldata: undefined, ts: now() });
    return applied;
  }

  /** A clone's `linkTs` is no real time, so plugins are given one. Returns `user.ts`. */
  function correctTs(user: UserRecord): number {
    if (user.origin && user.ts > now() && !isPlausibleTimestamp(user.ts, now())) user.ts = now() + CLONE_TS_MARGIN;
    return user.ts;
  }

  function setOpertype(user: UserRecord, opertype: string): void {
    if (user.opertype === opertype) return;
    user.opertype = copyString(opertype);
    user.revision++;
    if (opertype) emit(user.uid, 'CLIENT_OPERED', { text: opertype, ts: now() });
  }

  return {
    user(server, fields) {
      const user = state.addUser(serverRecord(state, server), fields);
      const { uid, nick, ident, host, realhost, ip } = fields;
      const ts = correctTs(user);
      const { secure, opertype, servicesAccount } = user;
      const arrival = partialView && !server.internal ? 'seen' : arrivalOn(server);
      emit(server.sid, 'UID', { uid, nick, ident, host, realhost, ip, secure, arrival, ts });
      if (opertype) emit(uid, 'CLIENT_OPERED', { text: opertype, ts });
      if (servicesAccount) emit(uid, 'CLIENT_SERVICES_LOGIN', { text: servicesAccount, ts });
      return user;
    },

    accept: (user, client, accepted) => setAccepted(user, client.uid, accepted),

    nick(view, newnick, linkTs) {
      const user = userRecord(state, view);
      const oldnick = user.nick;
      state.rename(user, newnick, linkTs);
      const ts = correctTs(user);
      if (newnick !== oldnick) emit(user.uid, 'NICK', { newnick, oldnick, ts });
    },

    save(source, view, ts) {
      const user = userRecord(state, view);
      const oldnick = user.nick;
      if (oldnick === user.uid || (ts !== undefined && ts !== user.linkTs && ts !== user.ts)) return;
      state.rename(user, user.uid, SAVED_TS);
      emit(source.id, 'SAVE', { target: user.uid, oldnick, ts: SAVED_TS });
    },

    svsnick(source, user, newnick) {
      emit(source.id, 'SVSNICK', { target: user.uid, newnick, ts: now() });
    },

    requestRefused(source, user, text) {
      emit(source.id, 'REQUEST_REFUSED', { target: user.uid, text, ts: now() });
    },

    quit(user, text) {
      state.removeUser(userRecord(state, user));
      emit(user.uid, 'QUIT', { text, userdata: user, ts: now() });
    },

    kill(source, user, text) {
      state.removeUser(userRecord(state, user));
      emit(source.id, 'KILL', { target: user.uid, text, userdata: user, ts: now() });
    },

    away(view, text) {
      const user = userRecord(state, view);
      if (user.away === text) return;
      user.away = copyString(text);
      emit(user.uid, 'AWAY', { text, ts: now() });
    },

    update(source, view, field, value) {
      const user = userRecord(state, view);
      if (user[field] === value) return;
      if (field !== 'realname') requireWord(field, value);
      state.change(user, field, value);
      const target = user.uid;
      if (field === 'host') emit(source.id, 'CHGHOST', { target, newhost: value, ts: now() });
      else if (field === 'ident') emit(source.id, 'CHGIDENT', { target, newident: value, ts: now() });
      else if (field === 'realname') emit(source.id, 'CHGNAME', { target, newgecos: value, ts: now() });
    },

    userModes(source, view, changes) {
      const user = userRecord(state, view);
      const applied = applyModes(source.id, user, changes);
      setOpertype(user, user.isOper ? user.opertype || DEFAULT_OPERTYPE : '');
      return applied;
    },

    oper(view, opertype) {
      const user = userRecord(state, view);
      applyModes(user.uid, user, [[`+${state.profile.userModes.letterOf('oper') ?? 'o'}`, null]]);
      setOpertype(user, opertype || DEFAULT_OPERTYPE);
    },

    servicesLogin(view, account) {
      const user = userRecord(state, view);
      if (user.servicesAccount === account) return;
      user.servicesAccount = copyString(account);
      user.revision++;
      emit(user.uid, 'CLIENT_SERVICES_LOGIN', { text: account, ts: now() });
    },

    tls(view, fingerprint) {
      const user = userRecord(state, view);
      const certfp = fingerprint.toLowerCase();
      if (user.secure && user.certfp === certfp) return;
      user.secure = true;
      user.certfp = copyString(certfp);
      user.revision++;
      emit(user.uid, 'CLIENT_TLS', { certfp, ts: now() });
    },
  };
}
