import type { Encoders, Link } from 'trestle-irc/protocol';

export const servicesEncoders = (link: Link): Pick<Encoders, 'setAccount' | 'forceNick'> => ({
  setAccount: (_, user) => link.send(link.me.name, 'METADATA', [user.nick, 'accountname'], user.servicesAccount),
  forceNick: (_, user, nick) => link.send(link.me.name, 'SVSNICK', [user.nick, nick]),
});
