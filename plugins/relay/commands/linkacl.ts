import type { Irc } from 'trestle-irc';
import type { Relay } from '../context.ts';
import type { SharedChannel } from '../state/channels.ts';
import { Caller, localOrRemote, refuse } from './caller.ts';

function describe({ record: { whitelist, allowed, denied } }: SharedChannel, label: string): string {
  if (whitelist)
    return allowed.length > 0 ? `${label} is open only to: ${allowed.join(', ')}` : `${label} is open to no network.`;
  return denied.length > 0
    ? `${label} is open to all networks but: ${denied.join(', ')}`
    : `${label} is open to all networks.`;
}

export function addLinkAclCommands(relay: Relay): void {
  const { bot, table } = relay;

  function show(irc: Irc, source: string, channel: string): void {
    const caller = new Caller(relay, irc, source);
    const ref = caller.parseChannel(channel);
    caller.authorize('linkacl.view', ref.network);
    irc.reply(describe(caller.requireLinked(ref).shared, ref.label));
  }

  function edit(
    irc: Irc,
    source: string,
    channel: string,
    change: (shared: SharedChannel, caller: Caller) => Partial<SharedChannel['record']>,
  ): void {
    const caller = new Caller(relay, irc, source);
    const ref = caller.parseChannel(channel);
    caller.authorize('linkacl', ref.network);
    const shared = caller.requireHome(ref);
    table.update(shared, change(shared, caller));
    caller.logAndConfirm(`changed a link ACL: ${describe(shared, shared.home.label)}`, describe(shared, ref.label));
  }

  for (const [name, allow] of [
    ['allow', true],
    ['deny', false],
  ] as const) {
    bot.addCmd(
      `linkacl ${name}`,
      {
        help: allow
          ? 'Lets a network link to a shared channel whose home is this network.'
          : 'Keeps a network from linking to a shared channel.\nIf it is linked already, it stays until you use delink.',
        handlerPermissions: localOrRemote('linkacl'),
        args: { channel: 'word', network: 'word' },
        examples: [`linkacl ${name} #chat beta`],
      },
      (irc, source, _args, { channel, network: word }) =>
        edit(irc, source, channel, ({ record }, caller) => {
          const network = caller.parseNetwork(word);
          const list = record.whitelist ? 'allowed' : 'denied';
          const listed = record.whitelist === allow;
          if (record[list].includes(network) === listed)
            refuse(`${network} is ${allow ? 'allowed' : 'denied'} already.`);
          return {
            [list]: listed ? [...record[list], network].sort() : record[list].filter((other) => other !== network),
          };
        }),
    );
  }

  bot.addCmd(
    'linkacl list',
    {
      help: 'Shows which networks may link to a shared channel.',
      handlerPermissions: { 'relay.linkacl.view': 'for this network', 'relay.linkacl.remote': 'for another network' },
      args: { channel: 'word' },
    },
    (irc, source, _args, { channel }) => show(irc, source, channel),
  );

  bot.addCmd(
    'linkacl whitelist',
    {
      help: 'Shows or sets whether a channel is closed to all networks but those that you allow.\nWith on, a network may link only after linkacl allow. With off, it may link unless you use linkacl deny. Both lists are kept when you switch.',
      handlerPermissions: { 'relay.linkacl.view': 'to see it', ...localOrRemote('linkacl') },
      usage: '<channel> [on|off]',
      args: { channel: 'word', setting: 'word?' },
      examples: ['linkacl whitelist #chat on'],
    },
    (irc, source, _args, { channel, setting }) => {
      if (setting === undefined) return show(irc, source, channel);
      const whitelist = /^(y|yes|true|1|on)$/i.test(setting);
      if (!whitelist && !/^(n|no|false|0|off)$/i.test(setting)) refuse(`${setting} is neither on nor off.`);
      edit(irc, source, channel, () => ({ whitelist }));
    },
  );
}
