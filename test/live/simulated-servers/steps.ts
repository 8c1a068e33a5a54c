import { formatModes } from '../../plugins/relay/model/servers/common.ts';

export const CHANNELS = ['#c', '#d'];
const NICKS = ['ann', 'Ann', 'bob', 'b[o]b', 'b{o}b', 'cy', 'di', 'ed'];
/** The first two are chosen most often, since IRCds differ on whether they are one ban. */
const MASKS = ['x!*@*', 'X!*@*', 'a|b!*@*', 'a\\b!*@*', '*!*webchatuser@*', 'm:loud!*@*', 'R:account'];
const ARGUMENTS = { key: ['one', 'two'], limit: ['30', '200'], joinflood: ['30:5', '40:5'] };

/**
 * The steps that are played to a real server and its simulation. Those on the link include all that a crossing can
 * bring about: wrong timestamps, missing channels and members, nicks that are taken, and senders that are gone.
 */
export function stepsFor(twins, { pick, chance, below }) {
  const { net, script, command } = twins;
  const { toLocalMask, knowsMask } = net.dialect.family;
  const start = net.now();
  const introduced = [];
  const clones = () => [...net.users.values()].filter(({ ours }) => !ours);
  const someClone = () => pick(chance(0.1) ? introduced : clones().map(({ uid }) => uid));
  const someTs = (name) => (net.channel(name)?.ts ?? start) + pick([0, 0, 0, 0, -10, 10]);
  const isHeld = (nick) => twins.locals.some(({ user }) => net.fold(user.nick) === net.fold(nick));

  /** A clone's nick is never older than a real client's, as that client would be lost to the rest of the test. */
  const nickAndTs = () => {
    const nick = pick(NICKS);
    return [nick, start + (isHeld(nick) ? 2000 : 1000 + below(3))];
  };

  function someChange(name, kinds = ['flag', 'param', 'list', 'status']) {
    const usable = [...net.modes].filter(
      ([, mode]) => kinds.includes(mode.kind) && !/^(c_registered|reginvite|inviteonly)$/.test(mode.name),
    );
    const [letter, { kind, name: mode }] = pick(usable);
    const adding = chance(0.65);
    const held = net.channel(name)?.settings.get(letter);
    const canHold = (mask) =>
      mask[1] !== ':' || (mode === 'ban' && net.dialect.extbans.includes(mask[0]) && knowsMask(net, toLocalMask(mask)));
    let argument = null;
    if (kind === 'status') argument = pick([...(net.channel(name)?.members.keys() ?? [twins.locals[0].user.uid])]);
    else if (kind === 'list') argument = pick(MASKS.filter(canHold).slice(0, chance(0.5) ? 2 : undefined));
    else if (kind === 'param' && (adding || mode === 'key')) argument = (!adding && held) || pick(ARGUMENTS[mode]);
    return { adding, letter, argument, kind };
  }

  /** A long ident is left whole, since only the IRCd may shorten it. */
  const onWire = (change) =>
    change.kind === 'list' && change.argument[1] === ':'
      ? { ...change, argument: toLocalMask(change.argument) }
      : change;

  const asClone = (line) => (name) => {
    const uid = someClone();
    return uid && twins.fromLink(line(uid, name));
  };

  const link = {
    user() {
      if (clones().length >= 4) return undefined;
      const uid = `800A${String(introduced.length).padStart(5, '0')}`;
      introduced.push(uid);
      return twins.fromLink(script.user(uid, ...nickAndTs(), pick(['one', 'two'])));
    },
    nick: asClone((uid) => `:${uid} NICK ${nickAndTs().join(' ')}`),
    away: asClone((uid) => (chance(0.5) ? script.away(uid, start) : `:${uid} AWAY`)),
    quit: asClone((uid) => `:${uid} QUIT :Bye`),
    burst(name) {
      const uid = pick(clones())?.uid;
      const changes = [someChange(name, ['param']), someChange(name, ['flag']), someChange(name, ['flag'])];
      const modes = formatModes(changes.filter(({ adding }) => adding).slice(0, 2));
      return uid && twins.fromLink(script.burst(name, someTs(name), modes, pick(['', 'o', 'v']), uid, ++net.serial));
    },
    join: asClone((uid, name) => script.join(name, someTs(name), uid, ++net.serial, pick(['', 'o']))),
    part: asClone((uid, name) => `:${uid} PART ${name} :Bye`),
    kick: asClone((uid, name) => `:${chance(0.5) ? uid : '9SV'} KICK ${name} ${pick([...net.users.keys()])} :Out`),
    modes: asClone((uid, name) => {
      const words = formatModes([someChange(name), someChange(name)].map(onWire));
      return script.modes(chance(0.5) ? uid : '9SV', name, someTs(name), words);
    }),
    topic: asClone((uid, name) =>
      script.topic(chance(0.5) ? uid : '9SV', name, someTs(name), start + below(6) - 3, pick(['', 'one', 'two'])),
    ),
    async say(name) {
      const uid = someClone();
      const listener = twins.locals.find(({ user }) => net.channel(name)?.members.has(user.uid));
      if (!uid || !listener) return undefined;
      const text = `said ${twins.history.length}`;
      const { real, simulated } = await twins.fromLink(`:${uid} PRIVMSG ${name} :${text}`);
      const wasHeard = (await listener.client.sync()).some((line) => line.endsWith(text));
      return { real: [...real, wasHeard], simulated: [...simulated, net.heard.some((one) => one.text === text)] };
    },
  };

  /** Runs `step` for a real client who is in the channel. */
  const asMember = (step) => (name) => {
    const channel = net.channel(name);
    const member = pick(twins.locals.filter(({ user }) => channel?.members.has(user.uid)));
    return member && step(member, channel, member.user);
  };

  const client = {
    join(name) {
      const local = pick(twins.locals);
      const key = net.channel(name)?.settings.get('k') ?? '';
      return twins.fromClient(local, `JOIN ${name} ${key}`, () => command.join(local.user, name));
    },
    part: asMember((local, channel, user) =>
      twins.fromClient(local, `PART ${channel.name} :Bye`, () => command.part(user, channel)),
    ),
    nick() {
      const [local, nick] = [pick(twins.locals), pick(NICKS)];
      return !net.userByNick(nick) && twins.fromClient(local, `NICK ${nick}`, () => command.nick(local.user, nick));
    },
    kick: asMember((local, channel, user) => {
      const target = net.users.get(pick([...channel.members.keys()]));
      return twins.fromClient(local, `KICK ${channel.name} ${target.nick} :Out`, () =>
        command.kick(user, channel, target.uid),
      );
    }),
    kill() {
      const [local, target] = [pick(twins.locals), pick(clones())];
      return (
        target && twins.fromClient(local, `KILL ${target.nick} :Killed`, () => command.kill(local.user.uid, target))
      );
    },
    modes: asMember((local, channel, user) => {
      const change = someChange(channel.name);
      // InspIRCd lets no user replace a key in one step.
      if (change.letter === 'k' && change.adding === channel.settings.has('k')) return undefined;
      const typed = {
        ...onWire(change),
        ...(change.kind === 'status' && { argument: net.users.get(change.argument).nick }),
      };
      return twins.fromClient(local, `MODE ${channel.name} ${formatModes([typed])}`, () =>
        command.modes(user, channel, [change]),
      );
    }),
    topic: asMember((local, channel, user) => {
      const text = `topic ${twins.history.length}`;
      return twins.fromClient(local, `TOPIC ${channel.name} :${text}`, () => command.topic(user, channel, text));
    }),
  };

  const often = [
    link.user,
    link.burst,
    link.burst,
    link.join,
    link.modes,
    link.modes,
    link.modes,
    client.join,
    client.join,
    client.modes,
    client.modes,
  ];
  return [...Object.values(link), ...Object.values(client), ...often];
}
