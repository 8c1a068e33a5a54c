import {
  addMember,
  addServer,
  addUser,
  COMMON_HANDLERS,
  demand,
  formatModes,
  HUB,
  ignore,
  PLAUSIBLE_TS,
  parseModes,
  SAVED_TS,
  setHost,
  setIdent,
  settingsOf,
} from './common.ts';

function capabLines({ statuses, lists, params, flags, extbans, limits, caseMapping }) {
  const modes = [
    ...Object.entries(statuses).map(([name, [letter, prefix, rank]]) => `prefix:${rank}:${name}=${prefix}${letter}`),
    ...Object.entries(lists).map(([name, letter]) => `list:${name}=${letter}`),
    ...Object.entries(params).map(([name, letter]) => `${name === 'key' ? 'param' : 'param-set'}:${name}=${letter}`),
    ...Object.entries(flags).map(([name, letter]) => `simple:${name}=${letter}`),
  ];
  const values = { ...limits, CHANMAX: 64, MAXKICK: 255, MAXAWAY: 200, MAXREAL: 128, CASEMAPPING: caseMapping };
  return [
    'CAPAB START 1205',
    `CAPAB CHANMODES :${modes.join(' ')}`,
    'CAPAB USERMODES :simple:invisible=i simple:oper=o',
    `CAPAB CAPABILITIES :${Object.entries({ ...values, EXTBANS: extbans })
      .map((pair) => pair.join('='))
      .join(' ')}`,
    'CAPAB END',
  ];
}

/** In a merge, an argument counts only if it is lower than the one that is set. */
function applyModes(net, channel, changes, merge) {
  for (const change of changes) {
    const { letter, name, argument } = change;
    const held = channel.settings.get(letter);
    if (merge && held && argument && !(name === 'limit' ? Number(argument) < Number(held) : argument < held)) continue;
    net.applyMode(channel, change);
  }
}

function lowerTs(net, channel, ts) {
  net.lowerTs(channel, ts);
  Object.assign(channel, { topic: '', topicTs: 0, setter: '' });
}

const handlers = {
  ...COMMON_HANDLERS,
  BURST: ignore,
  ENDBURST: (net, source) => Object.assign(net.servers.get(source), { bursting: false }),
  SINFO: ignore,
  METADATA: ignore,
  OPERTYPE: ignore,
  MODE: ignore,
  SNONOTICE: ignore,
  PING: (net, source) => net.send(`:${HUB} PONG ${source}`),
  SERVER: (net, _source, [name, sid, ...rest]) =>
    addServer(net, name, sid, { bursting: rest.some((word) => word.startsWith('burst=')) }),

  UID: (net, source, [uid, ts, nick, realhost, host, ident, ip, , , realname]) =>
    addUser(net, source, { uid, realhost, host, ident, ip, realname }, nick, ts),
  FHOST: (net, source, [host]) => setHost(net, net.users.get(source), host),
  FIDENT: (net, source, [ident]) => setIdent(net, net.users.get(source), ident),
  KILL(net, _source, [uid, text]) {
    if (net.users.get(uid)?.ours) net.send(`:${uid} QUIT :${text}`);
    net.removeUser(uid);
  },

  FJOIN(net, source, [name, age, ...rest]) {
    const ts = Number(age);
    demand(ts >= PLAUSIBLE_TS, 'absurd timestamp');
    const channel = net.channel(name) ?? net.addChannel(name, ts);
    if (ts > channel.ts && !net.servers.get(source).bursting) announce.channel(net, channel);
    if (ts < channel.ts) lowerTs(net, channel, ts);
    const counts = ts === channel.ts;
    // The limit on modes in a line is for FMODE.
    const changes = parseModes(net, rest.slice(0, -1), Infinity);
    if (counts) applyModes(net, channel, changes, true);
    for (const entry of rest.at(-1).split(' ')) {
      const [status, uid, id] = entry.split(/[,:]/);
      demand(net.known.has(uid), 'unknown member');
      if (net.users.has(uid)) addMember(net, channel, uid, counts ? status : '', id);
    }
    // A real server would keep this empty channel until someone has passed through it.
    if (channel.members.size === 0) net.leave(channel);
  },
  IJOIN(net, source, [name, id, ts, status = '']) {
    const channel = net.channel(name);
    if (!channel) net.send(`:${HUB} RESYNC ${name}`);
    else if (!channel.members.has(source)) addMember(net, channel, source, Number(ts) <= channel.ts ? status : '', id);
  },
  RESYNC: (net, _source, [name]) => net.channel(name) && announce.channel(net, net.channel(name)),
  KICK(net, _source, [name, uid, ...rest]) {
    const member = net.channel(name)?.members.get(uid);
    if (member && (rest.length < 2 || rest[0] === String(member.id))) net.leave(net.channel(name), uid);
  },
  FMODE(net, source, [name, age, ...words]) {
    const [channel, changes] = [net.channel(name), parseModes(net, words)];
    if (Number(age) <= channel?.ts)
      applyModes(net, channel, changes, !net.users.has(source) && Number(age) === channel.ts);
  },
  FTOPIC(net, source, [name, age, time, ...rest]) {
    const [channel, topic, topicTs] = [net.channel(name), rest.at(-1), Number(time)];
    demand(Buffer.byteLength(topic) <= net.dialect.limits.MAXTOPIC, 'topic too long');
    if (!channel || channel.ts < Number(age) || topicTs < channel.topicTs) return;
    if (topicTs === channel.topicTs && channel.topic > topic) return;
    Object.assign(channel, { topic, topicTs, setter: rest.length > 1 ? rest[0] : source });
  },
};

const announce = {
  greeting: ({ dialect }) => capabLines(dialect),
  burstStart(net) {
    net.send(`SERVER ${net.hubName} linkpass 0 ${HUB} :Simulated`);
    net.send(`:${HUB} BURST ${net.now()}`);
  },
  burstEnd: (net, sid) => net.send(`:${sid} ENDBURST`),
  server: (net, sid, name) => net.send(`:${HUB} SERVER ${name} ${sid} :Leaf`),
  split: (net, sid) => net.send(`:${HUB} SQUIT ${sid} :Split`),

  user(net, { uid, ts, nick, realhost, host, ident, ip, realname, oper }) {
    net.send(`:${uid.slice(0, 3)} UID ${uid} ${ts} ${nick} ${realhost} ${host} ${ident} ${ip} ${ts} +i :${realname}`);
    if (oper) net.send(`:${uid} OPERTYPE :Admin`);
  },
  nick: (net, { uid, nick, ts }) => net.send(`:${uid} NICK ${nick} ${ts}`),
  away: (net, { uid, away }) => net.send(`:${uid} AWAY${away && ` ${net.now()} :${away}`}`),
  identity: (net, user, field) => net.send(`:${user.uid} ${field === 'host' ? 'FHOST' : 'FIDENT'} ${user[field]}`),
  kill: (net, source, { uid }, text) => net.send(`:${source} KILL ${uid} :${text}`),
  forceNick: (net, { uid }, nick) => net.send(`:${HUB} SVSNICK ${uid} ${nick} ${net.now()}`),
  /** InspIRCd asks the server's own uplink to split it off. */
  squit: (net, source, sid) => net.send(`:${source} RSQUIT ${net.servers.get(sid).name} :Go away`),

  members(net, sid, channel, uids) {
    const entry = (uid) =>
      `${[...'yqohv'].filter((letter) => channel.members.get(uid).status.has(letter)).join('')},${uid}:${channel.members.get(uid).id}`;
    net.send(`:${sid} FJOIN ${channel.name} ${channel.ts} ${settingsOf(channel)} :${uids.map(entry).join(' ')}`);
  },
  channel(net, channel) {
    const { name, ts, topic, topicTs, setter } = channel;
    announce.members(net, HUB, channel, [...channel.members.keys()]);
    if (topicTs) net.send(`:${HUB} FTOPIC ${name} ${ts} ${topicTs} ${setter} :${topic}`);
    const entries = channel.lists.map(({ letter, mask }) => ({ adding: true, letter, argument: mask }));
    while (entries.length > 0) announce.modes(net, HUB, channel, entries.splice(0, net.dialect.limits.MAXMODES));
  },
  creation: (net, uid, channel) => announce.members(net, uid.slice(0, 3), channel, [uid]),
  join: (net, uid, channel) => net.send(`:${uid} IJOIN ${channel.name} ${channel.members.get(uid).id}`),
  kick: (net, uid, channel, target) =>
    net.send(`:${uid} KICK ${channel.name} ${target} ${channel.members.get(target).id} :Out`),
  modes: (net, uid, { name, ts }, changes) => net.send(`:${uid} FMODE ${name} ${ts} ${formatModes(changes)}`),
  topic: (net, uid, { name, ts, topicTs, topic }) => net.send(`:${uid} FTOPIC ${name} ${ts} ${topicTs} :${topic}`),
};

/** InspIRCd 3. */
export const inspircd = {
  link: { protocol: 'inspircd', target_version: 'insp3' },
  nickSyntax: /^[A-}][A-}0-9/-]*$/,
  handlers,
  announce,
  lowerTs,
  listsAreCaseSensitive: true,

  /** Returns the name and SID of the server that links, once it has said them. */
  register: (_net, command, params) => command === 'SERVER' && { name: params[0], sid: params[3] },

  /** A server carries these out even if their sender has just gone. */
  onGoneSender(net, source, params, command) {
    if (['FMODE', 'MODE', 'KICK', 'KILL'].includes(command)) handlers[command](net, source, params, command);
  },

  /** A user may change a topic only if it is at least a second old. */
  refusesTopic: (net, { topicTs }) => topicTs >= net.now(),

  isSamePerson: (a, b) => a.ident === b.ident && a.ip === b.ip,
  loseNick(net, loser) {
    net.send(`:${HUB} SAVE ${loser.uid} ${loser.ts}`);
    Object.assign(loser, { nick: loser.uid, ts: SAVED_TS });
  },

  knowsMask: ({ dialect }, mask) => mask[1] !== ':' || dialect.extbans.includes(mask[0]),
  toSharedMask: (mask) => mask,
  toLocalMask: (mask) => mask,
};
