import { inspircd } from './servers/inspircd.ts';
import { solanum } from './servers/solanum.ts';
import { unrealircd } from './servers/unrealircd.ts';

const COMMON = {
  statuses: { op: ['o', '@', 30000], voice: ['v', '+', 10000] },
  lists: { ban: 'b' },
  params: { key: 'k', limit: 'l' },
  flags: { inviteonly: 'i', moderated: 'm', noextmsg: 'n', private: 'p', secret: 's', topiclock: 't' },
};

/** InspIRCd networks that differ in modes, letters, limits and case mapping. Mode names are InspIRCd's. */
export const DIALECTS = [
  {
    family: inspircd,
    caseMapping: 'rfc1459',
    statuses: { ...COMMON.statuses, founder: ['q', '~', 50000], halfop: ['h', '%', 20000] },
    lists: { ...COMMON.lists, banexception: 'e' },
    params: { ...COMMON.params, joinflood: 'j' },
    flags: { ...COMMON.flags, noctcp: 'C', reginvite: 'R', c_registered: 'r' },
    extbans: 'mR',
    limits: { NICKMAX: 30, IDENTMAX: 10, MAXHOST: 64, MAXTOPIC: 300, MAXKEY: 32, MAXMODES: 20 },
  },
  {
    family: inspircd,
    caseMapping: 'ascii',
    statuses: COMMON.statuses,
    lists: { ...COMMON.lists, quiet: 'q', banexception: 'e' },
    params: COMMON.params,
    flags: { ...COMMON.flags, reginvite: 'r' },
    extbans: '',
    limits: { NICKMAX: 12, IDENTMAX: 6, MAXHOST: 20, MAXTOPIC: 30, MAXKEY: 8, MAXMODES: 3 },
  },
  {
    family: inspircd,
    caseMapping: 'rfc1459',
    statuses: { ...COMMON.statuses, halfop: ['h', '%', 20000] },
    lists: COMMON.lists,
    params: { ...COMMON.params, joinflood: 'J' },
    flags: { ...COMMON.flags, noctcp: 'T' },
    extbans: 'R',
    limits: { NICKMAX: 16, IDENTMAX: 12, MAXHOST: 40, MAXTOPIC: 80, MAXKEY: 23, MAXMODES: 6 },
  },
  {
    family: inspircd,
    caseMapping: 'ascii',
    statuses: { ...COMMON.statuses, founder: ['y', '~', 50000] },
    lists: COMMON.lists,
    params: COMMON.params,
    flags: { ...COMMON.flags, noctcp: 'C' },
    extbans: 'm',
    limits: { NICKMAX: 20, IDENTMAX: 10, MAXHOST: 63, MAXTOPIC: 200, MAXKEY: 16, MAXMODES: 12 },
  },
];

export const SOLANUM = {
  family: solanum,
  caseMapping: 'rfc1459',
  statuses: COMMON.statuses,
  lists: { ...COMMON.lists, quiet: 'q', banexception: 'e' },
  params: { ...COMMON.params, joinflood: 'j' },
  flags: { ...COMMON.flags, noctcp: 'C', reginvite: 'r' },
  extbans: 'R',
  limits: { NICKMAX: 30, IDENTMAX: 10, MAXHOST: 63, MAXTOPIC: 390, MAXKEY: 23, MAXMODES: 10 },
};

export const UNREALIRCD = {
  family: unrealircd,
  caseMapping: 'ascii',
  statuses: { ...COMMON.statuses, founder: ['q', '~', 50000], admin: ['a', '&', 40000], halfop: ['h', '%', 20000] },
  lists: { ...COMMON.lists, banexception: 'e' },
  params: COMMON.params,
  flags: { ...COMMON.flags, noctcp: 'C', reginvite: 'R' },
  extbans: 'mR',
  limits: { NICKMAX: 30, IDENTMAX: 10, MAXHOST: 63, MAXTOPIC: 360, MAXKEY: 23, MAXMODES: 12 },
};

/** Any three in a row have more than one family among them, and most have all three. */
export const MIXED = [
  DIALECTS[0],
  UNREALIRCD,
  SOLANUM,
  DIALECTS[1],
  SOLANUM,
  UNREALIRCD,
  DIALECTS[2],
  UNREALIRCD,
  SOLANUM,
  SOLANUM,
  DIALECTS[3],
];

/** Maps each mode letter to the name and kind of its mode. */
export function modeTable({ statuses, lists, params, flags }) {
  const kinds = { status: statuses, list: lists, param: params, flag: flags };
  return new Map(
    Object.entries(kinds).flatMap(([kind, modes]) =>
      Object.entries(modes).map(([name, letter]) => [letter[0], { name, kind }]),
    ),
  );
}

export function fold(caseMapping, name) {
  const lower = name.replace(/[A-Z]/g, (char) => char.toLowerCase());
  return caseMapping === 'ascii' ? lower : lower.replace(/[[\]\\^]/g, (char) => '{}|~'['[]\\^'.indexOf(char)]);
}
