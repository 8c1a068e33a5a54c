import { afterAll, describe, expect, it, onTestFinished } from 'vitest';
import inspircd from '../../protocols/inspircd/index.ts';
import { conformanceSuite } from '../../src/testing/index.ts';
import { findIrcd } from '../../src/testing/ircd/kinds.ts';
import { describeLive } from './support/live.ts';

const now = () => Math.floor(Date.now() / 1000);

const INSPIRCD = {
  login: (sid, user, account) => `:${sid} METADATA ${user.uid} accountname :${account}`,
  forceNick: (sid, user, nick) => `:${sid} SVSNICK ${user.uid} ${nick} ${now()}`,
  lockModes: (sid, channel, letters) => `:${sid} METADATA ${channel.name} ${channel.ts} mlock :${letters}`,
};
const lockModes = (sid, channel, letters) => `:${sid} MLOCK ${channel.ts} ${channel.name} :${letters}`;
const UNREAL = {
  login: (sid, user, account) => `:${sid} SVSLOGIN * ${user.uid} ${account || 0}`,
  forceNick: (sid, user, nick) => `:${sid} SVSNICK ${user.uid} ${nick} ${now()}`,
  lockModes,
};
const TS6 = {
  login: (sid, user, account) => `:${sid} ENCAP * SU ${user.uid} ${account}`.trim(),
  forceNick: (sid, user, nick) => `:${sid} ENCAP ${user.server.name} RSFNC ${user.uid} ${nick} ${now()} ${user.ts}`,
  lockModes,
};

const TS6_LACKS = [
  'operation: mode on a real user',
  'operation: updateClient: realname of a client of ours',
  'operation: updateClient: ident of a real user',
  'operation: updateClient: realname of a real user',
  'hook: CHGIDENT and CHGNAME',
];

/** An oper's CHGHOST is an option of the build. */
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
describeLive('charybdis', (ircd) =>
  conforms(
    { ircd, services: TS6 },
    [...TS6_LACKS, 'operation: tagmsg, and tags on a message', 'hook: TAGMSG'],
    TS6_MAY_LACK,
  ),
);

describeLive('inspircd3', (kind) => {
  it("takes a stranger's module and IRCd, skips what it lacks, and fails what it gets wrong", async () => {
    function create(link) {
      const dialect = inspircd.create(link);
      const { invite, ...outgoing } = dialect.outgoing;
      return { ...dialect, outgoing: { ...outgoing, away() {} } };
    }
    const ircd = { ...(await findIrcd(kind)), kind: 'other', link: { protocol: 'other' } };
    const suite = conformanceSuite({ ircd, protocol: { ...inspircd, name: 'other', create } });
    onTestFinished(() => suite.stop());
    const run = (name) => suite.cases.find((each) => each.name === `operation: ${name}`).run();
    expect(await run('nick')).toEqual({});
    expect(await run('invite')).toEqual({ skipped: 'it does not support invite' });
    await expect(run('away')).rejects.toThrow(/Out: to lunch/);
  });
});
