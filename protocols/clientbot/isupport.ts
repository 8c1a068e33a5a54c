import type { Declaration, Mode, ModeKind } from 'trestle-irc/protocol';

/** ISUPPORT gives letters without meanings. These mean the same on every IRCd that has them with this kind. */
const NAMES: Record<ModeKind, Record<string, string>> = {
  status: { q: 'owner', a: 'admin', o: 'op', h: 'halfop', v: 'voice' },
  list: { b: 'ban', e: 'banexception', I: 'invex', q: 'quiet' },
  param: { k: 'key' },
  setParam: { l: 'limit', k: 'key' },
  flag: { i: 'inviteonly', m: 'moderated', n: 'noextmsg', p: 'private', s: 'secret', t: 'topiclock' },
};

const CHANMODES_KINDS = ['list', 'param', 'setParam', 'flag'] as const;
const RANKS: Record<string, number> = { q: 50000, a: 40000, o: 30000, h: 20000, v: 10000 };

const modeOf = (letter: string, kind: ModeKind): Mode => ({ name: NAMES[kind][letter] ?? letter, letter, kind });

function statusesOf(token: string): Mode[] {
  const [, letters = '', prefixes = ''] = /^\((.*)\)(.*)$/.exec(token) ?? [];
  let below = 0;
  // Lowest first, so that a letter of unknown meaning ranks just above the one that the server lists after it.
  return [...letters].reverse().map((letter) => {
    below = Math.max(RANKS[letter] ?? 0, below + 1);
    return { ...modeOf(letter, 'status'), prefix: prefixes.charAt(letters.indexOf(letter)), rank: below };
  });
}

/** What the tokens of numeric 005 declare. */
export function declarationOf(tokens: ReadonlyMap<string, string>): Declaration {
  const number = (key: string) => Number(tokens.get(key)) || undefined;
  const statuses = statusesOf(tokens.get('PREFIX') ?? '(ov)@+');
  const groups = (tokens.get('CHANMODES') ?? 'b,k,l,imnpst').split(',');
  const others = CHANMODES_KINDS.flatMap((kind, i) => Array.from(groups[i] ?? '', (letter) => modeOf(letter, kind)));
  const caseMapping = tokens.get('CASEMAPPING') ?? 'rfc1459';
  const bot = tokens.get('BOT');
  const extbanPrefix = tokens.get('EXTBAN')?.split(',', 1)[0];
  return {
    caseMapping: caseMapping === 'rfc1459' || caseMapping === 'strict-rfc1459' ? caseMapping : 'ascii',
    channelModes: [...others.filter(({ letter }) => !statuses.some((status) => status.letter === letter)), ...statuses],
    userModes: [
      { name: 'oper', letter: 'o', kind: 'flag' },
      { name: 'invisible', letter: 'i', kind: 'flag' },
      ...(bot ? [{ name: 'bot', letter: bot, kind: 'flag' } as const] : []),
    ],
    extbanSyntax:
      extbanPrefix === undefined
        ? undefined
        : extbanPrefix
          ? new RegExp(`^${extbanPrefix.replace(/\W/g, '\\$&')}`)
          : /^!?[A-Za-z-]+:/,
    capabilities: tokens.has('STATUSMSG') ? ['statusMessages'] : [],
    limits: {
      modesPerLine: number('MODES') ?? 3,
      nickLength: number('NICKLEN'),
      identLength: (number('USERLEN') ?? 10) + 1,
      hostLength: number('HOSTLEN'),
      channelLength: number('CHANNELLEN') ?? 200,
      keyLength: number('KEYLEN'),
      topicLength: number('TOPICLEN'),
      kickLength: number('KICKLEN'),
      awayLength: number('AWAYLEN'),
      channelTypes: tokens.get('CHANTYPES') ?? '#&',
    },
  };
}
