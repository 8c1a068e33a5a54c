import type { Relay } from '../context.ts';
import { sendPrivately } from '../events/private-messages.ts';
import { refuse } from './caller.ts';

export function addRpmCommand(relay: Relay): void {
  relay.bot.addCmd(
    'rpm',
    {
      help: 'Sends a private message to a user of another network who is in a shared channel with you.\nUse it where the bot repeats what those users say, so that you cannot write to them directly.\nIf several users have the nick, add /network to it. If it contains a space, put it in double quotes.',
      usage: '<nick> <text>',
      args: { line: 'text' },
      examples: ['rpm alice Hello', 'rpm alice/alpha Hello'],
      privateOnly: true,
    },
    (irc, source, _args, { line }) => {
      const [, quoted, bare, text] = /^(?:"([^"]+)"|(\S+)) +(\S.*)$/s.exec(line) ?? [];
      const [network, user] = [relay.liveNetwork(irc.name), irc.users.get(source)];
      if (!text) refuse('Give a nick, and then the text.');
      if (irc.kind === 'link') refuse('On this network, write to the relayed user directly.');
      if (!network || !user) refuse(`The network ${irc.name} is not connected.`);
      sendPrivately(relay, network, user, quoted?.replaceAll(' ', '_') ?? bare ?? '', text);
      irc.reply('Sent.');
    },
  );
}
