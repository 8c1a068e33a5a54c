import { formatModes, type ModeChange } from 'trestle-irc';
import type { Relay } from '../context.ts';
import type { Shared } from '../state/shared.ts';
import { type Repairs, syncShared } from '../sync/channels.ts';
import { clonesIn } from '../sync/members.ts';
import { repairClones } from '../sync/networks.ts';
import { isTagged, rename, requireTag } from '../sync/nicks.ts';
import { bold, Caller, localOrRemote, refuse } from './places.ts';

const NAMED = 10;

const some = (names: readonly string[]) =>
  names.slice(0, NAMED).join(' ') + (names.length > NAMED ? ` and ${names.length - NAMED} more` : '');

function describe({ end, joined, parted, modes, topic }: Repairs, updated: readonly string[]): string[] {
  const { irc } = end.site;
  const shown = modes.map(([signed, argument]): ModeChange => {
    const mode = irc.channelModes.get(signed.slice(1));
    const word = mode?.kind === 'status' ? (irc.users.get(argument ?? '')?.nick ?? argument) : argument;
    return [signed.charAt(0) + mode?.letter, mode?.name === 'key' ? '*' : word];
  });
  const parts = [
    joined.length > 0 && `joined ${some(joined.map(({ nick }) => nick))}`,
    parted.length > 0 && `parted ${some(parted.map(({ nick }) => nick))}`,
    updated.length > 0 && `updated ${some(updated)}`,
    modes.length > 0 && `set ${some(formatModes(shown))}`,
    topic && 'set the topic',
  ].filter(Boolean);
  return parts.length > 0 ? [`${bold(end.label)}: ${parts.join('; ')}`] : [];
}

function resync(relay: Relay, shared: Shared): string[] {
  return syncShared(relay, shared).flatMap((repairs) =>
    describe(repairs, repairClones(relay, repairs.end.site, clonesIn(repairs.end))),
  );
}

export function addRepairCommands(relay: Relay): void {
  const { bot, table } = relay;

  bot.addCmd(
    'resync',
    {
      help: "Compares a channel on all its networks, repairs what differs, and says what that was.\nWithout a channel, it checks all of this network's.",
      handlerPermissions: localOrRemote('resync'),
      args: { channel: 'word?' },
      examples: ['resync', 'resync #chat'],
    },
    (irc, source, _args, { channel }) => {
      const caller = new Caller(relay, irc, source);
      const place = channel === undefined ? undefined : caller.place(channel);
      caller.authorize('resync', place?.network ?? irc.name);
      const relays = (place ? [caller.end(place)] : table.endsOn(irc.name)).map(({ shared }) => shared);
      const lines = relays.flatMap((shared) => resync(relay, shared).filter(() => place || caller.maySee(shared)));
      for (const line of lines) irc.reply(line, { private: true });
      caller.done(
        `resynced ${channel ?? 'all channels'}`,
        lines.length > 0 ? 'All that is repaired.' : 'Nothing differed.',
      );
    },
  );

  bot.addCmd(
    'forcetag',
    {
      help: "Adds the network's tag to a clone's nick, to free the nick.",
      args: { nick: 'user' },
      permission: 'relay.forcetag',
    },
    (irc, source, _args, { nick: user }) => {
      const site = relay.siteOf(irc.name);
      const clone = site?.cloneWithUid(user.uid);
      const { nick } = user;
      if (!site || !clone) return refuse(`${nick} is not a relayed user.`);
      if (isTagged(relay, site, clone)) refuse(`${nick} is tagged already.`);
      requireTag(site, clone.real);
      rename(relay, site, clone);
      new Caller(relay, irc, source).done(`tagged ${nick}`, `${nick} is now ${user.nick}.`);
    },
  );
}
