import { describe, it } from 'vitest';
import hybrid from '../../protocols/hybrid/index.ts';
import inspircd from '../../protocols/inspircd/index.ts';
import ts6 from '../../protocols/ts6/index.ts';
import { row } from '../../src/protocol.ts';
import { conformanceSuite } from '../../src/testing/index.ts';
import { findIrcd } from '../../src/testing/ircd/kinds.ts';
import { describeLive } from './support/live.ts';

/** A stranger's module: the built-in one under another name, with `change` made to each dialect. */
function mine(base, change = () => {}) {
  return {
    ...base,
    name: 'mine',
    create(link) {
      const made = base.create(link);
      const dialect = { ...made, incoming: { ...made.incoming }, outgoing: { ...made.outgoing } };
      change(dialect, link);
      return dialect;
    },
  };
}

async function run(options, name) {
  const suite = conformanceSuite(options);
  try {
    return await suite.cases.find((each) => each.name === name).run();
  } finally {
    await suite.stop();
  }
}

const ignore = (command) => (dialect) => {
  dialect.incoming[command] = row('any', 0, () => {});
};

const FAULTS = [
  ['no answer to PING', 'network: pings are answered', /does not answer/, ignore('PING')],
  [
    'a create that throws',
    'operation: nick',
    /Not today/,
    () => {
      throw new Error('Not today');
    },
  ],
  ['no encoder', 'operation: nick', /does not support nick/, (d) => delete d.outgoing.nick],
  [
    'an encoder that sends nothing',
    'operation: away',
    /Out: to lunch/,
    (d) => {
      d.outgoing.away = () => {};
    },
  ],
  [
    'a wrong encoder',
    'operation: away',
    /Gone/,
    (d, link) => {
      d.outgoing.away = (user) => link.send(user.uid, 'AWAY', [], 'Gone');
    },
  ],
  [
    'a dropped row',
    'operation: topic and topicBurst replace and clear a topic',
    /Skipping TOPIC lines/,
    (d) => delete d.incoming.TOPIC,
  ],
  ['a row that does nothing', 'network: a new link gets the whole state in its burst', /Kept/, ignore('TBURST')],
];

describeLive('hybrid', (ircd) => {
  describe.concurrent('the conformance suite', () => {
    it.for(FAULTS)('fails a module with %s', async ([, name, message, change], { expect }) => {
      const outcome = await run({ ircd, protocol: mine(hybrid, change) }, name).catch(String);
      expect(outcome).toMatch(message);
    });

    it('skips what a module lacks, unless maySkip leaves it out', async ({ expect }) => {
      const protocol = mine(hybrid, (dialect) => delete dialect.outgoing.invite);
      const name = 'operation: invite';
      expect(await run({ ircd, protocol }, name)).toEqual({ skipped: 'it does not support invite' });
      await expect(run({ ircd, protocol, maySkip: [] }, name)).rejects.toThrow('is not in maySkip');
    });

    it('fails a module that warns on a link which the case then replaces', async ({ expect }) => {
      const protocol = mine(hybrid, (_, link) => link.config.pingfreq === 1 && link.log.warn('Too often'));
      await expect(run({ ircd, protocol }, 'network: pings are answered')).rejects.toThrow('Too often');
    });

    it("tests a module that has a built-in one's name", async ({ expect }) => {
      const protocol = { ...mine(hybrid, (dialect) => delete dialect.outgoing.nick), name: 'hybrid' };
      await expect(run({ ircd, protocol }, 'operation: nick')).rejects.toThrow('does not support nick');
    });
  });
});

describeLive('inspircd3', (kind) => {
  it("passes a sound module on a stranger's IRCd", async ({ expect }) => {
    const ircd = { ...(await findIrcd(kind)), kind: 'other', link: { protocol: 'mine' } };
    expect(await run({ ircd, protocol: mine(inspircd) }, 'operation: nick')).toEqual({});
  });
});

describeLive('solanum', (ircd) => {
  it('fails a module that does not announce its SASL mechanisms', async ({ expect }) => {
    const protocol = mine(ts6, (dialect) => Object.assign(dialect.outgoing, { saslMechanisms() {} }));
    const name = 'sasl: a login, after a refusal, an unknown mechanism and a try that is given up';
    await expect(run({ ircd, protocol }, name)).rejects.toThrow('does not list the mechanism');
  });

  it("passes a sound module that lacks the built-in one's config keys", async ({ expect }) => {
    const config = ts6.config.omit({ ircd: true });
    const create = (link) => ts6.create(Object.create(link, { config: { value: { ...link.config, ircd } } }));
    expect(await run({ ircd, protocol: { name: 'mine', config, create } }, 'operation: nick')).toEqual({});
  });
});
