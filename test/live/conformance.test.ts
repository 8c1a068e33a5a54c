import { afterAll, describe, expect, it } from 'vitest';
import { saslCases } from '../../src/testing/conformance/sasl-cases.ts';
import { conformanceSuite } from '../../src/testing/index.ts';
import { describeLive } from './support/live.ts';

const now = () => Math.floor(Date.now() / 1000);

const unhandled = (sid, text) => `:${sid} ENCAP * ODD :${text}`;
const INSPIRCD = {
  unhandled,
  login: (sid, user, account) => `:${sid} METADATA ${user.uid} accountname :${account}`,
  forceNick: (sid, user, nick) => `:${sid} SVSNICK ${user.uid} ${nick} ${now()}`,
  lockModes: (sid, channel, letters) => `:${sid} METADATA ${channel.name} ${channel.ts} mlock :${letters}`,
};
const lockModes = (sid, channel, letters) => `:${sid} MLOCK ${channel.ts} ${channel.name} :${letters}`;
const UNREAL = {
  unhandled: (sid, text) => `:${sid} SENDUMODE o :${text}`,
  login: (sid, user, account) => `:${sid} SVSLOGIN * ${user.uid} ${account || 0}`,
  forceNick: (sid, user, nick) => `:${sid} SVSNICK ${user.uid} ${nick} ${now()}`,
  lockModes,
};
const TS6 = {
  unhandled,
  login: (sid, user, account) => `:${sid} ENCAP * SU ${user.uid} ${account}`.trim(),
  forceNick: (sid, user, nick) => `:${sid} ENCAP ${user.server.name} RSFNC ${user.uid} ${nick} ${now()} ${user.ts}`,
  lockModes,
};

const HYBRID = {
  unhandled,
  login: (sid, user, account) => `:${sid} SVSACCOUNT ${user.uid} ${user.ts} ${account || '*'}`,
  forceNick: (sid, user, nick) => `:${sid} SVSNICK ${user.uid} ${user.ts} ${nick} ${now()}`,
  lockModes: (sid, channel, letters) => `:${sid} MLOCK ${channel.ts} ${channel.name} ${now()} :${letters}`,
};
const desynch = (_, text) => `:accounts.test DS :${text}`;
const IRCU = {
  unhandled: desynch,
  login: (_, user, account) => `:accounts.test AC ${user.uid.slice(1)} ${account} ${now()}`,
};
const NEFARIOUS = {
  unhandled: desynch,
  login: (_, user, account) => `:accounts.test AC ${user.uid.slice(1)} ${account ? `R ${account}` : 'U'}`,
  forceNick: (_, user, nick) => `:accounts.test SN ${user.uid.slice(1)} ${nick}`,
};
const NGIRCD = {
  unhandled: (_, text) => `:accounts.test WALLOPS :${text}`,
  login: (_, user, account) => `:accounts.test METADATA ${user.nick} accountname :${account}`,
  forceNick: (_, user, nick) => `:accounts.test SVSNICK ${user.nick} ${nick}`,
};

const TAGS = ['operation: tagmsg, and tags on a message', 'hook: TAGMSG'];
const OPER_CHANGES = ['hook: CHGHOST', 'hook: CHGIDENT and CHGNAME'];
const USER_CLOAK = 'hook: CHGHOST when a user turns the cloak on and off';
const EXTBANS = [
  'operation: mode mutes by the quiet list or the quiet extban',
  'operation: mode sets an account extban',
];
const updates = (...fields) =>
  fields.flatMap((field) =>
    ['a client of ours', 'a real user'].map((whom) => `operation: updateClient: ${field} of ${whom}`),
  );

const NICK_BANS = ['server ban: on a nick', 'server ban: holdNick and releaseNick'];

const FORCED_MOVES = ['services: forceJoin to a channel with a key, and to a new one', 'services: forcePart'];
const SASL = Object.keys(saslCases).map((name) => `sasl: ${name}`);

const HYBRID_LACKS = [
  ...SASL,
  'server ban: in the burst of a new link',
  ...TAGS,
  ...OPER_CHANGES,
  ...updates('ident', 'realname'),
  USER_CLOAK,
  'operation: mode turns the cloak of a client of ours on and off',
];
const P10_AND_NGIRCD_LACK = [
  ...NICK_BANS,
  'services: setModeLock',
  ...TAGS,
  ...OPER_CHANGES,
  'operation: message to the ops of a channel',
  'hook: PRIVMSG to the ops of a channel',
  'operation: knock',
  'hook: KNOCK',
  'network: MLOCK',
];
const IRCU_LACKS = [
  ...SASL,
  ...FORCED_MOVES,
  'services: forceNick',
  'services: setAccount to another account, and to none',
  'server ban: on an address',
  ...P10_AND_NGIRCD_LACK,
  ...EXTBANS,
  ...updates('host', 'ident', 'realname'),
  USER_CLOAK,
  'operation: mode on a real user',
  'limits: a client of ours may change to any declared host',
  'network: SVSNICK',
  'network: CLIENT_TLS, with the fingerprint',
  'network: a link over TLS, with the fingerprint pinned',
];
const NGIRCD_LACKS = [
  ...SASL,
  ...FORCED_MOVES,
  'services: OPER_NOTICE, for a notice of ours',
  'server ban: on an address',
  ...P10_AND_NGIRCD_LACK,
  ...EXTBANS,
  'operation: operNotice',
  'operation: sjoin with an older timestamp takes the channel over',
  'operation: sjoin with a newer timestamp gains no status',
];

const TS6_LACKS = [
  ...FORCED_MOVES,
  'operation: mode on a real user',
  'operation: updateClient: realname of a client of ours',
  'operation: updateClient: ident of a real user',
  'operation: updateClient: realname of a real user',
  'hook: CHGIDENT and CHGNAME',
];

/** On TS6 IRCds, opers have CHGHOST only if it was enabled at build time. */
const TS6_MAY_LACK = ['hook: CHGHOST'];

/** `lacks` names every case that may be skipped, so that a lost capability fails. */
function conforms(options, lacks = [], mayLack = []) {
  const suite = conformanceSuite(options);
  afterAll(() => suite.stop());
  for (const { name, run } of suite.cases) {
    it(lacks.includes(name) ? `${name} (unsupported)` : name, async ({ skip }) => {
      const outcome = await run();
      if (outcome.skipped && mayLack.includes(name)) skip(outcome.skipped);
      expect(outcome).toEqual(lacks.includes(name) ? { skipped: expect.any(String) } : {});
    });
  }
}

describeLive('inspircd3', (ircd) => conforms({ ircd, services: INSPIRCD }));
describeLive('inspircd4', (ircd) => {
  describe('protocol 1206', () => conforms({ ircd, services: INSPIRCD }));
  describe('protocol 1205', () => conforms({ ircd, services: INSPIRCD, link: { target_version: 'insp3' } }));
});
describeLive('unrealircd', (ircd) => conforms({ ircd, services: UNREAL }));
describeLive('solanum', (ircd) => conforms({ ircd, services: TS6 }, TS6_LACKS, TS6_MAY_LACK));
describeLive('charybdis', (ircd) => conforms({ ircd, services: TS6 }, [...TS6_LACKS, ...TAGS], TS6_MAY_LACK));

describeLive('hybrid', (ircd) => conforms({ ircd, services: HYBRID, gaps: ['bansInBurst'] }, HYBRID_LACKS));
describeLive('ircu', (ircd) =>
  conforms({ ircd, services: IRCU, gaps: ['awayInBurst', 'logout', 'uncloak'] }, IRCU_LACKS),
);
describeLive('nefarious', (ircd) =>
  conforms({ ircd, services: NEFARIOUS, gaps: ['awayInBurst'] }, P10_AND_NGIRCD_LACK),
);
describeLive('ngircd', (ircd) =>
  conforms({ ircd, services: NGIRCD, gaps: ['awayText', 'trailingSpace'] }, NGIRCD_LACKS),
);
