import assert from 'node:assert/strict';

const must = (condition, what) => condition || assert.fail(what);

function checkServers({ servers, serverNames, users, me }) {
  must(servers.get(me.sid) === me, 'our own server has gone');
  must(servers.size === serverNames.size, 'the servers and their names differ in number');
  let seated = 0;
  for (const [sid, server] of servers) {
    const { name, uplink } = server;
    must(server.sid === sid && serverNames.get(name) === server, `the server ${sid} is not found by its name`);
    must(server === me || (servers.get(uplink.sid) === uplink && uplink.downlinks.has(server)), `${sid} is adrift`);
    for (const below of server.downlinks)
      must(servers.get(below.sid) === below && below.uplink === server, `${sid} keeps the server ${below.sid}`);
    for (const user of server.users)
      must(users.get(user.uid) === user && user.server === server, `${sid} keeps the user ${user.uid}`);
    seated += server.users.size;
  }
  must(seated === users.size, 'the servers and the table of users differ in number');
}

function checkUsers({ servers, users, nicks, channels, profile }) {
  for (const [uid, user] of users) {
    const { server, nick } = user;
    must(user.uid === uid && servers.get(server.sid) === server && server.users.has(user), `${uid} has no server`);
    const holder = nicks.get(nick);
    must(holder && users.get(holder.uid) === holder, `${uid} is not found by nick`);
    must(profile.fold(holder.nick) === profile.fold(nick), `the nick of ${uid} finds someone else`);
    must(Number.isSafeInteger(user.ts), `${uid} has no timestamp`);
    for (const field of ['nick', 'ident', 'host', 'realhost', 'ip', 'realname', 'away', 'servicesAccount', 'modes'])
      must(typeof user[field] === 'string', `${uid} has no ${field}`);
    must(new Set(user.channels).size === user.channels.size, `${uid} is in a channel twice`);
    for (const channel of user.channels)
      must(channels.get(channel.name) === channel && channel.members.has(uid), `${uid} keeps ${channel.name}`);
  }
}

function checkChannels({ users, channels, profile }, redeclared) {
  for (const channel of channels.values()) {
    const { name, members } = channel;
    must(channels.get(name) === channel, `${name} is not found by its name`);
    must(Number.isSafeInteger(channel.ts) && typeof channel.topic === 'string', `${name} has no timestamp or topic`);
    must(members.size > 0 || channel.hasMode('permanent') || redeclared, `${name} is empty`);
    for (const [uid, status] of members) {
      must(users.get(uid)?.channels.has(channel), `${name} keeps the member ${uid}`);
      must(
        redeclared || profile.channelModes.sortStatus(status) === status,
        `${uid} has the status ${status} in ${name}`,
      );
    }
  }
}

/**
 * Every index agrees with every other, both ways. `nicks` are some that may once have been in use. `redeclared` is
 * whether the IRCd has changed its modes since the burst, which leaves those that are set as they are.
 */
export function checkState(state, { nicks = [], redeclared = false } = {}) {
  checkServers(state);
  checkUsers(state);
  checkChannels(state, redeclared);
  for (const nick of nicks) {
    const holder = state.nicks.get(nick);
    const holds = (user) =>
      state.users.get(user.uid) === user && state.profile.fold(user.nick) === state.profile.fold(nick);
    must(!holder || holds(holder), `the nick ${nick} is kept`);
  }
}

/** An IRCd drops the link over a client whose names it would not allow. */
export function checkClones({ users, profile: { limits } }) {
  for (const { uid, nick, ident, host, origin, internal } of users.values()) {
    if (!origin || !internal) continue;
    const fits = (text, chars, length) =>
      text !== '' && Buffer.byteLength(text) <= length && [...text].every((char) => chars.test(char));
    const hasNick = fits(nick, limits.nickChars, limits.nickLength) && limits.nickFirstChars.test(nick[0]);
    must(hasNick || nick === uid, `a clone has the nick ${nick}`);
    must(fits(ident, limits.identChars, limits.identLength), `a clone has the ident ${ident}`);
    must(fits(host, limits.hostChars, limits.hostLength), `a clone has the host ${host}`);
  }
}

const LINE = /^(?:@[^ ]+ )?((?::[^ :][^ ]* )?[^ :][^ ]*(?: [^ :][^ ]*)*(?: :.*)?)$/s;

/** What is wrong with a line that Trestle has sent, if anything. */
export function lineFault(line, maxBytes) {
  if (/[\r\n\0]/.test(line)) return 'holds a line break';
  const untagged = LINE.exec(line)?.[1];
  if (!untagged) return 'has an empty word';
  return untagged.length > maxBytes ? `is ${untagged.length} bytes long` : undefined;
}
