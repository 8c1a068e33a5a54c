import type { Relay } from '../context.ts';
import type { SharedChannel } from '../state/channels.ts';
import { syncSharedChannel } from '../sync/channels.ts';
import { isSharedValue, SETTING_NAMES, takesArgument } from '../translate/settings.ts';
import { Caller, localOrRemote, refuse } from './caller.ts';

type Delta = SharedChannel['record']['modedelta'];

const CLEAR = '-';

function parseDelta(words: readonly string[]): Delta {
  const modes = words.map((word): Delta[number] => {
    const [name = '', argument = null] = word.split(/,(.*)/s);
    if (!SETTING_NAMES.includes(name))
      refuse(
        `${name} cannot be in a mode delta, which holds no lists or statuses. Use any of: ${SETTING_NAMES.join(' ')}`,
      );
    if (isSharedValue(name, argument)) return [name, argument];
    return refuse(
      takesArgument(name)
        ? `${name} needs a valid argument after a comma, as in limit,50.`
        : `${name} takes no argument.`,
    );
  });
  return [...new Map(modes)];
}

const formatDelta = (delta: Delta) => delta.map((mode) => mode.filter((part) => part !== null).join(',')).join(' ');

function setDelta(relay: Relay, shared: SharedChannel, modedelta: Delta): void {
  const dropped = shared.record.modedelta
    .map(([name]) => name)
    .filter((name) => !modedelta.some(([kept]) => kept === name));
  // A leaf that is down still has the dropped modes, and must not spread them when it reconnects.
  const links = shared.record.links.map((link) =>
    dropped.length === 0 || shared.channelOn(link.network)?.isLive()
      ? link
      : { ...link, lifted: [...new Set([...(link.lifted ?? []), ...dropped])] },
  );
  relay.table.update(shared, { modedelta, links });
  syncSharedChannel(relay, shared);
}

export function addSettingCommands(relay: Relay): void {
  const { bot, table } = relay;

  bot.addCmd(
    'claim',
    {
      help: "Shows or sets the networks whose opers and services may override the ops of a shared channel.\nOn any other network, a kick, mode or topic is undone unless its author's status in the channel allows it. The home network may always override.\nSeparate the networks with commas. Give - to turn claim off, which lets every network override.",
      handlerPermissions: localOrRemote('claim'),
      args: { channel: 'word', networks: 'word?' },
      examples: ['claim #chat', 'claim #chat alpha,beta', 'claim #chat -'],
    },
    (irc, source, _args, { channel, networks }) => {
      const caller = new Caller(relay, irc, source);
      const ref = caller.parseChannel(channel);
      caller.authorize('claim', ref.network);
      const shared = caller.requireHome(ref);
      const state = () =>
        `${ref.label} is ${shared.record.claim.length > 0 ? `claimed by ${shared.record.claim.join(', ')}` : 'not claimed'}.`;
      if (networks === undefined) return irc.reply(state());
      const names =
        networks === CLEAR
          ? []
          : networks
              .split(',')
              .filter(Boolean)
              .map((word) => caller.parseNetwork(word));
      if (networks !== CLEAR && names.length === 0) refuse('Name a network, or give a hyphen to turn claim off.');
      table.update(shared, { claim: [...new Set(names)] });
      caller.logAndConfirm(`set the claim of ${shared.home.label} to ${networks}`, state());
    },
  );

  bot.addCmd(
    'modedelta',
    {
      help: 'Shows or sets extra modes that a shared channel has on every network but its home.\nWrite each mode by its name, with any argument after a comma. Give - to remove them all.',
      handlerPermissions: localOrRemote('modedelta'),
      args: { channel: 'word', modes: 'words?' },
      examples: ['modedelta #chat regonly', 'modedelta #chat sslonly limit,50', 'modedelta #chat -'],
    },
    (irc, source, _args, { channel, modes }) => {
      const caller = new Caller(relay, irc, source);
      const ref = caller.parseChannel(channel);
      caller.authorize('modedelta', ref.network);
      const shared = caller.requireHome(ref);
      if (modes) setDelta(relay, shared, modes.join(' ') === CLEAR ? [] : parseDelta(modes));
      const delta = formatDelta(shared.record.modedelta);
      const state = delta ? `The mode delta of ${ref.label} is: ${delta}` : `${ref.label} has no mode delta.`;
      // The modes are shown only in private and are never logged, because one of them may be a key.
      if (!modes) irc.reply(state, { private: true });
      else
        caller.logAndConfirm(
          `changed the mode delta of ${shared.home.label}`,
          delta ? `The mode delta of ${ref.label} is set.` : state,
        );
    },
  );

  bot.addCmd(
    'chandesc',
    {
      help: "Shows or sets a shared channel's description, which the linked command displays.\nGive - to remove it.",
      handlerPermissions: {
        'relay.linked': 'to see it',
        'relay.chandesc.set': 'to set it',
        'relay.chandesc.remove': 'to remove it',
        'relay.chandesc.remote': 'for another network',
      },
      args: { channel: 'word', text: 'text?' },
      examples: ['chandesc #chat', 'chandesc #chat Talk about anything', 'chandesc #chat -'],
    },
    (irc, source, _args, { channel, text: typed }) => {
      const caller = new Caller(relay, irc, source);
      const ref = caller.parseChannel(channel);
      const text = typed?.trim();
      if (!text) {
        caller.authorize(ref.network === irc.name ? 'linked' : 'chandesc', ref.network);
        const shared = caller.find(ref)?.shared;
        if (!shared || !caller.maySee(shared)) refuse(`${ref.label} is not relayed.`);
        const { description } = shared.record;
        return irc.reply(description ? `${ref.label}: ${description}` : `${ref.label} has no description.`, {
          private: true,
        });
      }
      caller.authorize(text === CLEAR ? 'chandesc.remove' : 'chandesc.set', ref.network);
      const shared = caller.requireHome(ref);
      table.update(shared, { description: text === CLEAR ? '' : text });
      const verb = text === CLEAR ? 'removed' : 'set';
      caller.logAndConfirm(
        `${verb} the description of ${shared.home.label}`,
        `The description of ${ref.label} is ${verb}.`,
      );
    },
  );

  bot.addCmd(
    'savedb',
    {
      help: 'Confirms that the shared channels are saved.\nYou never need it, because each change is saved as it is made.',
      args: {},
      aliases: ['save'],
      permission: 'relay.savedb',
    },
    (irc) => irc.reply('Done. Every change is already on disk.'),
  );
}
