import { isHidden } from '../api.ts';
import type { Relay } from '../context.ts';
import type { Shared } from '../state/shared.ts';
import { bold, Caller } from './places.ts';

function creation({ record: { creator, created } }: Shared): string {
  const day = created === undefined ? undefined : new Date(created * 1000).toJSON()?.slice(0, 10);
  return (creator ? ` by ${creator}` : '') + (day ? ` on ${day}` : '');
}

export function addLinkedCommand(relay: Relay): void {
  relay.bot.addCmd(
    'linked',
    {
      help: 'Lists the relays, or those that a network is part of.\nSecret channels are shown to their members and to opers only.',
      args: { network: 'word?' },
      permission: 'relay.linked',
      featured: true,
    },
    (irc, source, _args, { network: word }) => {
      const caller = new Caller(relay, irc, source);
      const network = word && caller.network(word);
      const say = (text: string) => irc.reply(text, { private: true });
      const isShown = (name: string) => name === irc.name || !isHidden(relay, name);
      const others = relay.liveSites().flatMap(({ name }) => (name !== irc.name && isShown(name) ? name : []));
      say(`Connected networks: ${[bold(irc.name), ...others.sort()].join(' ')}`);
      const relays = relay.table
        .all()
        .filter((shared) => isShown(shared.home.network) && caller.maySee(shared))
        .filter((shared) => !network || (isShown(network) && shared.endOn(network)))
        .sort((a, b) => (a.home.label < b.home.label ? -1 : 1));
      for (const shared of relays) {
        const leaves = shared.ends
          .filter((end) => !end.isHome && isShown(end.network))
          .map((end) => (end.isLive() ? end.label : `${end.label} (down)`));
        const secret = shared.isSecret && shared.record.secret !== undefined ? ' [secret]' : '';
        say(`${bold(shared.home.label)}${secret} ${leaves.sort().join(' ') || '(no links yet)'}`);
        if (shared.record.description) say(`    ${shared.record.description}`);
        if (caller.isOper && creation(shared)) say(`    Created${creation(shared)}`);
      }
      say('End of the relays.');
    },
  );
}
