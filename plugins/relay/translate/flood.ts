import type { Channel, Irc } from 'trestle-irc';

/** One limit of UnrealIRCd's flood protection, and what the IRCd does once it is passed. */
export interface FloodLimit {
  readonly kind: 'message' | 'ctcp' | 'join' | 'nick' | 'knock';
  readonly count: number;
  readonly seconds: number;
  /** The letter of the mode that it sets. A limit on a single user kicks them instead, or with `b` bans them too. */
  readonly action: string;
  readonly isPerUser: boolean;
  /** Whether it unsets that mode again after a while. */
  readonly hasTimer: boolean;
}

const KINDS: Readonly<Record<string, readonly [FloodLimit['kind'], defaultAction: string]>> = {
  c: ['ctcp', 'C'],
  j: ['join', 'i'],
  k: ['knock', 'K'],
  m: ['message', 'm'],
  n: ['nick', 'N'],
  r: ['message', ''],
  t: ['message', ''],
};

/** Profiles are set up in the IRCd's config, which may also give every channel one. None in stock is tighter. */
const STRICTEST_PROFILE = '[7c#C15,10j#R10,10k#K15,30m#M10,5n#N15]:15';

/** Reads a value such as `[4m#m10,3t#b]:15`. */
function parseLimits(value: string): FloodLimit[] {
  const seconds = Number(value.split(':').at(-1));
  return [...value.matchAll(/(\d+)([a-z])(?:#([A-Za-z])(\d*))?/g)].flatMap(([, count, type = '', action, minutes]) => {
    const [kind, defaultAction = ''] = KINDS[type] ?? [];
    const isPerUser = defaultAction === '';
    return kind
      ? { kind, count: Number(count), seconds, action: action ?? defaultAction, isPerUser, hasTimer: !!minutes }
      : [];
  });
}

export function floodLimits(irc: Irc, channel: Channel): FloodLimit[] {
  const mayHaveProfile = irc.channelModes.get('floodprofile') && channel.modeArgument('floodprofile') !== 'off';
  return [channel.modeArgument('flood_unreal') ?? '', mayHaveProfile ? STRICTEST_PROFILE : ''].flatMap(parseLimits);
}

/** The values of those InspIRCd modes in a channel that punish one user for what they say. */
const penalties = (channel: Channel) =>
  ['flood', 'repeat_insp', 'anticaps_insp'].flatMap((name) => channel.modeArgument(name) ?? []);

export const bansOffenders = (channel: Channel): boolean =>
  penalties(channel).some((value) => /^(\*|ban:|mute:|kickban:)/.test(value));

export const kicksOffenders = (channel: Channel): boolean =>
  penalties(channel).some((value) => /^(\*|\d|kick)/.test(value));
