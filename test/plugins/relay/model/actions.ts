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
const MASKS = ['x!*@*', 'X!*@*', 'a|b!*@*', 'a\\b!*@*', '*!*@bad.example', 'm:loud!*@*', 'R:account'];
const ARGUMENTS = { key: ['one', 'two', 'a-rather-long-key'], limit: ['5', '30', '200'], joinflood: ['3:5', '10:20'] };
const TOPICS = ['', 'alpha', 'beta', 'ünïcode', 'A topic that is too long for the network with the shortest limit'];

/** The first two are one channel under rfc1459, and two under ascii. */
export const CHANNELS = ['#a|b', '#A\\B', '#c', '#d'];

/** What the users and servers of `net` can do. Each returns at once if it does not apply. */
export function actionsOn(net, random, said) {
  const { pick, chance } = random;
  const locals = () => [...net.users.values()].filter(({ ours, oper }) => ours && !oper);
  const clones = () => [...net.users.values()].filter(({ ours, uid }) => !ours && !uid.startsWith('9'));
  const freeNick = () =>
    pick(NICKS.filter((nick) => !net.userByNick(nick) && nick.length <= net.dialect.limits.NICKMAX));

  function addUser(sid, nick = freeNick(), oper = false) {
    if (!nick) return undefined;
    const number = ++net.serial;
    const uid = `${sid}A${String(number).padStart(5, '0')}`;
    const address = { realhost: `secret-host-${number}`, ip: `203.0.113.${number % 250}` };
    const user = {
      uid,
      nick,
      ts: net.now(),
      ident: pick(IDENTS),
      host: pick(HOSTS),
      realname: `${net.name}-${number}`,
    };
    net.users.set(uid, Object.assign(user, address, { ours: true, oper, away: '' }));
    net.introduce(user);
    return user;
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
    return net.setMode(channel, adding, letter, argument) ? [(adding ? '+' : '-') + letter, argument] : undefined;
  }

  const calm = {
    connect: () => locals().length < 5 && addUser(net.servers.has(LEAF) && chance(0.4) ? LEAF : HUB),

    join: asUser(({ uid }) => {
      const name = pick(CHANNELS);
      const existing = net.channel(name);
      if (existing?.members.has(uid)) return;
      const channel = existing ?? net.addChannel(name, net.now());
      const id = ++net.serial;
      channel.members.set(uid, { id, status: new Set(existing ? '' : 'o') });
      if (existing) return net.send(`:${uid} IJOIN ${channel.name} ${id}`);
      channel.settings.set('n', null).set('t', null);
      net.sendJoin(uid.slice(0, 3), channel, [uid]);
    }),

    nick: asUser((user) => {
      const nick = freeNick();
      if (nick) net.send(`:${user.uid} NICK ${nick} ${Object.assign(user, { nick, ts: net.now() }).ts}`);
    }),

    away: asUser((user) => {
      user.away = user.away ? '' : 'Gone';
      net.send(`:${user.uid} AWAY${user.away && ` ${net.now()} :${user.away}`}`);
    }),

    host: asUser((user) => {
      const [field, command, values] = pick([
        ['host', 'FHOST', HOSTS],
        ['ident', 'FIDENT', IDENTS],
      ]);
      user[field] = pick(values);
      net.send(`:${user.uid} ${command} ${user[field]}`);
    }),

    mode: asMember(({ uid }, channel) => {
      const changes = [1, 2, 3].flatMap(() => (chance(0.7) && [randomChange(channel)]) || []).filter(Boolean);
      const words = [changes.map(([mode]) => mode).join(''), ...changes.flatMap(([, argument]) => argument ?? [])];
      if (changes.length > 0) net.send(`:${uid} FMODE ${channel.name} ${channel.ts} ${words.join(' ')}`);
    }),

    topic: asMember(({ uid, nick }, channel) => {
      const topic = pick(TOPICS.filter((text) => Buffer.byteLength(text) <= net.dialect.limits.MAXTOPIC));
      if (topic === channel.topic) return;
      Object.assign(channel, { topic, topicTs: net.now(), setter: nick });
      net.send(`:${uid} FTOPIC ${channel.name} ${channel.ts} ${channel.topicTs} :${topic}`);
    }),

    say: asMember(({ uid, realname }, channel) => {
      const text = `m${said.length} ${'wörd '.repeat(chance(0.2) ? 78 : 1)}end`;
      said.push({ net, from: realname, channel: channel.name, text });
      net.send(`:${uid} PRIVMSG ${channel.name} :${text}`);
    }),
  };

  const rough = {
    part: asMember(({ uid }, channel) => {
      net.leave(channel, uid);
      net.send(`:${uid} PART ${channel.name} :Bye`);
    }),

    quit: asUser(({ uid }) => {
      net.removeUser(uid);
      net.send(`:${uid} QUIT :Quit`);
    }),

    kick: asMember(({ uid }, channel) => {
      const [target, { id }] = pick([...channel.members]);
      if (target.startsWith('9')) return;
      net.leave(channel, target);
      net.send(`:${uid} KICK ${channel.name} ${target} ${id} :Out`);
    }),

    kill: asUser(({ uid }) => {
      const target = pick(clones());
      if (!target) return;
      net.removeUser(target.uid);
      net.send(`:${chance(0.3) ? HUB : uid} KILL ${target.uid} :Killed`);
    }),

    forceNick() {
      const target = pick(clones());
      if (target) net.send(`:${HUB} SVSNICK ${target.uid} Guest1 ${net.now()}`);
    },

    squitSubserver() {
      const sid = pick([...net.servers.keys()].filter((other) => other.startsWith('8')));
      if (sid && chance(0.4)) net.send(`:${HUB} RSQUIT ${net.servers.get(sid).name} :Go away`);
    },

    /** The leaf splits off, or returns with a user in a channel that may be older than the hub's. */
    netsplit() {
      if (net.servers.has(LEAF)) {
        net.removeServer(LEAF);
        return net.send(`:${HUB} SQUIT ${LEAF} :Split`);
      }
      net.servers.set(LEAF, { name: `leaf.${net.name}`, ours: true });
      net.send(`:${HUB} SERVER leaf.${net.name} ${LEAF} :Leaf`);
      const user = addUser(LEAF);
      const channel = pick([...net.channels.values()]);
      if (user && channel) {
        if (chance(0.3)) net.lowerTs(channel, channel.ts - 100);
        channel.members.set(user.uid, { id: ++net.serial, status: new Set('o') });
        net.send(`:${LEAF} FJOIN ${channel.name} ${channel.ts} + :o,${user.uid}:${net.serial}`);
      }
      net.send(`:${LEAF} ENDBURST`);
    },
  };

  return { calm, rough, boss: addUser(HUB, 'boss', true) };
}
