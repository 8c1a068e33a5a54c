import {
  addMember,
  addServer,
  addUser,
  COMMON_HANDLERS,
  demand,
  formatModes,
  HUB,
  ignore,
  isHigher,
  message,
  PLAUSIBLE_TS,
  parseModes,
  rename,
  SAVED_TS,
  setHost,
  setIdent,
  settingsOf,
  sidOf,
} from './common.ts';

const CAPABS = 'BAN CHW CLUSTER EBMASK ECHO ENCAP EOPMOD EUID EX IE KLN KNOCK MLOCK QS RSFNC SAVE SERVICES TB UNKLN';
const LETTERS = { '@': 'o', '+': 'v' };
const IDENT_LENGTH = 10;

/** Runs `handler` with the channel that parameter `index` names, or else answers that there is none. */
const withChannel = (index, handler) => (net, source, params) => {
  const channel = net.channel(params[index]);
  if (channel) handler(net, source, params, channel);
  else net.send(`:${HUB} 403 ${source} ${params[index]} :No such channel`);
};

/** Unlike the others, Solanum judges a remote user's message by the channel's modes. */
function judgedMessage(net, source, params, command) {
  const [target, text] = params;
  const channel = net.channel(target);
  const status = channel?.members.get(source)?.status;
  const isStopped = channel?.settings.has('m') ? !status?.size : !status && channel?.settings.has('n');
  if (!isStopped || !net.users.has(source)) return message(net, source, params, command);
  net.stop(text);
  if (command === 'PRIVMSG') net.send(`:${HUB} 404 ${source} ${target} :Cannot send to nick/channel`);
}

function setTopic(net, channel, topic, topicTs, setter) {
  demand(Buffer.byteLength(topic) <= net.dialect.limits.MAXTOPIC, 'topic too long');
  Object.assign(channel, topic ? { topic, topicTs, setter } : { topic, topicTs: 0, setter: '' });
}

const handlers = {
  ...COMMON_HANDLERS,
  SVINFO: ignore,
  OPER: ignore,
  MODE: ignore,
  PRIVMSG: judgedMessage,
  NOTICE: judgedMessage,
  SID(net, _source, [name, , sid]) {
    addServer(net, name, sid);
    net.send(`:${HUB} PING ${net.hubName} ${sid}`);
  },
  PING(net, source, [, target = HUB]) {
    const sid = [HUB, net.hubName].includes(target) ? HUB : sidOf(net, target);
    if (sid) net.send(`:${sid} PONG ${net.servers.get(sid)?.name ?? net.hubName} :${source}`);
  },
  ENCAP(net, source, [, command, text]) {
    if (command === 'GCAP') net.servers.get(source).canSave = text.split(' ').includes('SAVE');
  },

  EUID: (net, source, [nick, , ts, , ident, host, ip, uid, realhost, , realname]) =>
    addUser(net, source, { uid, realhost: realhost === '*' ? host : realhost, host, ident, ip, realname }, nick, ts),
  NICK(net, source, params) {
    // A change to the nick that a user already has does not even set the timestamp.
    if (net.users.get(source).nick !== params[0]) rename(net, source, params);
  },
  CHGHOST: (net, _source, [uid, host]) => setHost(net, net.users.get(uid), host),
  SIGNON(net, source, [nick, ident, host, ts]) {
    const user = net.users.get(source);
    setIdent(net, user, ident);
    setHost(net, user, host);
    rename(net, source, [nick, ts]);
  },
  KILL: (net, _source, [uid]) => net.removeUser(uid),

  SJOIN(net, _source, [age, name, ...rest]) {
    const ts = Number(age);
    demand(ts >= PLAUSIBLE_TS, 'absurd timestamp');
    const channel = net.channel(name) ?? net.addChannel(name, ts);
    if (ts < channel.ts) net.lowerTs(channel, ts);
    const counts = ts === channel.ts;
    const changes = parseModes(net, rest.slice(0, -1), Infinity);
    for (const [i, change] of counts ? changes.entries() : []) {
      const held = channel.settings.get(change.letter);
      // Solanum reads each flag from the letter before it, and so overlooks one that follows an argument.
      if (change.kind === 'flag' && changes[i - 1]?.kind === 'param') continue;
      if (!held || isHigher(change.argument, held)) net.applyMode(channel, change);
    }
    for (const entry of rest.at(-1).split(' ')) {
      const [, symbols, uid] = /^([@+]*)(.*)$/.exec(entry);
      demand(net.known.has(uid), 'unknown member');
      // A member who is there already gains no status.
      if (net.users.has(uid) && !channel.members.has(uid))
        addMember(net, channel, uid, counts ? Array.from(symbols, (symbol) => LETTERS[symbol]) : '');
    }
    if (channel.members.size === 0) net.leave(channel);
  },
  JOIN(net, source, [age, name]) {
    const ts = Number(age);
    demand(ts >= PLAUSIBLE_TS, 'absurd timestamp');
    const channel = net.channel(name) ?? net.addChannel(name, ts);
    const { lists } = channel;
    if (ts < channel.ts) net.lowerTs(channel, ts);
    addMember(net, Object.assign(channel, { lists }), source, '');
  },
  PART: withChannel(0, (net, source, [name], channel) => {
    if (channel.members.has(source)) net.leave(channel, source);
    else net.send(`:${HUB} 442 ${source} ${name} :You're not on that channel`);
  }),
  KICK: withChannel(0, (net, _source, [, uid], channel) => channel.members.has(uid) && net.leave(channel, uid)),
  TMODE: withChannel(1, (net, _source, [age, , ...words], channel) => {
    const changes = parseModes(net, words);
    if (Number(age) <= channel.ts) for (const change of changes) net.applyMode(channel, change);
  }),
  BMASK(net, _source, [age, name, letter, masks]) {
    const channel = net.channel(name);
    if (Number(age) <= channel?.ts) for (const mask of masks.split(' ')) net.setMode(channel, true, letter, mask);
  },
  ETB(net, _source, [age, name, time, setter, topic]) {
    const channel = net.channel(name);
    if (!channel) return;
    if (!channel.topic || Number(age) < channel.ts || (Number(age) === channel.ts && Number(time) > channel.topicTs))
      setTopic(net, channel, topic, Number(time), setter);
  },
  TOPIC: withChannel(0, (net, source, [name, topic], channel) => {
    if (channel.members.has(source)) setTopic(net, channel, topic, net.now(), net.users.get(source).nick);
    else net.send(`:${HUB} 442 ${source} ${name} :You're not on that channel`);
  }),
};

const announce = {
  greeting: () => [],
  burstStart(net) {
    net.send(`PASS linkpass TS 6 :${HUB}`);
    net.send(`CAPAB :${CAPABS}`);
    net.send(`SERVER ${net.hubName} 1 :Simulated`);
    net.send(`SVINFO 6 6 0 :${net.now()}`);
  },
  burstEnd: (net, sid) => sid === HUB && net.send(`PING :${HUB}`),
  server: (net, sid, name) => net.send(`:${HUB} SID ${name} 2 ${sid} :Leaf`),
  split: (net, sid) => net.send(`SQUIT ${sid} :Split`),

  user(net, { uid, ts, nick, realhost, host, ident, ip, realname, oper }) {
    const modes = oper ? '+io' : '+i';
    net.send(
      `:${uid.slice(0, 3)} EUID ${nick} 1 ${ts} ${modes} ${ident} ${host} ${ip} ${uid} ${realhost} * :${realname}`,
    );
  },
  nick: (net, { uid, nick, ts }) => net.send(`:${uid} NICK ${nick} :${ts}`),
  away: (net, { uid, away }) => net.send(`:${uid} AWAY${away && ` :${away}`}`),
  identity: (net, { uid, nick, ident, host, ts }, field) =>
    net.send(field === 'host' ? `:${HUB} CHGHOST ${uid} ${host}` : `:${uid} SIGNON ${nick} ${ident} ${host} ${ts} 0`),
  kill: (net, source, { uid }, text) => net.send(`:${source} KILL ${uid} :${net.hubName} (${text})`),
  forceNick(net, { uid, ts }, nick) {
    net.send(`:${HUB} ENCAP ${net.servers.get(uid.slice(0, 3)).name} RSFNC ${uid} ${nick} ${net.now()} ${ts}`);
  },
  squit(net, source, sid) {
    net.send(`:${source} SQUIT ${sid} :Go away`);
    net.removeServer(sid);
  },

  members(net, sid, channel, uids) {
    const symbols = (uid) => Object.keys(LETTERS).filter((one) => channel.members.get(uid).status.has(LETTERS[one]));
    const entries = uids.map((uid) => symbols(uid).join('') + uid);
    net.send(`:${sid} SJOIN ${channel.ts} ${channel.name} ${settingsOf(channel)} :${entries.join(' ')}`);
  },
  channel(net, channel) {
    const { name, ts, topic, topicTs, setter } = channel;
    announce.members(net, HUB, channel, [...channel.members.keys()]);
    for (const { letter, mask } of channel.lists)
      net.send(`:${HUB} EBMASK ${ts} ${name} ${letter} :${mask} ${ts} someone`);
    if (topic) net.send(`:${HUB} TB ${name} ${topicTs} ${setter} :${topic}`);
  },
  creation: (net, uid, channel) => announce.members(net, uid.slice(0, 3), channel, [uid]),
  join: (net, uid, { ts, name }) => net.send(`:${uid} JOIN ${ts} ${name} +`),
  kick: (net, uid, { name }, target) => net.send(`:${uid} KICK ${name} ${target} :Out`),
  modes(net, uid, { name, ts }, changes) {
    const sent = changes.map((change) =>
      change.letter === 'k' && !change.adding ? { ...change, argument: '*' } : change,
    );
    net.send(`:${uid} TMODE ${ts} ${name} ${formatModes(sent)}`);
  },
  topic: (net, uid, { name, topic }) => net.send(`:${uid} TOPIC ${name} :${topic}`),
};

const canSave = (net, { uid, ours }) => ours || net.servers.get(uid.slice(0, 3)).canSave;

/** Solanum, which speaks TS6. */
export const solanum = {
  link: { protocol: 'ts6', ircd: 'solanum' },
  nickSyntax: /^[A-}][A-}0-9-]*$/,
  handlers,
  announce,
  lowerTs: (net, channel, ts) => net.lowerTs(channel, ts),

  /** The changes that Solanum sends to other servers even if they changed nothing. */
  passesOnAnyway({ kind, adding, letter, argument }, source) {
    if (kind === 'status') return !(adding && letter === 'o' && argument === source);
    return kind === (adding ? 'param' : 'list');
  },

  /** A removal is passed on with the mask as it was listed, and not as it was typed. */
  namesStoredMask: true,

  register(net, command, params) {
    if (command === 'PASS') net.offer = { sid: params[3] };
    if (command === 'CAPAB') net.offer.canSave = params[0].split(' ').includes('SAVE');
    return command === 'SERVER' && { ...net.offer, name: params[0] };
  },

  onGoneSender(net, source) {
    if (source.length === 3) net.send(`:${HUB} SQUIT ${source} :(Unknown prefix (${source}) from services.test)`);
    else net.send(`:${HUB} KILL ${source} :${net.hubName} (Unknown Client)`);
  },

  isSamePerson: (a, b) => a.ident.toLowerCase() === b.ident.toLowerCase() && a.host === b.host,
  /** The loser is renamed only if the servers of both users have said that they know SAVE. */
  loseNick(net, loser, winner) {
    if (canSave(net, loser) && canSave(net, winner)) {
      net.send(`:${HUB} SAVE ${loser.uid} ${loser.ts}`);
      Object.assign(loser, { nick: loser.uid, ts: SAVED_TS });
    } else {
      announce.kill(net, HUB, loser, 'Nick collision');
      net.removeUser(loser.uid);
    }
  },

  knowsMask: (_net, mask) => mask[1] !== ':' && (!mask.startsWith('$') || mask.startsWith('$a:')),
  toSharedMask: (mask) => mask.replace(/^\$a:/, 'R:'),
  /** Solanum cuts the end off a long ident, but only in the masks of its own users. */
  toLocalMask: (mask) => mask.replace(/^R:/, '$$a:').replace(/(?<=!)[^@]+/, (ident) => ident.slice(0, IDENT_LENGTH)),
};
