export const HUB = '1HB';
/** The timestamp of a nick that a SAVE has replaced with the UID. */
export const SAVED_TS = 100;
export const PLAUSIBLE_TS = 750_000_000;

/** Trestle sent something that a real server would refuse or cut. */
export class Illegal extends Error {}

export function demand(condition, what) {
  if (!condition) throw new Illegal(what);
}

export const ignore = () => {};

export const checkNick = ({ dialect }, nick) =>
  demand(dialect.family.nickSyntax.test(nick) && nick.length <= dialect.limits.NICKMAX, 'illegal nick');
export const checkIdent = ({ dialect }, ident) =>
  demand(/^[A-~0-9.-]+$/.test(ident) && ident.length <= dialect.limits.IDENTMAX, 'illegal ident');
export const checkHost = ({ dialect }, host) =>
  demand(/^[\w.:/-]+$/.test(host) && host.length <= dialect.limits.MAXHOST, 'illegal host');

export function addServer(net, name, sid, details = {}) {
  demand(![...net.servers].some(([other, server]) => other === sid || server.name === name), 'server exists');
  net.servers.set(sid, { name, ...details });
  net.known.add(sid);
}

/** The SID of a server that a line names by either. */
export const sidOf = (net, word) => [...net.servers].find(([sid, { name }]) => word === sid || word === name)?.[0];

/** Checks a user that Trestle introduces, and adds it unless it loses its nick and is killed for that. */
export function addUser(net, source, user, nick, ts) {
  demand(user.uid.startsWith(source) && !net.users.has(user.uid), 'bogus UID');
  checkNick(net, nick);
  checkIdent(net, user.ident);
  for (const name of [user.host, user.realhost]) checkHost(net, name);
  net.known.add(user.uid);
  net.users.set(user.uid, Object.assign(user, { away: '' }));
  net.takeNick(user, nick, Number(ts));
}

export function rename(net, source, [nick, ts]) {
  checkNick(net, nick);
  net.takeNick(net.users.get(source), nick, Number(ts));
}

export function setHost(net, user, host) {
  checkHost(net, host);
  if (user) user.host = host;
}

export function setIdent(net, user, ident) {
  checkIdent(net, ident);
  if (user) user.ident = ident;
}

/** Reads mode words as `{ adding, letter, argument, kind, name }`. */
export function parseModes(net, [letters = '', ...words], most = net.dialect.limits.MAXMODES) {
  const changes = [];
  let adding = true;
  demand(words.length <= most, 'too many modes');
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
    if (mode.kind === 'list') demand(net.dialect.family.knowsMask(net, argument), 'unknown extban');
    changes.push({ adding, letter, argument, ...mode });
  }
  demand(words.length === 0, 'spare argument');
  return changes;
}

/** The words for changes such as `parseModes` gives. */
export function formatModes(changes) {
  const letters = changes.map(({ adding, letter }, i) =>
    changes[i - 1]?.adding === adding ? letter : (adding ? '+' : '-') + letter,
  );
  return [letters.join('') || '+', ...changes.flatMap(({ argument }) => argument ?? [])].join(' ');
}

export const settingsOf = ({ settings }) =>
  formatModes([...settings].map(([letter, argument]) => ({ adding: true, letter, argument })));

/** In a merge on TS6 and UnrealIRCd, the higher of two arguments stays. */
export const isHigher = (argument, held) =>
  /^\d/.test(held) ? argument.localeCompare(held, 'en', { numeric: true }) > 0 : argument > held;

export function addMember(net, channel, uid, status, id) {
  for (const letter of status) demand(net.modes.get(letter)?.kind === 'status', `unknown status ${letter}`);
  if (!channel.members.has(uid)) channel.members.set(uid, { id, status: new Set() });
  for (const letter of status) channel.members.get(uid).status.add(letter);
}

export function message(net, source, [target, text], command) {
  const user = net.users.get(source);
  const prefix = user ? `${user.nick}!${user.ident}@${user.host}` : source;
  // A SAVE may have changed the nick since, which no sender can allow for.
  if (user?.nick !== source)
    demand(Buffer.byteLength(`:${prefix} ${command} ${target} :${text}`) <= 510, 'too long for a client');
  if (target.startsWith('#')) net.heard.push({ from: user?.realname, channel: net.fold(target), text });
}

/** The commands that all the families read alike. */
export const COMMON_HANDLERS = {
  PONG: ignore,
  PRIVMSG: message,
  NOTICE: message,
  NICK: rename,
  QUIT: (net, source) => net.removeUser(source),
  SQUIT: (net, _source, [server]) => net.removeServer(sidOf(net, server)),
  PART: (net, source, [name]) => net.channel(name) && net.leave(net.channel(name), source),
  AWAY: (net, source, params) => Object.assign(net.users.get(source), { away: params.at(-1) ?? '' }),
};
