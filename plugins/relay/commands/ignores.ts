import type { Irc } from 'trestle-irc';
import type { Relay } from '../context.ts';
import { isIgnoreMask } from '../policy/ignores.ts';
import { syncSharedChannel } from '../sync/channels.ts';
import { foldRfc1459 } from '../translate/lists.ts';
import { bold, Caller, localOrRemote, refuse } from './caller.ts';

const SCOPE = "The scope is a shared channel, or a network's name to cover all of that network's shared channels.";

/** The masks that one network has for one channel, or for all. */
interface IgnoreList {
  readonly label: string;
  readonly masks: readonly string[];
  save(masks: readonly string[]): void;
}

function listFor(relay: Relay, caller: Caller, scope: string): IgnoreList {
  const { table } = relay;
  if (!scope.includes('#')) {
    const network = scope === '*' ? caller.irc.name : caller.parseNetwork(scope);
    caller.authorize('ignore', network);
    const masks = table.ignoresOf(network);
    if (masks.length === 0 && !relay.plugin.trestle.networks.has(network)) refuse(`There is no network ${network}.`);
    return {
      label: network,
      masks,
      save(changed) {
        table.setIgnores(network, changed);
        for (const { shared } of table.channelsOn(network)) syncSharedChannel(relay, shared);
      },
    };
  }
  const ref = caller.parseChannel(scope);
  caller.authorize('ignore', ref.network);
  const { shared, networkName, label } = caller.requireLinked(ref);
  const { ignores } = shared.record;
  return {
    label,
    masks: ignores.flatMap((ignore) => (ignore.network === networkName ? ignore.mask : [])),
    save(changed) {
      const others = ignores.filter((ignore) => ignore.network !== networkName);
      table.update(shared, { ignores: [...others, ...changed.map((mask) => ({ network: networkName, mask }))] });
      syncSharedChannel(relay, shared);
    },
  };
}

export function addIgnoreCommands(relay: Relay): void {
  const { bot } = relay;
  const open = (irc: Irc, source: string, scope: string) => {
    const caller = new Caller(relay, irc, source);
    return { caller, ...listFor(relay, caller, scope) };
  };
  const sameAs = (mask: string) => (other: string) => foldRfc1459(other) === foldRfc1459(mask);

  bot.addCmd(
    'ignore add',
    {
      help: `Keeps the users of other networks who match a mask from being seen or heard here.\n${SCOPE}\nAn ignore for a channel whose home is this network also hides them from every other network but their own.`,
      handlerPermissions: localOrRemote('ignore'),
      args: { scope: 'word', mask: 'mask' },
      examples: ['ignore add #chat *!*@troll.example.org', 'ignore add alpha $account:troll:beta'],
    },
    (irc, source, _args, { scope, mask }) => {
      const { caller, label, masks, save } = open(irc, source, scope);
      if (!isIgnoreMask(mask))
        refuse('An ignore is a nick!ident@host mask, or one of $account, $network and $realname.');
      if (masks.some(sameAs(mask))) refuse(`${bold(label)} ignores ${mask} already.`);
      save([...masks, mask]);
      caller.logAndConfirm(`made ${label} ignore ${mask}`, `${bold(label)} now ignores ${mask}.`);
    },
  );

  bot.addCmd(
    'ignore del',
    {
      help: `Removes a mask that was added with ignore add.\n${SCOPE}`,
      handlerPermissions: localOrRemote('ignore'),
      args: { scope: 'word', mask: 'word' },
      examples: ['ignore del #chat *!*@troll.example.org'],
    },
    (irc, source, _args, { scope, mask }) => {
      const { caller, label, masks, save } = open(irc, source, scope);
      if (!masks.some(sameAs(mask))) refuse(`${bold(label)} does not ignore ${mask}.`);
      save(masks.filter((other) => !sameAs(mask)(other)));
      caller.logAndConfirm(`made ${label} stop ignoring ${mask}`, `${bold(label)} no longer ignores ${mask}.`);
    },
  );

  bot.addCmd(
    'ignore list',
    {
      help: `Shows the masks that were added with ignore add.\n${SCOPE} The default is this network.`,
      handlerPermissions: localOrRemote('ignore'),
      args: { scope: 'word?' },
    },
    (irc, source, _args, { scope = irc.name }) => {
      const { label, masks } = open(irc, source, scope);
      const lines = masks.length > 0 ? [`${bold(label)} ignores:`, ...masks] : [`${bold(label)} ignores nobody.`];
      for (const line of lines) irc.reply(line, { private: true });
    },
  );
}
