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
  PLAUSIBLE_TS,
  parseModes,
  rename,
  setHost,
  setIdent,
  settingsOf,
} from './common.ts';

const PROTOCTL = [
  'NOQUIT NICKv2 SJOIN SJOIN2 UMODE2 VL SJ3 TKLEXT TKLEXT2 NICKIP ESVID NEXTBANS SJSBY',
  `CHANMODES=beI,fkL,lFH,cdimnprstzCDGKMNOPQRSTVZ USERMODES=diopqrstwxzBDGHIRSTWZ PREFIX=(qaohv)~&@%+ SID=${HUB} MLOCK`,
];
const STATUS_SYMBOLS = { q: '*', a: '~', o: '@', h: '%', v: '+' };
const LIST_SYMBOLS = { b: '&', e: '"', I: "'" };
const EXTBANS = { '~quiet:': 'm:', '~account:': 'R:' };
const IDENT_LENGTH = 10;

const letterOf = (symbols, symbol) => Object.keys(symbols).find((letter) => symbols[letter] === symbol);
const nameOf = (net, source) => net.users.get(source)?.nick ?? net.servers.get(source).name;
const numeric = (net, source, number, text) => net.send(`:${net.hubName} ${number} ${nameOf(net, source)} ${text}`);

/** Runs `handler` with the channel that the first parameter names, or else answers that there is none. */
const withChannel = (handler) => (net, source, params) => {
  const channel = net.channel(params[0]);
  if (channel) handler(net, source, params, channel);
  else numeric(net, source, 403, `${params[0]} :No such channel`);
};

/** UnrealIRCd puts a star in place of the start of a long ident, whoever sent the mask. */
const storedMask = (mask) =>
  mask.replace(/(?<=!)[^@]+/, (ident) => (ident.length > IDENT_LENGTH ? `*${ident.slice(1 - IDENT_LENGTH)}` : ident));

/** Of several changes to one mode with an argument, only the first that has an effect counts. */
function applyModes(net, channel, changes) {
  const changed = new Set();
  for (const change of changes) {
    if (changed.has(change.letter)) continue;
    const hadEffect = net.applyMode(channel, change).length > 0;
    if (hadEffect && change.kind === 'param' && change.argument) changed.add(change.letter);
  }
}

const handlers = {
  ...COMMON_HANDLERS,
  EOS: ignore,
  UMODE2: ignore,
  SENDUMODE: ignore,
  MD: ignore,
  SID: (net, _source, [name, , sid]) => addServer(net, name, sid),
  PING: (net, source, [, target = net.hubName]) => net.send(`:${net.hubName} PONG ${target} :${nameOf(net, source)}`),

  UID: (net, source, [nick, , ts, ident, realhost, uid, , , host, , ip, realname]) =>
    addUser(net, source, { uid, realhost, host: host === '*' ? realhost : host, ident, ip, realname }, nick, ts),
  NICK(net, source, params) {
    // A change to the nick that a user already has does not even set the timestamp.
    if (net.users.get(source).nick !== params[0]) rename(net, source, params);
  },
  SETHOST: (net, source, [host]) => setHost(net, net.users.get(source), host),
  SETIDENT: (net, source, [ident]) => setIdent(net, net.users.get(source), ident),
  KILL: (net, _source, [uid]) => net.removeUser(uid),

  SJOIN(net, _source, [age, name, ...rest]) {
    const ts = Number(age);
    demand(ts >= PLAUSIBLE_TS, 'absurd timestamp');
    const channel = net.channel(name) ?? net.addChannel(name, ts);
    if (ts < channel.ts) net.lowerTs(channel, ts);
    const counts = ts === channel.ts;
    for (const entry of rest.at(-1).split(' ')) {
      const list = letterOf(LIST_SYMBOLS, entry[0]);
      if (list) {
        if (counts) net.setMode(channel, true, list, entry.slice(1));
        continue;
      }
      const [, symbols, uid] = /^(\D*)(.*)$/.exec(entry);
      demand(net.known.has(uid), 'unknown member');
      const status = counts ? Array.from(symbols, (symbol) => letterOf(STATUS_SYMBOLS, symbol)) : '';
      // A member who is there already gains no status.
      if (net.users.has(uid) && !channel.members.has(uid)) addMember(net, channel, uid, status);
    }
    const wasSecret = channel.settings.has('s');
    const wins = ({ letter, argument }) =>
      !channel.settings.get(letter) || isHigher(argument, channel.settings.get(letter));
    const changes = parseModes(net, rest.slice(0, -1), Infinity);
    if (counts) applyModes(net, channel, changes.filter(wins));
    if (wasSecret) net.setMode(channel, true, 's', null);
    if (channel.members.size === 0) net.leave(channel);
  },
  PART: withChannel((net, source, _params, channel) => channel.members.has(source) && net.leave(channel, source)),
  KICK: withChannel((net, _source, [, uid], channel) => channel.members.has(uid) && net.leave(channel, uid)),
  /** Trestle is U-lined, so its modes count whatever their timestamp. An older one becomes the channel's. */
  MODE: withChannel((net, source, [, ...words], channel) => {
    const ts = net.users.has(source) ? 0 : Number(words.pop());
    applyModes(net, channel, parseModes(net, words));
    if (ts > channel.ts) net.send(`:${net.hubName} MODE ${channel.name} + ${channel.ts}`);
    else if (ts > 0) channel.ts = ts;
  }),
  TOPIC: withChannel((net, _source, [, setter, time, topic], channel) => {
    demand(Buffer.byteLength(topic) <= net.dialect.limits.MAXTOPIC, 'topic too long');
    Object.assign(channel, { topic, topicTs: Number(time), setter });
  }),
};

function entryOf(channel, uid) {
  const letters = Object.keys(STATUS_SYMBOLS).filter((letter) => channel.members.get(uid).status.has(letter));
  return letters.map((letter) => STATUS_SYMBOLS[letter]).join('') + uid;
}

function sendSjoin(net, sid, channel, entries, modes = channel.settings.size > 0 ? `${settingsOf(channel)} ` : '') {
  net.send(`:${sid} SJOIN ${channel.ts} ${channel.name} ${modes}:${entries.join(' ')} `);
}

const announce = {
  greeting: () => [],
  burstStart(net) {
    net.send('PASS :linkpass');
    for (const tokens of PROTOCTL) net.send(`PROTOCTL ${tokens}`);
    net.send(`SERVER ${net.hubName} 1 :U6100-Fhn6OoE-${HUB} Simulated`);
  },
  burstEnd: (net, sid) => net.send(`:${sid} EOS`),
  server: (net, sid, name) => net.send(`:${HUB} SID ${name} 2 ${sid} :Leaf`),
  split: (net, sid) => net.send(`SQUIT ${net.servers.get(sid).name} :Split`),

  user(net, { uid, ts, nick, realhost, host, ident, ip, realname, oper }) {
    const address = Buffer.from(ip.split('.').map(Number)).toString('base64');
    const identity = `${nick} 0 ${ts} ${ident} ${realhost} ${uid} 0 ${oper ? '+iox' : '+ix'}`;
    net.send(`:${uid.slice(0, 3)} UID ${identity} ${host} ${host} ${address} :${realname}`);
  },
  nick: (net, { uid, nick, ts }) => net.send(`:${uid} NICK ${nick} ${ts}`),
  away: (net, { uid, away }) => net.send(`:${uid} AWAY${away && ` :${away}`}`),
  identity: (net, user, field) => net.send(`:${user.uid} ${field === 'host' ? 'SETHOST' : 'SETIDENT'} ${user[field]}`),
  kill: (net, source, { uid }, text) => net.send(`:${source} KILL ${uid} :${text}`),
  forceNick: (net, { uid }, nick) => net.send(`:${HUB} SVSNICK ${uid} ${nick} ${net.now()}`),
  squit(net, _source, sid) {
    net.send(`SQUIT ${net.servers.get(sid).name} :Go away`);
    net.removeServer(sid);
  },

  members: (net, sid, channel, uids) =>
    sendSjoin(
      net,
      sid,
      channel,
      uids.map((uid) => entryOf(channel, uid)),
    ),
  channel(net, channel) {
    const { name, ts, topic, topicTs, setter } = channel;
    const members = [...channel.members.keys()].map((uid) => entryOf(channel, uid));
    const lists = channel.lists.map(({ letter, mask }) => `<${ts},someone>${LIST_SYMBOLS[letter]}${mask}`);
    sendSjoin(net, HUB, channel, [...members, ...lists]);
    if (topicTs) net.send(`TOPIC ${name} ${setter} ${topicTs} :${topic}`);
  },
  /** The modes of a new channel follow its first member. */
  creation(net, uid, channel) {
    announce.join(net, uid, channel);
    net.send(`:${uid.slice(0, 3)} MODE ${channel.name} ${settingsOf(channel)}  ${channel.ts}`);
  },
  join: (net, uid, channel) => sendSjoin(net, uid.slice(0, 3), channel, [entryOf(channel, uid)], ''),
  kick: (net, uid, { name }, target) => net.send(`:${uid} KICK ${name} ${target} :Out`),
  /** A status is sent with the member's nick, and the line has no timestamp. */
  modes(net, uid, { name }, changes) {
    const byNick = (change) => ({ ...change, argument: net.users.get(change.argument).nick });
    const sent = changes.map((change) => (net.modes.get(change.letter).kind === 'status' ? byNick(change) : change));
    net.send(`:${uid} MODE ${name} ${formatModes(sent)}`);
  },
  topic: (net, uid, { name, setter, topicTs, topic }) =>
    net.send(`:${uid} TOPIC ${name} ${setter} ${topicTs} :${topic}`),
};

const replaceStart = (mask, pairs) => {
  const [from, to] = pairs.find(([start]) => mask.startsWith(start)) ?? ['', ''];
  return to + mask.slice(from.length);
};

/** UnrealIRCd 6. */
export const unrealircd = {
  link: { protocol: 'unreal' },
  nickSyntax: /^[A-}][A-}0-9/-]*$/,
  handlers,
  announce,
  lowerTs: (net, channel, ts) => net.lowerTs(channel, ts),
  /** Setting either of these takes the other away. */
  excludes: { s: 'p', p: 's' },
  storedMask,

  register(net, command, params) {
    const sid = command === 'PROTOCTL' && params.find((word) => word.startsWith('SID='))?.slice(4);
    if (sid) net.offer = { sid };
    return command === 'SERVER' && { ...net.offer, name: params[0] };
  },

  onGoneSender(net, source) {
    if (source.length === 3) net.send(`:${HUB} SQUIT ${source} :Unknown prefix (${source}) from services.test`);
    else net.send(`:${HUB} KILL ${source} :Ghost user`);
  },

  isSamePerson: (a, b) => a.ident.toLowerCase() === b.ident.toLowerCase() && a.realhost === b.realhost,
  /** A new user wins over one from the same link, unless their nicks are of equal age. */
  prefersNewcomer: (user, holder) => !user.ours && !holder.ours,
  loseNick(net, loser) {
    announce.kill(net, HUB, loser, 'Nick collision');
    net.removeUser(loser.uid);
  },

  knowsMask: (_net, mask) =>
    mask[1] !== ':' && (!/^~\w+:/.test(mask) || Object.keys(EXTBANS).some((start) => mask.startsWith(start))),
  toSharedMask: (mask) => replaceStart(mask, Object.entries(EXTBANS)),
  toLocalMask: (mask) =>
    replaceStart(
      mask,
      Object.entries(EXTBANS).map((pair) => pair.toReversed()),
    ),
};
