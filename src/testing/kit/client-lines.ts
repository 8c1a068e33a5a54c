import type { HookArgs, HookName } from '../../hooks/catalogue.ts';
import { formatModes, type ModeChange } from '../../state/modes.ts';
import type { State } from '../../state/state.ts';
import type { Actor, User } from '../../state/views.ts';
import type { Tags } from '../../wire/tags.ts';

export type Hook = { [Name in HookName]: [source: string, name: Name, args: HookArgs<Name>] }[HookName];

/** A line for clients, and the UIDs of those who get it. */
export interface ClientLine {
  readonly to: Iterable<string>;
  readonly from: string;
  readonly command: string;
  readonly params: readonly string[];
  readonly tags?: Tags;
}

export const prefixOf = (actor: Actor): string => (actor.kind === 'user' ? actor.hostmask : actor.name);

const neighbours = (user: User) => new Set([user.uid, ...[...user.channels].flatMap((one) => [...one.members.keys()])]);

/** The lines that an IRCd sends its clients about a change. `known` also holds users and servers that have left. */
export function clientLinesFor(
  state: State,
  known: ReadonlyMap<string, Actor>,
  ...[id, name, args]: Hook
): ClientLine[] {
  const actor = known.get(id) ?? state.me;
  const from = prefixOf(actor);
  const members = (channel: string) => [...(state.channels.get(channel)?.members.keys() ?? [])];
  const userOf = (uid: string) => known.get(uid) as User;
  const line = (to: Iterable<string>, command: string, params: string[], by = from): ClientLine => ({
    to,
    from: by,
    command,
    params,
  });
  const quit = (user: User, text: string) => line(neighbours(user), 'QUIT', [text], user.hostmask);
  const renamed = (user: User, oldnick: string) =>
    line(neighbours(user), 'NICK', [user.nick], `${oldnick}!${user.ident}@${user.host}`);
  const modes = (channel: string, changes: readonly ModeChange[], by: string) => {
    const withNicks = changes.map(([mode, argument]): ModeChange => {
      const isStatus = state.profile.channelModes.get(mode.slice(1))?.kind === 'status';
      return [mode, isStatus ? userOf(argument ?? '').nick : argument];
    });
    return changes.length > 0 ? [line(members(channel), 'MODE', [channel, ...formatModes(withNicks)], by)] : [];
  };

  switch (name) {
    case 'JOIN':
      return [
        ...args.users.map((uid) => line(members(args.channel), 'JOIN', [args.channel], userOf(uid).hostmask)),
        // Whoever creates a channel learns of the status from NAMES alone.
        ...(actor.kind === 'server' ? modes(args.channel, args.modes, from) : []),
      ];
    case 'PART':
      return args.channels.map((one) => line([id, ...members(one)], 'PART', args.text ? [one, args.text] : [one]));
    case 'KICK':
      return [
        line([args.target, ...members(args.channel)], 'KICK', [args.channel, userOf(args.target).nick, args.text]),
      ];
    case 'QUIT':
    case 'KILL':
      return [quit(args.userdata, args.text)];
    case 'SQUIT':
      return args.users.map((uid) => quit(userOf(uid), `${args.serverdata.uplink?.name} ${args.name}`));
    case 'NICK':
      return [renamed(userOf(id), args.oldnick)];
    case 'SAVE':
      return [renamed(userOf(args.target), args.oldnick)];
    case 'MODE':
      return args.channeldata
        ? modes(args.target, args.modes, from)
        : [line([args.target], 'MODE', [userOf(args.target).nick, ...formatModes(args.modes)])];
    case 'TOPIC':
      return [line(members(args.channel), 'TOPIC', [args.channel, args.text])];
    case 'INVITE':
      return [line([args.target], 'INVITE', [userOf(args.target).nick, args.channel])];
    case 'KNOCK': {
      const ops = members(args.channel).filter((uid) => state.channels.get(args.channel)?.hasRank(uid, 'halfop'));
      return [line(ops, '710', [args.channel, args.channel, from, args.text], state.me.name)];
    }
    case 'CHGHOST': {
      const { uid, nick } = userOf(args.target);
      return [line([uid], '396', [nick, args.newhost, 'is now your displayed host'], state.me.name)];
    }
    case 'PRIVMSG':
    case 'NOTICE':
    case 'TAGMSG': {
      const { target, channel, tags } = args;
      const params = [state.users.get(target)?.nick ?? target, ...('text' in args ? [args.text] : [])];
      return [{ ...line(recipients(state, id, target, channel), name, params), tags }];
    }
    default:
      return [];
  }
}

function recipients(state: State, sender: string, target: string, name: string | undefined): string[] {
  if (target.startsWith('$')) return [...state.users.keys()];
  if (name === undefined) return [target];
  const channel = state.channels.get(name);
  const status = state.profile.channelModes.statuses.find(({ prefix }) => target === prefix + name);
  return [...(channel?.members.keys() ?? [])].filter(
    (uid) => uid !== sender && (!status || channel?.hasRank(uid, status.letter)),
  );
}
