import { type Channel, type Irc, type ModeChange, type Plugin, TrestleError } from 'trestle-irc';

const actorOn = (irc: Irc) => irc.pseudoclient?.uid ?? irc.sid;

/** Refuses the whole line over any part that the network would drop. */
function readModes(irc: Irc, channel: Channel, words: readonly string[]): ModeChange[] {
  const letters = [...(words[0] ?? '').replace(/[+-]/g, '')];
  const unknown = letters.find((letter) => !irc.channelModes.get(letter));
  if (unknown) throw new TrestleError(`${irc.name} has no channel mode ${unknown}.`);
  if (letters.length === 0) throw new TrestleError('Name a mode, as in +m or -o nick.');
  const changes = irc.channelModes.parse(words);
  if (changes.length < letters.length) throw new TrestleError(`A mode in ${words[0]} lacks its argument.`);
  if (changes.filter(([, argument]) => argument !== null).length < words.length - 1)
    throw new TrestleError(`There are more arguments than ${words[0]} takes.`);
  return changes.map(([mode, argument]) => {
    if (irc.channelModes.get(mode.slice(1))?.kind !== 'status') return [mode, argument];
    const uid = irc.findUser(argument ?? '')?.uid;
    if (!uid || !channel.members.has(uid)) throw new TrestleError(`${argument} is not in ${channel.name}.`);
    return [mode, uid];
  });
}

/** The commands that act on one user, channel or server. */
export function addSingleCommands({ mainBot: bot }: Plugin): void {
  bot.addCmd(
    'jupe',
    {
      help: 'Occupies a server name, so that no server can link under it.\nThe name is free again when an oper uses SQUIT on it, or when Trestle links again.',
      args: { server: 'word', reason: 'text?' },
      examples: ['jupe old.example.org Retired'],
      permission: 'opercmds.jupe',
    },
    (irc, source, _args, { server, reason = 'No reason given' }) => {
      irc.proto.spawnServer({ name: server, description: `Juped by ${irc.users.get(source)?.hostmask}: [${reason}]` });
      irc.reply('Done.');
    },
  );

  bot.addCmd(
    'kick',
    {
      help: 'Kicks a user from a channel.',
      args: { channel: 'channel', user: 'user', reason: 'text?' },
      permission: 'opercmds.kick',
    },
    (irc, _source, _args, { channel, user, reason = '' }) => {
      irc.proto.kick(actorOn(irc), channel.name, user.uid, reason);
      irc.reply('Done.');
    },
  );

  bot.addCmd(
    'kill',
    {
      help: 'Disconnects a user from the network.\nThe kill message shows your nick.',
      args: { user: 'user', reason: 'text?' },
      permission: 'opercmds.kill',
    },
    (irc, source, _args, { user, reason = 'No reason given' }) => {
      if (user === irc.pseudoclient) throw new TrestleError('The main bot cannot kill itself.');
      irc.proto.kill(actorOn(irc), user.uid, `Requested by ${irc.users.get(source)?.nick}: ${reason}`);
      irc.reply('Done.');
    },
  );

  bot.addCmd(
    'mode',
    {
      help: "Changes a channel's modes.",
      args: { channel: 'channel', modes: 'words' },
      examples: ['mode #chat +ml 50'],
      permission: 'opercmds.mode',
    },
    (irc, _source, _args, { channel, modes }) => {
      const applied = irc.proto.mode(actorOn(irc), channel.name, readModes(irc, channel, modes));
      irc.reply(applied.length > 0 ? 'Done.' : 'Done. That changed nothing.');
    },
  );

  bot.addCmd(
    'topic',
    {
      help: "Sets a channel's topic, or clears it if you give none.",
      args: { channel: 'channel', topic: 'text?' },
      permission: 'opercmds.topic',
    },
    (irc, _source, _args, { channel, topic = '' }) => {
      irc.proto.topic(actorOn(irc), channel.name, topic);
      irc.reply('Done.');
    },
  );

  const fields = [
    ['chghost', 'host', 'shown host', 'word'],
    ['chgident', 'ident', 'ident', 'word'],
    ['chgname', 'realname', 'real name', 'text'],
  ] as const;
  for (const [name, field, label, kind] of fields) {
    bot.addCmd(
      name,
      {
        help: `Changes a user's ${label}.`,
        args: { user: 'user', value: kind },
        usage: `<user> <${label}>`,
        permission: `opercmds.${name}`,
      },
      (irc, _source, _args, { user, value }) => {
        irc.proto.updateClient(user.uid, field, value);
        irc.reply('Done.');
      },
    );
  }
}
