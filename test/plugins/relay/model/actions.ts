import { localCommands } from './locals.ts';
import { HUB } from './network.ts';

const LEAF = '2LF';
const NICKS = [
  'ann',
  'Ann',
  'bob',
  'b[o]b',
  'b{o}b',
  'cy',
  'a-very-long-nick-one',
  'a-very-long-nick-two',
  'ann/n0',
  'bob/n1',
  'cy/n2',
  'éé',
  '猫',
];
const HOSTS = ['plain.example', 'user/with_slash', '\x0304red\x03.example', `${'long.'.repeat(11)}example`, '0::1'];
const IDENTS = ['id', '~tilde', 'üñí', 'longerident'];
const MASKS = [
  'x!*@*',
  'X!*@*',
  'a|b!*@*',
  'a\\b!*@*',
  '*!*@bad.example',
  '*!*webchatuser@*',
  'm:loud!*@*',
  'R:account',
];
const ARGUMENTS = { key: ['one', 'two', 'a-rather-long-key'], limit: ['5', '30', '200'], joinflood: ['3:5', '10:20'] };
const TOPICS = ['', 'alpha', 'beta', 'ünïcode', 'A topic that is too long for the network with the shortest limit'];

/** The first two are one channel under rfc1459, and two under ascii. */
export const CHANNELS = ['#a|b', '#A\\B', '#c', '#d'];

/** What the users and servers of `net` can do. Each returns at once if it does not apply. */
export function actionsOn(net, random, said) {
  const { pick, chance } = random;
  const { announce } = net;
  const command = localCommands(net);
  const locals = () => [...net.users.values()].filter(({ ours, oper }) => ours && !oper);
  const clones = () => [...net.users.values()].filter(({ ours, uid }) => !ours && !uid.startsWith('9'));
  const freeNick = () =>
    pick(NICKS.filter((nick) => !net.userByNick(nick) && nick.length <= net.dialect.limits.NICKMAX));

  /** The leaf's users, while it is split off. */
  let splitOff = [];

  /** Returns undefined if the user is killed for a nick that a clone holds. */
  function arrive(user) {
    net.users.set(user.uid, user);
    net.takeNick(user, user.nick, user.ts);
    if (!net.users.has(user.uid)) return undefined;
    net.introduce(user);
    return user;
  }

  function addUser(sid, nick = freeNick(), details = {}) {
    if (!nick) return undefined;
    const number = ++net.serial;
    const uid = `${sid}A${String(number).padStart(5, '0')}`;
    const address = { realhost: `secret-host-${number}`, ip: `203.0.113.${number % 250}` };
    const identity = { ident: pick(IDENTS), host: pick(HOSTS), realname: `${net.name}-${number}` };
    return arrive({ uid, nick, ts: net.now(), ...identity, ...address, ours: true, away: '', ...details });
  }

  /** Someone who was split off, or who connected to the leaf meanwhile. A clone may hold their nick by now. */
  function userFromLeaf() {
    const known = pick(splitOff.filter(({ nick }) => !net.userByNick(nick)?.ours));
    if (known && chance(0.5)) return arrive(known);
    const taken = chance(0.3) && pick(clones().filter(({ uid, nick }) => nick !== uid))?.nick;
    return addUser(LEAF, taken || freeNick(), { ts: net.now() - 60, ident: `far${net.name}` });
  }

  /** Runs `action` for a local member of some channel. */
  const asMember = (action) => () => {
    const channel = pick([...net.channels.values()]);
    const user = channel && pick(locals().filter(({ uid }) => channel.members.has(uid)));
    if (user) action(user, channel);
  };
  const asUser = (action) => () => {
    const user = pick(locals());
    if (user) action(user);
  };

  function randomChange(channel) {
    const [letter, { kind, name }] = pick([...net.modes]);
    const adding = chance(0.6);
    let argument = null;
    if (kind === 'status') argument = pick([...channel.members.keys()]);
    else if (kind === 'list') {
      const isLegal = (mask) => mask[1] !== ':' || (name === 'ban' && net.dialect.extbans.includes(mask[0]));
      argument = pick(MASKS.filter(isLegal));
    } else if (name === 'key') {
      if (channel.settings.has(letter) === adding) return undefined;
      argument = channel.settings.get(letter) ?? pick(ARGUMENTS.key).slice(0, net.dialect.limits.MAXKEY);
    } else if (kind === 'param' && adding) argument = pick(ARGUMENTS[name]);
    return { adding, letter, argument };
  }

  const calm = {
    connect: () => locals().length < 5 && addUser(net.servers.has(LEAF) && chance(0.4) ? LEAF : HUB),

    join: asUser((user) => command.join(user, pick(CHANNELS))),

    nick: asUser((user) => {
      const nick = freeNick();
      if (nick) command.nick(user, nick);
    }),

    away: asUser((user) => command.away(user, user.away ? '' : 'Gone')),

    host: asUser((user) => command.identity(user, ...(chance(0.5) ? ['host', pick(HOSTS)] : ['ident', pick(IDENTS)]))),

    mode: asMember((user, channel) => {
      const changes = [1, 2, 3].flatMap(() => (chance(0.7) && randomChange(channel)) || []);
      // UnrealIRCd takes one change in a line to each mode with an argument.
      const isRepeat = ({ letter }, i) =>
        net.modes.get(letter).kind === 'param' && changes.findIndex((one) => one.letter === letter) < i;
      command.modes(
        user,
        channel,
        changes.filter((change, i) => !isRepeat(change, i)),
      );
    }),

    topic: asMember((user, channel) => {
      const topic = pick(TOPICS.filter((text) => Buffer.byteLength(text) <= net.dialect.limits.MAXTOPIC));
      if (topic !== channel.topic) command.topic(user, channel, topic);
    }),

    say: asMember(({ uid, realname }, channel) => {
      const text = `m${said.length} ${'wörd '.repeat(chance(0.2) ? 78 : 1)}end`;
      said.push({ net, from: realname, channel: channel.name, text });
      net.send(`:${uid} PRIVMSG ${channel.name} :${text}`);
    }),
  };

  const rough = {
    part: asMember(command.part),

    cycle: asMember((user, channel) => {
      command.part(user, channel);
      command.join(user, channel.name);
    }),

    quit: asUser(command.quit),

    kick: asMember((user, channel) => {
      const target = pick([...channel.members.keys()]);
      if (!target.startsWith('9')) command.kick(user, channel, target);
    }),

    kill: asUser(({ uid }) => {
      const target = pick(clones());
      if (target) command.kill(chance(0.3) ? HUB : uid, target);
    }),

    forceNick() {
      const target = pick(clones());
      if (target) announce.forceNick(net, target, 'Guest1');
    },

    squitSubserver() {
      const sid = pick([...net.servers.keys()].filter((other) => other.startsWith('8')));
      if (sid && chance(0.4)) announce.squit(net, HUB, sid);
    },

    /** The leaf splits off, or returns with a user in a channel that may be older than the hub's. */
    netsplit() {
      if (net.servers.has(LEAF)) {
        splitOff = locals().filter(({ uid }) => uid.startsWith(LEAF));
        announce.split(net, LEAF);
        return net.removeServer(LEAF);
      }
      net.servers.set(LEAF, { name: `leaf.${net.name}`, ours: true });
      announce.server(net, LEAF, `leaf.${net.name}`);
      const user = userFromLeaf();
      const channel = pick([...net.channels.values()]);
      if (user && channel) {
        if (chance(0.3)) net.dialect.family.lowerTs(net, channel, channel.ts - 100);
        channel.members.set(user.uid, { id: ++net.serial, status: new Set('o') });
        net.sendJoin(LEAF, { ...channel, settings: new Map() }, [user.uid]);
      }
      announce.burstEnd(net, LEAF);
    },
  };

  return { calm, rough, boss: addUser(HUB, 'boss', { oper: true }) };
}
