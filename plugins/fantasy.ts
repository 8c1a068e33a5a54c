import { definePlugin, type Irc, type ServiceBot } from 'trestle-irc';

export default definePlugin({
  name: 'fantasy',
  setup(plugin) {
    function commandFor(bot: ServiceBot, irc: Irc, text: string): string | undefined {
      const { prefix, respond_to_nick = plugin.mainBot.configFor(irc).respond_to_nick } = bot.configFor(irc);
      const addressed = respond_to_nick ? bot.addressedText(irc, text) : undefined;
      if (addressed || !prefix) return addressed;
      const rest = text.slice(prefix.length);
      // A space after the prefix makes it punctuation, as in "& so on".
      const prefixed = irc.toLower(text.slice(0, prefix.length)) === irc.toLower(prefix) && !rest.startsWith(' ');
      return prefixed ? rest : undefined;
    }

    plugin.addHook('PRIVMSG', (irc, source, _command, { target, channel, text }) => {
      // Messages to `@#channel` are ignored because everyone would see the reply, and those from our own clients
      // because they could start a loop.
      if (target !== channel || irc.users.get(source)?.internal !== false) return;
      // Services without a bot of their own share the main one, which must answer once.
      const answered = new Set<string>();
      for (const bot of plugin.services.values()) {
        const uid = bot.user(irc)?.uid;
        if (!uid || answered.has(uid) || !irc.channels.get(channel)?.members.has(uid)) continue;
        const line = commandFor(bot, irc, text);
        if (!line) continue;
        answered.add(uid);
        bot.runCommand(irc, source, line, { channel });
      }
    });
  },
});
