import type { Relay } from '../context.ts';
import type { SharedChannel } from '../state/channels.ts';
import { bold, Caller } from './caller.ts';

function describeCreation({ record: { creator, created } }: SharedChannel): string {
  const day = created === undefined ? undefined : new Date(created * 1000).toJSON()?.slice(0, 10);
  return (creator ? ` by ${creator}` : '') + (day ? ` on ${day}` : '');
}

export function addLinkedCommand(relay: Relay): void {
  relay.bot.addCmd(
    'linked',
    {
      help: 'Lists the shared channels, or those that one network takes part in.\nEach line gives the home channel, and then the channels that are linked to it. Only its members and opers see a secret or private channel.',
      args: { network: 'word?' },
      permission: 'relay.linked',
      featured: true,
    },
    (irc, source, _args, { network: word }) => {
      const caller = new Caller(relay, irc, source);
      const network = word && caller.parseNetwork(word);
      const say = (text: string) => irc.reply(text, { private: true });
      const isShown = (name: string) => irc.maySeeNetwork(source, name);
      const others = relay.liveNetworks().flatMap(({ name }) => (name !== irc.name && isShown(name) ? name : []));
      say(`Connected networks: ${[bold(irc.name), ...others.sort()].join(' ')}`);
      const relays = relay.table
        .all()
        .filter((shared) => isShown(shared.home.networkName) && caller.maySee(shared))
        .filter((shared) => !network || (isShown(network) && shared.channelOn(network)))
        .sort((a, b) => (a.home.label < b.home.label ? -1 : 1));
      for (const shared of relays) {
        const leaves = shared.channels
          .filter((linked) => !linked.isHome && isShown(linked.networkName))
          .map((linked) => (linked.isLive() ? linked.label : `${linked.label} (down)`));
        const secret = shared.isSecret && shared.record.secret !== undefined ? ' [secret]' : '';
        say(`${bold(shared.home.label)}${secret} ${leaves.sort().join(' ') || '(no links yet)'}`);
        if (shared.record.description) say(`    ${shared.record.description}`);
        if (caller.isOper && describeCreation(shared)) say(`    Created${describeCreation(shared)}`);
      }
      say('End of the relays.');
    },
  );
}
