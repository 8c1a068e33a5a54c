import type { Mode, ModeKind } from '../../state/modes.ts';
import type { Capability, Declaration } from '../../state/profile.ts';
import type { NetworkFeatures } from './protocol.ts';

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
  'changeHost',
  'changeIdent',
  'changeRealname',
  'changeOwnHost',
  'changeOwnIdent',
  'changeOwnRealname',
  'changeUserModes',
];

/** How a test network differs from the usual one. */
export interface TestNetworkOptions extends Declaration {
  /** Modes, capabilities and operations that it lacks, by name: `['halfop', 'changeHost', 'knock']`. */
  readonly without?: readonly string[];
  /** Added to its block under `servers`. */
  readonly config?: Readonly<Record<string, unknown>>;
  /** False makes it refuse the link until `link()` is called. */
  readonly linked?: boolean;
}

export function featuresFor({ without = [], config, linked, ...given }: TestNetworkOptions): NetworkFeatures {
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
  return { declaration, without };
}
