import { nearest } from '../../config/nearest.ts';
import { ENCODER_OF } from '../../network/operations/checks.ts';
import type { Mode, ModeKind } from '../../state/modes.ts';
import type { Capability, Declaration } from '../../state/profile.ts';
import { encoderNames, type NetworkFeatures } from './protocol.ts';

const modes = (kind: ModeKind, letters: Record<string, string>): Mode[] =>
  Object.entries(letters).map(([name, letter]) => ({ name, letter, kind }));

const CHANNEL_MODES: Mode[] = [
  { name: 'owner', letter: 'q', kind: 'status', prefix: '~' },
  { name: 'admin', letter: 'a', kind: 'status', prefix: '&' },
  { name: 'op', letter: 'o', kind: 'status', prefix: '@' },
  { name: 'halfop', letter: 'h', kind: 'status', prefix: '%' },
  { name: 'voice', letter: 'v', kind: 'status', prefix: '+' },
  ...modes('list', { ban: 'b', banexception: 'e', invex: 'I' }),
  ...modes('param', { key: 'k' }),
  ...modes('setParam', { limit: 'l' }),
  ...modes('flag', { inviteonly: 'i', moderated: 'm', noextmsg: 'n', private: 'p', secret: 's', topiclock: 't' }),
  ...modes('flag', { blockcolor: 'c', registered: 'r', permanent: 'P', regonly: 'R' }),
];

const USER_MODES = [
  ...modes('flag', { invisible: 'i', oper: 'o', wallops: 'w', registered: 'r', cloak: 'x', deaf: 'd' }),
  ...modes('flag', { bot: 'B', hideoper: 'H', hidechans: 'I', servprotect: 'k' }),
];

const CAPABILITIES: Capability[] = [
  'tags',
  'statusMessages',
  'addressBans',
  'nickBans',
  'nickHolds',
  'logout',
  'changeHost',
  'changeIdent',
  'changeRealname',
  'changeOwnHost',
  'changeOwnIdent',
  'changeOwnRealname',
  'changeUserModes',
];

/**
 * Says how a test network differs from the default. By default, it has the rfc1459 case mapping, the statuses `qaohv`,
 * the lists `beI`, the usual modes, mute bans as `m:`, and every capability.
 */
export interface TestNetworkOptions extends Declaration {
  /**
   * The modes, extended bans, capabilities and operations that it lacks, such as `['halfop', 'changeHost', 'knock']`. A
   * misspelt name throws.
   */
  readonly without?: readonly string[];
  /** Keys to add to the network's block under `servers`. */
  readonly config?: Readonly<Record<string, unknown>>;
  /** False makes it refuse the link until `link()` is called. */
  readonly linked?: boolean;
  /** True makes server bans disconnect and refuse users, and nick bans and holds refuse nicks. */
  readonly enforceBans?: boolean;
}

/** Adds the encoder or capability behind each operation. A misspelt name would take nothing away, so it throws. */
function resolveLacks(names: readonly string[], { channelModes = [], userModes = [] }: Declaration): string[] {
  const behind = new Map<string, string>(Object.entries({ ...ENCODER_OF, tagmsg: 'tags' }));
  const modeNames = [CHANNEL_MODES, USER_MODES, channelModes, userModes].flat().map(({ name }) => name);
  const known = [...modeNames, ...CAPABILITIES, ...encoderNames(), ...behind.keys(), 'quiet'];
  for (const name of names) {
    // `noknock` is no typo of `knock`, but a mode that the network lacks anyway.
    const near = nearest(
      name,
      known.filter((one) => one[0] === name[0]?.toLowerCase()),
    );
    if (near && !known.includes(name)) throw new TypeError(`without names ${name}. Did you mean ${near}?`);
  }
  return [...names, ...names.flatMap((name) => behind.get(name) ?? [])];
}

export function featuresFor({
  without: lacks = [],
  config,
  linked,
  enforceBans,
  ...given
}: TestNetworkOptions): NetworkFeatures {
  const without = resolveLacks(lacks, given);
  const { channelModes = CHANNEL_MODES, userModes = USER_MODES, capabilities = CAPABILITIES } = given;
  const declaration: Declaration = {
    caseMapping: 'rfc1459',
    extbans: [
      { name: 'quiet', forms: ['m:'], acting: true },
      { name: 'ban_account', forms: ['R:'] },
    ],
    extbanSyntax: /^.:/,
    ...given,
    channelModes: channelModes.filter(({ name }) => !without.includes(name)),
    userModes: userModes.filter(({ name }) => !without.includes(name)),
    capabilities: capabilities.filter((name) => !without.includes(name)),
    limits: { modesPerLine: 12, nickChars: /[A-}0-9/-]/, hostChars: /[A-Za-z0-9.:/-]/, ...given.limits },
  };
  const extbans = declaration.extbans?.filter(({ name }) => !without.includes(name));
  return { declaration: { ...declaration, extbans }, without };
}
