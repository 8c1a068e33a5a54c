import { definePlugin, type Irc, TrestleError, type User } from 'trestle-irc';
import { trackSpawnedClients } from './spawned-clients.ts';

function refuse(message: string): never {
  throw new TrestleError(message);
}

function splitWord(text: string): [word: string, rest: string] {
  const [, word = '', rest = ''] = /^([^ ]*) *(.*)$/s.exec(text) ?? [];
  return [word, rest];
}

/** Reads `@+#one,#two`. */
function channelsIn(irc: Irc, list: string): { name: string; status: string }[] {
  return list.split(',').map((entry) => {
    const start = Math.max(entry.indexOf('#'), 0);
    const name = entry.slice(start);
    const letters = Array.from(
      entry.slice(0, start),
      (symbol) => irc.channelModes.statuses.find(({ prefix }) => prefix === symbol)?.letter,
    );
    if (irc.whyInvalidChannelName(name) || letters.includes(undefined))
      refuse(`${entry || list} is not a channel name.`);
    return { name, status: letters.join('') };
  });
}

export default definePlugin({
  name: 'bots',
  setup(plugin) {
    const bot = plugin.mainBot;
    const spawned = trackSpawnedClients(plugin);

    /** The client that `line` starts with, if `words` or more follow it, and otherwise the main bot. */
    function clientAndRest(irc: Irc, line: string, words: number): [User, string] {
      const [first, rest] = splitWord(line);
      const named = irc.findUser(first);
      if (!named?.internal || rest.split(' ').filter(Boolean).length < words)
        return [irc.pseudoclient ?? refuse('The main bot is not online.'), line];
      if (!named.service && !spawned.has(named)) refuse(`${named.nick} belongs to another plugin.`);
      return [named, rest];
    }

    function onlyWord(text: string): string {
      const [word, more] = splitWord(text);
      return more ? refuse(`${word} is not one of Trestle's clients.`) : word;
    }

    bot.addCmd(
      'spawnclient',
      {
        help: 'Brings an extra client online.\nYou control it with join, part, nick, msg and quit. It stays until the link is lost or this plugin is unloaded.',
        args: { nick: 'word', ident: 'word', host: 'word' },
        examples: ['spawnclient Guide guide help.example.org'],
        permission: 'bots.spawnclient',
      },
      (irc, _source, _args, client) => {
        spawned.add(irc.proto.spawnClient(client));
        irc.reply('Done.');
      },
    );

    bot.addCmd(
      'quit',
      {
        help: 'Disconnects a client that spawnclient made.',
        args: { client: 'user', reason: 'text?' },
        permission: 'bots.quit',
      },
      (irc, _source, _args, { client, reason = 'Leaving' }) => {
        if (!spawned.has(client)) refuse(`${client.nick} was not made by spawnclient.`);
        irc.proto.quit(client.uid, reason);
        irc.reply('Done.');
      },
    );

    bot.addCmd(
      'join',
      {
        help: 'Makes the main bot, or the client that you name, join channels.\nPut a symbol such as @ before a channel to give the client that status. To keep a bot in a channel permanently, list the channel in the config.',
        args: { channels: 'text' },
        usage: '[<client>] <channel>[,<channel>...]',
        examples: ['join #chat', 'join Guide @#help,#chat'],
        permission: ['bots.join', 'bots.joinclient'],
      },
      (irc, _source, _args, { channels }) => {
        const [{ uid, server }, rest] = clientAndRest(irc, channels, 1);
        for (const { name, status } of channelsIn(irc, onlyWord(rest))) {
          if (status) irc.proto.sjoin(server.sid, name, [[status, uid]]);
          else irc.proto.join(uid, name);
        }
        irc.reply('Done.');
      },
    );

    bot.addCmd(
      'part',
      {
        help: 'Makes the main bot, or the client that you name, leave channels.\nA bot joins again if the config or a plugin keeps it in that channel.',
        args: { channels: 'text' },
        usage: '[<client>] <channel>[,<channel>...] [<reason>]',
        examples: ['part #chat', 'part Guide #help,#chat Back soon'],
        permission: 'bots.part',
      },
      (irc, _source, _args, { channels }) => {
        const [{ uid, nick }, rest] = clientAndRest(irc, channels, 1);
        const [list, reason] = splitWord(rest);
        const names = channelsIn(irc, list).map(({ name }) => name);
        const absent = names.find((name) => !irc.channels.get(name)?.members.has(uid));
        if (absent) refuse(`${nick} is not in ${absent}.`);
        irc.reply('Done.');
        for (const name of names) irc.proto.part(uid, name, reason);
      },
    );

    bot.addCmd(
      'nick',
      {
        help: 'Changes the nick of the main bot, or of the client that you name.\nWhen a bot reconnects, it takes the nick in the config again.',
        args: { nick: 'text' },
        usage: '[<client>] <new nick>',
        examples: ['nick Guide Helper'],
        permission: 'bots.nick',
      },
      (irc, _source, _args, { nick }) => {
        const [{ uid }, rest] = clientAndRest(irc, nick, 1);
        irc.proto.nick(uid, onlyWord(rest));
        irc.reply('Done.');
      },
    );

    bot.addCmd(
      'msg',
      {
        help: 'Sends a message from the main bot, or from the client that you name.',
        args: { target: 'word', text: 'text' },
        usage: '[<client>] <target> <text>',
        examples: ['msg #chat Hello', 'msg Guide alice Welcome back'],
        aliases: ['say'],
        permission: 'bots.msg',
      },
      (irc, _source, _args, values) => {
        const [{ uid }, rest] = clientAndRest(irc, `${values.target} ${values.text}`, 2);
        const [target, text] = splitWord(rest);
        // A server mask would reach everyone, which is for the global plugin and its permission.
        if (target.startsWith('$')) refuse(`${target} is neither a user nor a channel.`);
        irc.proto.message(uid, target, text);
        irc.reply('Done.');
      },
    );
  },
});
