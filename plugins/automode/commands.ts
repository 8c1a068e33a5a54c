import { type ArgumentKinds, type Irc, type Plugin, type ServiceBot, TrestleError } from 'trestle-irc';
import type { AccessLists, Entry, ListNetwork } from './access-lists.ts';
import { type ApplyAccessList, BAN } from './apply.ts';
import { type Action, checkPermission, describePermissions } from './permissions.ts';
import { looksLikeRanges, selectByRanges } from './ranges.ts';

const bold = (text: string) => `\x02${text}\x02`;

type Target = ArgumentKinds['storedChannel'];

function noSuchNetwork(network: string): never {
  throw new TrestleError(`There is no network ${network}.`);
}

function requireConnected({ irc, network }: Target): Irc {
  if (!irc) return noSuchNetwork(network);
  if (!irc.connected) throw new TrestleError(`The network ${network} is not connected. Try again when it is.`);
  return irc;
}

function checkedLetters(irc: Irc, typed: string): string {
  const letters = [...new Set(typed.replace(/^\++/, ''))].join('');
  const statuses = irc.channelModes.statuses.map(({ letter }) => letter);
  const wrong = letters ? [...letters].find((letter) => letter !== BAN && !statuses.includes(letter)) : typed;
  if (wrong)
    throw new TrestleError(
      `${wrong} is not a mode that an entry can give on ${irc.name}. Use any of ${statuses.join('')}, or b to ban.`,
    );
  if (letters.includes(BAN) && letters !== BAN) throw new TrestleError('An entry that bans cannot also give a status.');
  return letters;
}

export function addCommands(plugin: Plugin, bot: ServiceBot, lists: AccessLists, apply: ApplyAccessList): void {
  /** The lists of a former network keep their name, even if one in the config differs from it only in case. */
  function resolve(typed: Target): Target {
    const { irc, network } = typed;
    if (!irc || irc.name === network) return typed;
    return lists.formerNetwork(network) ? { ...typed, irc: undefined } : { ...typed, network: irc.name };
  }

  const authorize = (irc: Irc, source: string, action: Action, typed: Target) => {
    const target = resolve(typed);
    checkPermission(plugin, irc, source, action, target);
    const label = target.irc === irc ? target.channel : target.network + target.channel;
    return {
      target,
      label: bold(label),
      log: (what: string) =>
        plugin.log.info({ network: irc.name }, `${irc.users.get(source)?.hostmask} ${what} on ${label}`),
    };
  };

  const networkOf = ({ irc, network }: Target): ListNetwork =>
    irc ?? lists.formerNetwork(network) ?? noSuchNetwork(network);

  function requireEntries(target: Target, label: string): readonly Entry[] {
    const entries = lists.entries(networkOf(target), target.channel);
    if (entries.length === 0) throw new TrestleError(`${label} has no access entries.`);
    return entries;
  }

  function remove(target: Target, entries: readonly Entry[]): void {
    const { irc, channel } = target;
    lists.remove(networkOf(target), channel, entries);
    if (irc && lists.entries(irc, channel).length === 0) bot.removePersistentChannel(irc, channel);
  }

  bot.addCmd(
    'setacc',
    {
      help: "Adds a mask to a channel's access list, or changes the modes that it gets.\nUsers who match the mask get the modes, such as o or v, when they join or log in. The mode b bans and kicks them instead.\nFor a channel on another network, write network#channel.",
      handlerPermissions: describePermissions('manage'),
      args: { channel: 'storedChannel', mask: 'mask', modes: 'word' },
      examples: ['setacc #chat *!*@staff.example.org o', 'setacc #chat $account v', 'setacc #chat *!*@192.0.2.0/24 b'],
      aliases: ['setaccess', 'set'],
      featured: true,
    },
    (irc, source, _args, { channel, mask, modes }) => {
      const { target, label, log } = authorize(irc, source, 'manage', channel);
      const network = requireConnected(target);
      const invalid = !network.channels.has(target.channel) && network.whyInvalidChannelName(target.channel);
      if (invalid) throw new TrestleError(`${invalid}.`);
      const letters = checkedLetters(network, modes);
      lists.set(network, target.channel, mask, letters);
      log(`gave +${letters} to ${mask}`);
      irc.reply(`Done. ${bold(mask)} now has ${bold(`+${letters}`)} in ${label}.`);
      bot.addPersistentChannel(network, target.channel);
    },
  );

  bot.addCmd(
    'delacc',
    {
      help: "Removes entries from a channel's access list.\nGive a mask, or the numbers that listacc shows.",
      handlerPermissions: describePermissions('manage'),
      args: { channel: 'storedChannel', maskOrNumbers: 'word' },
      examples: ['delacc #chat $account', 'delacc #chat 1,3-4'],
      aliases: ['delaccess', 'del'],
      featured: true,
    },
    (irc, source, _args, { channel, maskOrNumbers }) => {
      const { target, label, log } = authorize(irc, source, 'manage', channel);
      const entries = requireEntries(target, label);
      let selected = lists.find(networkOf(target), target.channel, maskOrNumbers);
      if (selected.length === 0 && looksLikeRanges(maskOrNumbers)) selected = selectByRanges(entries, maskOrNumbers);
      if (selected.length === 0) throw new TrestleError(`${label} has no entry for ${bold(maskOrNumbers)}.`);
      remove(target, selected);
      const masks = selected.map(({ mask }) => mask).join(', ');
      log(`removed ${masks}`);
      irc.reply(`Done. Removed from ${label}: ${masks}`);
    },
  );

  bot.addCmd(
    'listacc',
    {
      help: "Shows a channel's access list, with a number for each entry.",
      handlerPermissions: describePermissions('list'),
      args: { channel: 'storedChannel' },
      aliases: ['listaccess'],
      featured: true,
    },
    (irc, source, _args, { channel }) => {
      const { target, label } = authorize(irc, source, 'list', channel);
      const rows = requireEntries(target, label).map(({ mask, modes }, i) => `[${i + 1}] ${bold(mask)} +${modes}`);
      for (const line of [`Access list of ${label}:`, ...rows, 'End of the access list.'])
        irc.reply(line, { private: true });
    },
  );

  bot.addCmd(
    'syncacc',
    {
      help: "Applies a channel's access list to the users who are in the channel now.\nIt never takes a status away.",
      handlerPermissions: describePermissions('sync'),
      args: { channel: 'storedChannel' },
      aliases: ['syncaccess', 'sync'],
      featured: true,
    },
    (irc, source, _args, { channel }) => {
      const { target, label, log } = authorize(irc, source, 'sync', channel);
      const network = requireConnected(target);
      requireEntries(target, label);
      apply(network, target.channel);
      log('applied the list');
      irc.reply('Done.');
    },
  );

  bot.addCmd(
    'clearacc',
    {
      help: "Removes every entry from a channel's access list.\nFor a channel on another network, write network#channel. That network may be gone from the config.",
      handlerPermissions: describePermissions('clear'),
      args: { channel: 'storedChannel' },
      aliases: ['clearaccess', 'clear'],
      featured: true,
    },
    (irc, source, _args, { channel }) => {
      const { target, label, log } = authorize(irc, source, 'clear', channel);
      remove(target, requireEntries(target, label));
      log('cleared the list');
      irc.reply(`Done. ${label} has no entries now.`);
    },
  );

  bot.addCmd(
    'save',
    {
      help: 'Confirms that the access lists are saved.\nYou never need it, because each change is saved as it is made.',
      args: {},
      permission: 'automode.savedb',
    },
    (irc) => irc.reply('Done. Every change is already on disk.'),
  );
}
