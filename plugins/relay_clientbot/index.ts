import { defineApi, definePlugin, relayApi, TrestleError } from 'trestle-irc';
import type { RelayEvent } from '../relay/text-events.ts';
import { render } from './styles.ts';

const clientbotApi = defineApi<{ tell(event: RelayEvent): void }>('relay_clientbot');

export default definePlugin({
  name: 'relay_clientbot',
  setup(plugin) {
    plugin.provide(clientbotApi, {
      tell(event) {
        const text = render(event);
        // A private message is sent as a notice, so that no other bot answers it.
        const notice = event.kind === 'PM' || event.kind === 'PNOTICE';
        if (text) event.irc.msg(event.target, text, { notice, loopback: false });
      },
    });

    plugin.mainBot.addCmd(
      'rpm',
      {
        help: 'Sends a private message to someone on another network who shares a relayed channel with you.\nIt is for networks without a link, where they have no clone to write to. Add /network to a nick that several have, and quote one that holds a space.',
        usage: '<nick> <text>',
        args: { line: 'text' },
        examples: ['rpm alice Hello', 'rpm alice/alpha Hello'],
        privateOnly: true,
      },
      (irc, source, _args, { line }) => {
        const [, quoted, bare, text] = /^(?:"([^"]+)"|(\S+)) +(\S.*)$/s.exec(line) ?? [];
        const relay = plugin.find(relayApi);
        if (!text) throw new TrestleError('Give a nick, and then the text.');
        if (irc.kind === 'link') throw new TrestleError('On this network, write to the relayed user directly.');
        if (!relay) throw new TrestleError('Relay is not loaded.');
        relay.sendPrivately(irc, source, quoted?.replaceAll(' ', '_') ?? bare ?? '', text);
        irc.reply('Sent.');
      },
    );
  },
});
