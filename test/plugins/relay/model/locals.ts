/**
 * What a network does when one of its own users gives a command: it changes its state and tells Trestle. It checks no
 * ranks, as if everyone had oper override.
 */
export function localCommands(net) {
  const { announce, toLocalMask, passesOnAnyway, refusesTopic } = net.dialect.family;

  return {
    join({ uid }, name) {
      const existing = net.channel(name);
      if (existing?.members.has(uid)) return;
      const channel = existing ?? net.addChannel(name, net.now());
      channel.members.set(uid, { id: ++net.serial, status: new Set(existing ? '' : 'o') });
      if (existing) return announce.join(net, uid, channel);
      channel.settings.set('n', null).set('t', null);
      announce.creation(net, uid, channel);
    },

    part({ uid }, channel) {
      net.leave(channel, uid);
      net.send(`:${uid} PART ${channel.name} :Bye`);
    },

    quit({ uid }) {
      net.removeUser(uid);
      net.send(`:${uid} QUIT :Quit`);
    },

    nick(user, nick) {
      // A change of case alone keeps the timestamp.
      Object.assign(user, { nick, ts: net.fold(nick) === net.fold(user.nick) ? user.ts : net.now() });
      announce.nick(net, user);
    },

    away(user, away) {
      announce.away(net, Object.assign(user, { away }));
    },

    /** `field` is `host` or `ident`. */
    identity(user, field, value) {
      announce.identity(net, Object.assign(user, { [field]: value }), field);
    },

    /** Masks are given in InspIRCd's syntax. */
    modes({ uid }, channel, changes) {
      const applied = changes.flatMap((given) => {
        const { kind } = net.modes.get(given.letter);
        const change = kind === 'list' ? { ...given, argument: toLocalMask(given.argument) } : given;
        const effects = net.applyMode(channel, change);
        return effects.length === 0 && passesOnAnyway?.({ ...change, kind }, uid) ? change : effects;
      });
      if (applied.length > 0) announce.modes(net, uid, channel, applied);
    },

    topic({ uid, nick }, channel, topic) {
      if (refusesTopic?.(net, channel)) return;
      announce.topic(net, uid, Object.assign(channel, { topic, topicTs: net.now(), setter: nick }));
    },

    kick({ uid }, channel, target) {
      announce.kick(net, uid, channel, target);
      net.leave(channel, target);
    },

    /** `source` is a UID or a SID. */
    kill(source, target) {
      net.removeUser(target.uid);
      announce.kill(net, source, target, 'Killed');
    },
  };
}
