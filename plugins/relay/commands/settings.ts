import type { Relay } from '../context.ts';
import type { Shared } from '../state/shared.ts';
import { syncShared } from '../sync/channels.ts';
import { isSharedValue, SETTING_NAMES, takesArgument } from '../translate/settings.ts';
import { Caller, localOrRemote, refuse } from './places.ts';

type Delta = Shared['record']['modedelta'];

const CLEAR = '-';

function readDelta(words: readonly string[]): Delta {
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

const showDelta = (delta: Delta) => delta.map((mode) => mode.filter((part) => part !== null).join(',')).join(' ');

function setDelta(relay: Relay, shared: Shared, modedelta: Delta): void {
  const dropped = shared.record.modedelta
    .map(([name]) => name)
    .filter((name) => !modedelta.some(([kept]) => kept === name));
  // A leaf that is down still has them, and must not bring them to the others when it returns.
  const links = shared.record.links.map((link) =>
    dropped.length === 0 || shared.endOn(link.network)?.isLive()
      ? link
      : { ...link, lifted: [...new Set([...(link.lifted ?? []), ...dropped])] },
  );
  relay.table.update(shared, { modedelta, links });
  syncShared(relay, shared);
}

export function addSettingCommands(relay: Relay): void {
  const { bot, table } = relay;

  bot.addCmd(
    'claim',
    {
      help: "Shows or sets the networks whose opers and services may override in a channel.\nOn any other network, a kick, mode or topic stands only if its author's rank in the channel allows it. Home may always override. A hyphen turns claim off.",
      handlerPermissions: localOrRemote('claim'),
      args: { channel: 'word', networks: 'word?' },
      examples: ['claim #chat', 'claim #chat alpha,beta', 'claim #chat -'],
    },
    (irc, source, _args, { channel, networks }) => {
      const caller = new Caller(relay, irc, source);
      const place = caller.place(channel);
      caller.authorize('claim', place.network);
      const shared = caller.owned(place);
      const state = () =>
        `${place.label} is ${shared.record.claim.length > 0 ? `claimed by ${shared.record.claim.join(', ')}` : 'not claimed'}.`;
      if (networks === undefined) return irc.reply(state());
      const names =
        networks === CLEAR
          ? []
          : networks
              .split(',')
              .filter(Boolean)
              .map((word) => caller.network(word));
      if (networks !== CLEAR && names.length === 0) refuse('Name a network, or give a hyphen to turn claim off.');
      table.update(shared, { claim: [...new Set(names)] });
      caller.done(`set the claim of ${shared.home.label} to ${networks}`, state());
    },
  );

  bot.addCmd(
    'modedelta',
    {
      help: 'Shows or sets modes that are held on all leaves of a channel, but not on its home.\nModes go by name, with any argument after a comma. A hyphen lifts them all.',
      handlerPermissions: localOrRemote('modedelta'),
      args: { channel: 'word', modes: 'words?' },
      examples: ['modedelta #chat regonly', 'modedelta #chat sslonly limit,50', 'modedelta #chat -'],
    },
    (irc, source, _args, { channel, modes }) => {
      const caller = new Caller(relay, irc, source);
      const place = caller.place(channel);
      caller.authorize('modedelta', place.network);
      const shared = caller.owned(place);
      if (modes) setDelta(relay, shared, modes.join(' ') === CLEAR ? [] : readDelta(modes));
      const delta = showDelta(shared.record.modedelta);
      const state = delta ? `The mode delta of ${place.label} is: ${delta}` : `${place.label} has no mode delta.`;
      // In private and without the modes in the log, since one may be a key.
      if (!modes) irc.reply(state, { private: true });
      else
        caller.done(
          `changed the mode delta of ${shared.home.label}`,
          delta ? `The mode delta of ${place.label} is set.` : state,
        );
    },
  );

  bot.addCmd(
    'chandesc',
    {
      help: 'Shows or sets the description that linked gives for a channel.\nA hyphen removes it.',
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
      const place = caller.place(channel);
      const text = typed?.trim();
      if (!text) {
        caller.authorize(place.network === irc.name ? 'linked' : 'chandesc', place.network);
        const shared = caller.find(place)?.shared;
        if (!shared || !caller.maySee(shared)) refuse(`${place.label} is not relayed.`);
        const { description } = shared.record;
        return irc.reply(description ? `${place.label}: ${description}` : `${place.label} has no description.`, {
          private: true,
        });
      }
      caller.authorize(text === CLEAR ? 'chandesc.remove' : 'chandesc.set', place.network);
      const shared = caller.owned(place);
      table.update(shared, { description: text === CLEAR ? '' : text });
      const verb = text === CLEAR ? 'removed' : 'set';
      caller.done(`${verb} the description of ${shared.home.label}`, `The description of ${place.label} is ${verb}.`);
    },
  );

  bot.addCmd(
    'savedb',
    {
      help: 'Confirms that the links are saved. Each change is saved as it is made.',
      args: {},
      aliases: ['save'],
      permission: 'relay.savedb',
    },
    (irc) => irc.reply('Done. Every change is already on disk.'),
  );
}
