const COMMON = {
  statuses: { op: ['o', '@', 30000], voice: ['v', '+', 10000] },
  lists: { ban: 'b' },
  params: { key: 'k', limit: 'l' },
  flags: { inviteonly: 'i', moderated: 'm', noextmsg: 'n', secret: 's', topiclock: 't' },
};

/** Networks that differ in modes, letters, limits and case mapping. Mode names are InspIRCd's. */
export const DIALECTS = [
  {
    caseMapping: 'rfc1459',
    statuses: { ...COMMON.statuses, founder: ['q', '~', 50000], halfop: ['h', '%', 20000] },
    lists: { ...COMMON.lists, banexception: 'e' },
    params: { ...COMMON.params, joinflood: 'j' },
    flags: { ...COMMON.flags, noctcp: 'C', reginvite: 'R', c_registered: 'r' },
    extbans: 'mR',
    limits: { NICKMAX: 30, IDENTMAX: 10, MAXHOST: 64, MAXTOPIC: 300, MAXKEY: 32, MAXMODES: 20 },
  },
  {
    caseMapping: 'ascii',
    statuses: COMMON.statuses,
    lists: { ...COMMON.lists, quiet: 'q', banexception: 'e' },
    params: COMMON.params,
    flags: { ...COMMON.flags, reginvite: 'r' },
    extbans: '',
    limits: { NICKMAX: 12, IDENTMAX: 6, MAXHOST: 20, MAXTOPIC: 30, MAXKEY: 8, MAXMODES: 3 },
  },
  {
    caseMapping: 'rfc1459',
    statuses: { ...COMMON.statuses, halfop: ['h', '%', 20000] },
    lists: COMMON.lists,
    params: { ...COMMON.params, joinflood: 'J' },
    flags: { ...COMMON.flags, noctcp: 'T' },
    extbans: 'R',
    limits: { NICKMAX: 16, IDENTMAX: 12, MAXHOST: 40, MAXTOPIC: 80, MAXKEY: 23, MAXMODES: 6 },
  },
  {
    caseMapping: 'ascii',
    statuses: { ...COMMON.statuses, founder: ['y', '~', 50000] },
    lists: COMMON.lists,
    params: COMMON.params,
    flags: { ...COMMON.flags, noctcp: 'C' },
    extbans: 'm',
    limits: { NICKMAX: 20, IDENTMAX: 10, MAXHOST: 63, MAXTOPIC: 200, MAXKEY: 16, MAXMODES: 12 },
  },
];

export function capabLines({ statuses, lists, params, flags, extbans, limits, caseMapping }) {
  const modes = [
    ...Object.entries(statuses).map(([name, [letter, prefix, rank]]) => `prefix:${rank}:${name}=${prefix}${letter}`),
    ...Object.entries(lists).map(([name, letter]) => `list:${name}=${letter}`),
    ...Object.entries(params).map(([name, letter]) => `${name === 'key' ? 'param' : 'param-set'}:${name}=${letter}`),
    ...Object.entries(flags).map(([name, letter]) => `simple:${name}=${letter}`),
  ];
  const values = { ...limits, CHANMAX: 64, MAXKICK: 255, MAXAWAY: 200, MAXREAL: 128, CASEMAPPING: caseMapping };
  return [
    'CAPAB START 1205',
    `CAPAB CHANMODES :${modes.join(' ')}`,
    'CAPAB USERMODES :simple:invisible=i simple:oper=o',
    `CAPAB CAPABILITIES :${Object.entries({ ...values, EXTBANS: extbans })
      .map((pair) => pair.join('='))
      .join(' ')}`,
    'CAPAB END',
  ];
}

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
