import { expect, it } from 'vitest';
import { startKit } from '../support/kit.ts';

/** #chan at home on a, linked to b, with an oper and a plain member on each side. */
async function setUp(plugins, config = {}) {
  const kit = await startKit({
    plugins: ['relay', ...plugins],
    networks: { a: {}, b: {} },
    config: { permissions: { $ircop: ['*'] }, trestle: { channels: ['#chan'] }, ...config },
  });
  const { a, b } = kit.networks;
  const member = async (network, nick, oper = false) => {
    const user = await network.connect(nick, { host: `${nick}.test`, oper });
    await user.join('#chan');
    return user;
  };
  const [oscar, alice] = [await member(a, 'oscar', true), await member(a, 'alice')];
  await oscar.ask('Trestle', 'create #chan');
  await kit.advance(10);
  const [bob, olga] = [await member(b, 'bob'), await member(b, 'olga', true)];
  await olga.ask('Trestle', 'link a #chan');
  await kit.advance(30);
  expect(a.names('#chan')).toHaveProperty(['bob/b']);
  for (const user of [oscar, alice, bob, olga]) await user.sync();
  return { a, b, oscar, alice, bob, olga };
}

it('antispam keeps spam and its reasons from crossing, and its punishment stands on a claimed channel', async () => {
  const antispam = {
    channels: ['#chan'],
    textfilter: { enabled: true },
    textfilter_globs: ['*pills*'],
    partquit_globs: ['*pills*'],
  };
  const { a, b, alice, bob, olga } = await setUp(['antispam'], { antispam });
  await bob.say('#chan', 'hello');
  await bob.say('#chan', 'buy pills');
  await olga.quit('more pills');
  await alice.expect(/PRIVMSG #chan :hello/);
  await alice.expect(/QUIT :Reason filtered/);
  expect(alice.lines.join('\n')).not.toContain('pills');
  expect(b.channel('#chan').list('ban')).toEqual(['*!*@bob.test']);
  expect(a.names('#chan')).not.toHaveProperty(['bob/b']);
});

it('global is heard once in a relayed channel', async () => {
  const { oscar, alice, bob } = await setUp(['global']);
  await oscar.ask('Trestle', 'global Hello');
  for (const user of [alice, bob])
    expect(await user.sync()).toEqual([expect.stringMatching(/#chan :\[oscar@a\] Hello$/)]);
});

it("map expands Relay's server", async () => {
  const { oscar } = await setUp(['servermaps']);
  expect(await oscar.ask('Trestle', 'map')).toContain('        irc.b.test[1AA] (via Relay)');
});

it('massban from a leaf needs --force, and then reaches the home network', async () => {
  const { a, olga } = await setUp(['opercmds']);
  expect(await olga.ask('Trestle', 'massban #chan alice*!*@*')).toEqual([expect.stringContaining('claimed')]);
  await olga.say('Trestle', 'massban #chan alice*!*@* --force');
  await olga.expect(/Done. Banned/);
  await olga.sync();
  expect(a.names('#chan')).not.toHaveProperty('alice');
  expect(a.channel('#chan').list('ban')).toEqual(['*!*@alice.test']);
});

it("masskill through remote spares the caller's clone, and kills nobody on another network", async () => {
  const { a, oscar, alice, bob, olga } = await setUp(['opercmds', 'networks']);
  await oscar.say('Trestle', 'remote b masskill *!*@* -o -f');
  await oscar.expect(/Skipped \(you\): oscar\/a/);
  await oscar.sync();
  expect([oscar, alice, bob, olga].map(({ online }) => online)).toEqual([true, true, false, false]);
  expect(Object.keys(a.names('#chan')).sort()).toEqual(['Trestle', 'oscar']);
});
