import { type Channel, formatModes, type Irc, type Plugin, relayApi, TrestleError, type User } from 'trestle-irc';

type Fields = Record<string, string | false | undefined>;

const timeOf = (ts: number) =>
  `${new Date(Math.min(ts, 8e12) * 1000).toISOString().replace('T', ' ').replace('.000Z', '')} UTC (${ts})`;

function show(irc: Irc, title: string, fields: Fields): void {
  irc.reply(title, { private: true });
  for (const [label, value] of Object.entries(fields))
    if (value) irc.reply(`  \x02${label}\x02: ${value}`, { private: true });
}

function privateFields(user: User): Fields {
  return {
    UID: user.uid,
    'Real host': `${user.realhost} (${user.ip})`,
    Modes: `+${user.modes}`,
    'Oper type': user.opertype,
    Channels: Array.from(user.channels, ({ name }) => name)
      .sort()
      .join(' '),
    'Services account': user.servicesAccount,
    'Trestle login': user.login,
    TLS: user.secure && (user.certfp || 'no certificate'),
    Away: user.away,
  };
}

function memberList(irc: Irc, channel: Channel): string {
  const prefixes = (status: string) =>
    Array.from(status, (letter) => irc.channelModes.get(letter)?.prefix ?? '').join('');
  return Array.from(channel.members, ([uid, status]) => ({ nick: irc.users.get(uid)?.nick ?? uid, status }))
    .sort((a, b) => (irc.toLower(a.nick) < irc.toLower(b.nick) ? -1 : 1))
    .map(({ nick, status }) => prefixes(status) + nick)
    .join(' ');
}

/** Leaves out the `network:nick` and `network#channel` labels of networks that are hidden from the user. */
const shownTo = (irc: Irc, uid: string, labels: readonly string[] = []) =>
  labels.filter((label) => irc.maySeeNetwork(uid, label.replace(/[:#].*/, '')));

function downFields({ stats: { downSince, connecting, nextTryAt } }: Irc): Fields {
  return {
    'Down since': downSince !== undefined && timeOf(downSince),
    'Next try': connecting ? 'under way' : nextTryAt === undefined ? 'none is planned' : timeOf(nextTryAt),
  };
}

export function addShowCommands(plugin: Plugin): void {
  const bot = plugin.mainBot;

  bot.addCmd(
    'showuser',
    {
      help: 'Shows what Trestle knows about a user.\nOnly opers and that user see the address, channels and accounts.',
      args: { user: 'user' },
      permission: 'commands.showuser',
    },
    (irc, source, _args, { user }) => {
      const relay = plugin.find(relayApi);
      const seesAll = user.uid === source || irc.users.get(source)?.isOper;
      const homes = Array.from(user.channels, ({ name }) => relay?.linkedChannels(irc, name)[0] ?? []).flat();
      // A clone's own timestamp may lie in the future, so that it loses nick collisions.
      const real =
        (user.origin && plugin.trestle.networks.get(user.origin.network)?.users.get(user.origin.uid)) ?? user;
      show(irc, `\x02${user.nick}\x02 is ${user.ident}@${user.host} (${user.realname})`, {
        Server: `${user.server.name} (${user.server.sid})`,
        'Nick since': timeOf(real.ts),
        ...(seesAll && privateFields(user)),
        'Relay nicks': shownTo(irc, source, relay?.nicksOf(irc, user.uid)).join(', '),
        'Relay channels': seesAll && shownTo(irc, source, homes).sort().join(' '),
      });
    },
  );

  bot.addCmd(
    'showchan',
    {
      help: "Shows what Trestle knows about a channel.\nOnly opers and the channel's members see its member list and key.",
      args: { channel: 'channelName' },
      permission: 'commands.showchan',
    },
    (irc, source, _args, { channel: name }) => {
      const channel = irc.channels.get(name);
      const isMemberOrOper = channel?.members.has(source) || irc.users.get(source)?.isOper;
      if (!channel || (!isMemberOrOper && (channel.hasMode('secret') || channel.hasMode('private'))))
        throw new TrestleError(`There is no channel ${name}.`);
      const modes = [...channel.modes].sort(([a], [b]) => (a < b ? -1 : 1));
      show(
        irc,
        `\x02${channel.name}\x02 has ${channel.members.size} ${channel.members.size === 1 ? 'member' : 'members'}`,
        {
          Topic: channel.topic,
          Created: channel.ts > 0 && timeOf(channel.ts),
          Modes: formatModes(modes.map(([letter, argument]) => [`+${letter}`, isMemberOrOper ? argument : null])).join(
            ' ',
          ),
          Members: isMemberOrOper && memberList(irc, channel),
          'Relayed with':
            isMemberOrOper && shownTo(irc, source, plugin.find(relayApi)?.linkedChannels(irc, name)).join(' '),
        },
      );
    },
  );

  bot.addCmd(
    'shownet',
    {
      help: "Shows a network's protocol, and whether it is linked.\nWithout a network, it shows this one.",
      args: { network: 'network?' },
      permission: 'commands.shownet',
      handlerPermissions: { 'commands.shownet.extended': 'to see its link, why it is down, and hidden networks' },
    },
    (irc, source, _args, { network = irc }) => {
      if (!irc.maySeeNetwork(source, network.name)) throw new TrestleError(`There is no network ${network.name}.`);
      const { ip, port, ssl, hostname, sid, sidrange, encoding } = network.config;
      show(irc, `\x02${network.name}\x02 is ${network.netname}`, {
        Protocol: network.protocol,
        Encoding: encoding,
        Connected: network.connected ? 'yes' : 'no',
        ...(!network.connected && downFields(network)),
        ...(irc.hasPermission(source, 'commands.shownet.extended') && {
          Why: network.stats.downReason,
          Uplink: `${ip} port ${port}${ssl ? ' (TLS)' : ''}`,
          'Our server': `${hostname} (${sid})`,
          'SID range': sidrange,
          Size: `${network.users.size} users, ${network.channels.size} channels`,
        }),
      });
    },
  );
}
