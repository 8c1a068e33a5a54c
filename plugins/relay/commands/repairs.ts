import { formatModes, type ModeChange } from 'trestle-irc';
import type { Relay } from '../context.ts';
import type { LiveChannel, SharedChannel } from '../state/channels.ts';
import { type Repairs, syncSharedChannel } from '../sync/channels.ts';
import { clonesIn } from '../sync/members.ts';
import { repairClones } from '../sync/networks.ts';
import { isTagged, renameClone, requireTag } from '../sync/nicks.ts';
import { SETTING_NAMES, settingMode } from '../translate/settings.ts';
import { bold, Caller, localOrRemote, refuse } from './caller.ts';

const MAX_NAMES = 10;

const abbreviate = (names: readonly string[]) =>
  names.slice(0, MAX_NAMES).join(' ') + (names.length > MAX_NAMES ? ` and ${names.length - MAX_NAMES} more` : '');

function describe({ linked, joined, parted, modes, topic }: Repairs, updated: readonly string[]): string[] {
  const { irc } = linked.network;
  const shown = modes.map(([signed, argument]): ModeChange => {
    const mode = irc.channelModes.get(signed.slice(1));
    const word = mode?.kind === 'status' ? (irc.users.get(argument ?? '')?.nick ?? argument) : argument;
    return [signed.charAt(0) + mode?.letter, mode?.name === 'key' ? '*' : word];
  });
  const parts = [
    joined.length > 0 && `joined ${abbreviate(joined.map(({ nick }) => nick))}`,
    parted.length > 0 && `parted ${abbreviate(parted.map(({ nick }) => nick))}`,
    updated.length > 0 && `updated ${abbreviate(updated)}`,
    modes.length > 0 && `set ${abbreviate(formatModes(shown))}`,
    topic && 'set the topic',
  ].filter(Boolean);
  return parts.length > 0 ? [`${bold(linked.label)}: ${parts.join('; ')}`] : [];
}

/** An IRCd may hold something that it never reported, so it is told the whole channel, and each mode that is not set. */
function repairUnreported(relay: Relay, { network, channel }: LiveChannel): void {
  if (!channel) return;
  const { irc } = network;
  const unset = SETTING_NAMES.flatMap((name) => settingMode(irc, name) ?? []).filter(
    ({ letter }) => !channel.hasMode(letter),
  );
  relay.attempt(network, `send ${channel.name} again`, () => {
    irc.proto.mode(
      irc.sid,
      channel.name,
      unset.map(({ letter }) => [`-${letter}`, null]),
      { resend: true },
    );
    irc.proto.resyncChannel(channel.name);
  });
}

function resync(relay: Relay, shared: SharedChannel): string[] {
  // Clones that wait after kills by services are tried again, as staff may have removed the cause.
  for (const { network } of shared.liveChannels())
    for (const [real, { cause, home }] of network.absences)
      if (cause === 'kill' && relay.channelsOf(home, real).some((linked) => linked.shared === shared))
        network.absences.delete(real);
  return syncSharedChannel(relay, shared).flatMap((repairs) => {
    const updated = repairClones(relay, repairs.linked.network, clonesIn(repairs.linked));
    repairUnreported(relay, repairs.linked);
    return describe(repairs, updated);
  });
}

export function addRepairCommands(relay: Relay): void {
  const { bot, table } = relay;

  bot.addCmd(
    'resync',
    {
      help: 'Repairs a shared channel that differs between its networks, and says what it changed.\nWithout a channel, it checks every shared channel of this network.',
      handlerPermissions: localOrRemote('resync'),
      args: { channel: 'word?' },
      examples: ['resync', 'resync #chat'],
    },
    (irc, source, _args, { channel }) => {
      const caller = new Caller(relay, irc, source);
      const ref = channel === undefined ? undefined : caller.parseChannel(channel);
      caller.authorize('resync', ref?.network ?? irc.name);
      const relays = (ref ? [caller.requireLinked(ref)] : table.channelsOn(irc.name)).map(({ shared }) => shared);
      const lines = relays.flatMap((shared) => resync(relay, shared).filter(() => ref || caller.maySee(shared)));
      for (const line of lines) irc.reply(line, { private: true });
      caller.logAndConfirm(
        `resynced ${channel ?? 'all channels'}`,
        lines.length > 0 ? 'All that is repaired.' : 'Nothing differed.',
      );
    },
  );

  bot.addCmd(
    'forcetag',
    {
      help: "Frees a nick that a user of another network holds here.\nTheir clone gets its network's name added, so that alice becomes alice/alpha.",
      args: { nick: 'user' },
      permission: 'relay.forcetag',
    },
    (irc, source, _args, { nick: user }) => {
      const network = relay.liveNetwork(irc.name);
      const clone = network?.cloneWithUid(user.uid);
      const { nick } = user;
      if (!network || !clone) return refuse(`${nick} is not a relayed user.`);
      if (isTagged(network, clone)) refuse(`${nick} is tagged already.`);
      requireTag(network, clone.real);
      renameClone(relay, network, clone);
      new Caller(relay, irc, source).logAndConfirm(`tagged ${nick}`, `${nick} is now ${user.nick}.`);
    },
  );
}
