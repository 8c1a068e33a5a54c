import { defineDialect, inspircd, p10, p10IdOf, p10NumericOf, p10Sender, ts6, unreal } from 'trestle-irc/dialects';
import { modesOfKind, row, z } from 'trestle-irc/protocol';
import { expect, it, onTestFinished } from 'vitest';
import { docExamples } from '../../scripts/doc-examples.ts';
import { loadDefinition } from '../../src/host/modules.ts';
import { conformanceSuite } from '../../src/testing/index.ts';
import { scratchFolder } from '../host/support.ts';
import { describeLive } from '../live/support/live.ts';
import { afterBurst, afterRecordedBurst } from './support.ts';

const fernFolder = () => scratchFolder({ 'fern.ts': docExamples()['fern.ts'] }).path;

it("runs the guide's dialect from protocol_dirs", async () => {
  const options = { link: { protocol: 'fern' }, trestle: { protocol_dirs: [fernFolder()] } };
  const { irc, say, uid, logs, complaints } = await afterBurst('charybdis', options);
  const [alice, { sid }] = [irc.findUser('alice'), irc.uplink];
  expect([irc.protocol, irc.limits.nickLength, irc.supports('knock')]).toEqual(['fern', 20, false]);
  await say(
    `:${sid} TMODE ${irc.channels.get('#lobby').ts} #lobby +N`,
    `:${sid} ENCAP * CHGNAME ${alice.uid} :A new name`,
    `:${sid} ENCAP * SU ${alice.uid} alicia`,
    `:${sid} FERNSTATS 1`,
  );
  expect([alice.realname, alice.servicesAccount]).toEqual(['A new name', 'alicia']);
  expect(irc.channels.get('#lobby').hasMode('nonick')).toBe(true);
  irc.proto.updateClient(uid('alice'), 'realname', 'Another');
  irc.proto.updateClient(uid('alice'), 'host', 'new.example');
  expect(await say()).toEqual([`:9SV ENCAP * CHGNAME ${alice.uid} :Another`, expect.stringMatching(/CHGHOST.*new/)]);
  expect([complaints(), logs.filter(({ msg }) => msg.includes('FERNSTATS'))]).toEqual([[], []]);
});

/** Links a dialect that is given as an object, by way of a file that hands it over. */
function asModule(dialect) {
  globalThis.dialectUnderTest = dialect;
  onTestFinished(() => delete globalThis.dialectUnderTest);
  return { protocol_dirs: [scratchFolder({ 'mine.js': 'export default globalThis.dialectUnderTest;' }).path] };
}

it.each([
  ['inspircd3', inspircd],
  ['unrealircd6', unreal],
  ['solanum', ts6],
])('changes the keys, modes, rows and encoders of the base for %s', async (capture, base) => {
  const dialect = defineDialect(base, {
    name: 'mine',
    config: z.object({ name_of_m: z.string().default('hushed') }),
    declare: ({ channelModes }, link) => ({
      channelModes: [...channelModes, ...modesOfKind('flag', { m: link.config.name_of_m })],
    }),
    create: (link, { outgoing }) => ({
      incoming: { BRB: row('user', 0, (user) => link.events.away(user, 'brb')), QUIT: undefined },
      outgoing: { away: (user) => link.send(user.uid, 'BRB', []) ?? outgoing.away(user) },
      errorAdvice: [[/./, 'ask the author']],
    }),
  });
  const options = { link: { protocol: 'mine', name_of_m: 'silent' }, trestle: asModule(dialect) };
  const { irc, say, uid, complaints } = await afterBurst(capture, options);
  const named = [...irc.channelModes].filter(({ letter }) => letter === 'm').map(({ name }) => name);
  expect([named, irc.channelModes.get('moderated'), irc.channelModes.get('op').letter]).toEqual([
    ['silent'],
    undefined,
    'o',
  ]);
  await say(`:${uid('alice')} BRB`, `:${uid('alice')} QUIT :Unheard`);
  expect(irc.findUser('alice').away).toBe('brb');
  irc.proto.away(irc.pseudoclient.uid, 'Out');
  expect(await say()).toEqual([expect.stringMatching(/ BRB$/), expect.stringMatching(/ AWAY .*Out$/)]);
  expect(complaints()).toEqual([]);
  await say('ERROR :No');
  expect(complaints().join()).toContain('ask the author');
});

it('adds a token to P10', async () => {
  const dialect = defineDialect(p10, {
    name: 'mine',
    create: (link) => ({
      incoming: { XA: row('server', 2, (_, [numeric, text]) => link.events.away(link.user(p10IdOf(numeric)), text)) },
      outgoing: { knock: (user, channel, text) => p10Sender(link)(user, 'XK', [channel.name], text) },
    }),
  });
  const { irc, say } = await afterRecordedBurst('ircu', { protocol: 'mine' }, undefined, asModule(dialect));
  await say(`AB XA ${p10NumericOf(irc.findUser('alice'))} :Sent away`);
  expect(irc.findUser('alice').away).toBe('Sent away');
  irc.proto.knock(irc.pseudoclient.uid, '#lobby', 'Let me in');
  expect(await say()).toEqual([`${p10NumericOf(irc.pseudoclient)} XK #lobby :Let me in`]);
});

it('refuses a definition that would change nothing', () => {
  expect(() => defineDialect(ts6, { name: 'mine', incoming: {} })).toThrow('but no incoming');
  expect(() => defineDialect({ name: 'mine' })).toThrow('takes a module first');
});

describeLive('charybdis', (ircd) => {
  it("takes the guide's dialect through cases of the conformance suite", async () => {
    const suite = conformanceSuite({ ircd, protocol: await loadDefinition('protocol', 'fern', [fernFolder()], []) });
    onTestFinished(() => suite.stop());
    const run = (name) => suite.cases.find((each) => each.name === `operation: ${name}`).run();
    expect(await run('updateClient: host of a real user')).toEqual({});
    expect(await run('knock')).toEqual({ skipped: 'it does not support knock' });
    // The real charybdis is not Fern.
    await expect(run('updateClient: realname of a real user')).rejects.toThrow('A new: name');
  });
});
