import { HUB, SAVED_TS } from './network.ts';

const PLAUSIBLE_TS = 750_000_000;
/** A server carries these out even if their sender has just gone. */
const OUTLIVE_SENDER = ['FMODE', 'MODE', 'KICK', 'KILL'];

class Illegal extends Error {}

function demand(condition, what) {
  if (!condition) throw new Illegal(what);
}

function checkNick({ dialect }, nick) {
  demand(/^[A-}][A-}0-9/-]*$/.test(nick) && nick.length <= dialect.limits.NICKMAX, 'illegal nick');
}
const checkIdent = ({ dialect }, ident) =>
  demand(/^[A-~0-9.-]+$/.test(ident) && ident.length <= dialect.limits.IDENTMAX, 'illegal ident');
const checkHost = ({ dialect }, host) =>
  demand(/^[\w.:/-]+$/.test(host) && host.length <= dialect.limits.MAXHOST, 'illegal host');

/** The newer nick loses, and equal ones both do. */
function claimNick(net, user, nick, ts) {
  const holder = net.userByNick(nick);
  Object.assign(user, { nick, ts });
  if (!holder || holder === user) return;
  for (const loser of [holder.ts >= ts && holder, ts >= holder.ts && user].filter(Boolean)) {
    net.send(`:${HUB} SAVE ${loser.uid} ${loser.ts}`);
    Object.assign(loser, { nick: loser.uid, ts: SAVED_TS });
  }
}

function applyModes(net, channel, [letters, ...words], merge) {
  let adding = true;
  demand(words.length <= net.dialect.limits.MAXMODES, 'too many modes');
  for (const letter of letters) {
    if ('+-'.includes(letter)) {
      adding = letter === '+';
      continue;
    }
    const mode = net.modes.get(letter);
    demand(mode, `unknown mode ${letter}`);
    const takesOne = mode.kind === 'param' ? adding || mode.name === 'key' : mode.kind !== 'flag';
    const argument = takesOne ? words.shift() : null;
    demand(argument !== undefined, 'missing argument');
    if (mode.name === 'key' && adding) demand(argument.length <= net.dialect.limits.MAXKEY, 'key too long');
    if (mode.kind === 'list' && argument[1] === ':')
      demand(net.dialect.extbans.includes(argument[0]), 'unknown extban');
    if (channel) net.setMode(channel, adding, letter, argument, merge);
  }
  demand(words.length === 0, 'spare argument');
}

function join(net, channel, uid, id, status) {
  for (const letter of status) demand(net.modes.get(letter)?.kind === 'status', `unknown status ${letter}`);
  if (!channel.members.has(uid)) channel.members.set(uid, { id, status: new Set() });
  for (const letter of status) channel.members.get(uid).status.add(letter);
}

function message(net, source, [target, text], command) {
  const user = net.users.get(source);
  const prefix = user ? `${user.nick}!${user.ident}@${user.host}` : source;
  // A SAVE may have changed the nick since, which no sender can allow for.
  if (user?.nick !== source)
    demand(Buffer.byteLength(`:${prefix} ${command} ${target} :${text}`) <= 510, 'too long for a client');
  if (target.startsWith('#')) net.heard.push({ from: user?.realname, channel: net.fold(target), text });
}

const ignore = () => {};

const HANDLERS = {
  BURST: ignore,
  ENDBURST: (net, source) => Object.assign(net.servers.get(source), { bursting: false }),
  SINFO: ignore,
  PONG: ignore,
  OPERTYPE: ignore,
  MODE: ignore,
  SNONOTICE: ignore,
  PRIVMSG: message,
  NOTICE: message,
  PING: (net, source) => net.send(`:${HUB} PONG ${source}`),

  SERVER(net, _source, [name, sid, ...rest]) {
    demand(![...net.servers].some(([other, server]) => other === sid || server.name === name), 'server exists');
    net.servers.set(sid, { name, bursting: rest.some((word) => word.startsWith('burst=')) });
    net.known.add(sid);
  },
  SQUIT: (net, _source, [sid]) => net.removeServer(sid),

  UID(net, source, [uid, ts, nick, realhost, host, ident, ip, , , realname]) {
    demand(uid.startsWith(source) && !net.users.has(uid), 'bogus UID');
    checkNick(net, nick);
    checkIdent(net, ident);
    for (const name of [host, realhost]) checkHost(net, name);
    const user = { uid, realhost, host, ident, ip, realname, away: '' };
    claimNick(net, user, nick, Number(ts));
    net.users.set(uid, user);
    net.known.add(uid);
  },
  NICK(net, source, [nick, ts]) {
    checkNick(net, nick);
    claimNick(net, net.users.get(source), nick, Number(ts));
  },
  FHOST(net, source, [host]) {
    checkHost(net, host);
    net.users.get(source).host = host;
  },
  FIDENT(net, source, [ident]) {
    checkIdent(net, ident);
    net.users.get(source).ident = ident;
  },
  AWAY: (net, source, [, text = '']) => Object.assign(net.users.get(source), { away: text }),
  QUIT: (net, source) => net.removeUser(source),
  KILL(net, _source, [uid, text]) {
    if (net.users.get(uid)?.ours) net.send(`:${uid} QUIT :${text}`);
    net.removeUser(uid);
  },

  FJOIN(net, source, [name, age, ...rest]) {
    const ts = Number(age);
    demand(ts >= PLAUSIBLE_TS, 'absurd timestamp');
    const channel = net.channel(name) ?? net.addChannel(name, ts);
    if (ts > channel.ts && !net.servers.get(source).bursting) net.syncChannel(channel);
    if (ts < channel.ts) net.lowerTs(channel, ts);
    const counts = ts === channel.ts;
    const [letters, ...words] = rest.slice(0, -1);
    // The limit on modes in a line is for FMODE.
    for (const letter of letters.slice(1))
      applyModes(
        net,
        counts && channel,
        [`+${letter}`, ...(net.modes.get(letter)?.kind === 'param' ? [words.shift()] : [])],
        true,
      );
    for (const entry of rest.at(-1).split(' ')) {
      const [status, uid, id] = entry.split(/[,:]/);
      demand(net.known.has(uid), 'unknown member');
      if (net.users.has(uid)) join(net, channel, uid, id, counts ? status : '');
    }
    // A real server would keep this empty channel until someone has passed through it.
    if (channel.members.size === 0) net.leave(channel);
  },
  IJOIN(net, source, [name, id, ts, status = '']) {
    const channel = net.channel(name);
    if (!channel) net.send(`:${HUB} RESYNC ${name}`);
    else if (!channel.members.has(source)) join(net, channel, source, id, Number(ts) <= channel.ts ? status : '');
  },
  RESYNC: (net, _source, [name]) => net.channel(name) && net.syncChannel(net.channel(name)),
  PART: (net, source, [name]) => net.channel(name) && net.leave(net.channel(name), source),
  KICK(net, _source, [name, uid, ...rest]) {
    const member = net.channel(name)?.members.get(uid);
    if (member && (rest.length < 2 || rest[0] === String(member.id))) net.leave(net.channel(name), uid);
  },
  FMODE(net, source, [name, age, ...words]) {
    const channel = net.channel(name);
    const merge = !net.users.has(source) && Number(age) === channel?.ts;
    applyModes(net, Number(age) <= channel?.ts && channel, words, merge);
  },
  FTOPIC(net, source, [name, age, time, ...rest]) {
    const [channel, topic, topicTs] = [net.channel(name), rest.at(-1), Number(time)];
    demand(Buffer.byteLength(topic) <= net.dialect.limits.MAXTOPIC, 'topic too long');
    if (!channel || channel.ts < Number(age) || topicTs < channel.topicTs) return;
    if (topicTs === channel.topicTs && channel.topic > topic) return;
    Object.assign(channel, { topic, topicTs, setter: rest.length > 1 ? rest[0] : source });
  },
};

/** Applies one line from Trestle. What is illegal goes to `net.faults`. */
export function receive(net, line) {
  const [, source, head, text] = /^(?::(\S+) )?(.*?)(?: :(.*))?$/s.exec(line);
  const [command, ...params] = [...head.split(' '), ...(text === undefined ? [] : [text])];
  try {
    demand(Buffer.byteLength(line) <= 510, 'line too long');
    demand(!/secret-host|203\.0\.113\./.test(line), 'hidden address');
    if (!net.linked) {
      if (command !== 'SERVER') return;
      net.servers.set(params[3], { name: params[0] });
      net.known.add(params[3]);
      return net.burst();
    }
    demand(HANDLERS[command], 'unknown command');
    const sender = net.users.get(source) ?? net.servers.get(source);
    demand(net.known.has(source) && !sender?.ours, 'wrong sender');
    if (sender || OUTLIVE_SENDER.includes(command)) HANDLERS[command](net, source, params, command);
  } catch (error) {
    if (!(error instanceof Illegal)) throw error;
    net.faults.push(`${net.name}: ${error.message}: ${line}`);
  }
}
