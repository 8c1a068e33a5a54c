import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { defineApi, definePlugin } from '../../src/index.ts';
import { startKit } from '../support/kit.ts';

const claims = definePlugin({
  name: 'relay',
  setup: (plugin) => void plugin.provide(defineApi('relay'), { checkClaim: (_irc, channel) => channel !== '#claimed' }),
});

async function scene({ grants = ['*'], ...options } = {}) {
  const kit = await startKit({
    plugins: ['opercmds', claims],
    networks: { net: options },
    config: { permissions: { 'boss!*@*': grants }, trestle: { channels: ['#chan'] } },
  });
  const net = kit.network;
  const member = async (nick, fields = {}) => {
    const host = fields.host ?? `${nick}.test`;
    const user = await net.connect(nick, {
      ident: 'u',
      host,
      realhost: host,
      ip: '0.0.0.0',
      realname: 'Real',
      ...fields,
    });
    await user.join('#chan');
    return user;
  };
  const boss = await member('boss');
  /** Unlike `ask`, it waits for a search that takes several turns. */
  async function run(line) {
    await boss.sync();
    const start = boss.received.length;
    await boss.say('Trestle', line);
    await boss.expect(/NOTICE boss :(Done|Error|Matches shown|Nobody|Yes|No,)/);
    const notices = boss.received.slice(start).filter(({ command }) => command === 'NOTICE');
    return notices.map(({ params }) => params[1].replaceAll('\x02', ''));
  }
  const refusal = async (line) => (await run(line)).join('\n').match(/^Error: (.*)$/)?.[1];
  const members = (name = '#chan') => Object.keys(net.names(name)).sort();
  return { kit, net, boss, member, run, refusal, members, bans: (name = '#chan') => net.channel(name).list('ban') };
}

describe('checkban', () => {
  it('lists matches, within a channel and a limit', async () => {
    const { net, member, run, refusal } = await scene();
    await member('eve1');
    await net.connect('eve2');
    const row = 'eve1 (u@eve1.test) [Real] {irc.net.test}';
    expect(await run('checkban eve*!*@* --maxresults 1')).toEqual([row, 'Matches shown: 1 of 2.']);
    expect(await run('trace eve*!*@* --channel #CHAN')).toEqual([row, 'Matches shown: 1 of 1.']);
    expect(await run('cban $account')).toEqual(['Nobody matches $account.']);
    for (const limit of [0, 201]) expect(await refusal(`cban *!*@* --maxresults ${limit}`)).toMatch(/1 to 200/);
  });

  it('tries one nick or hostmask', async () => {
    const { run, refusal } = await scene();
    expect(await run('checkban $channel:#chan boss')).toEqual(['Yes, boss matches $channel:#chan.']);
    expect(await run('checkban *!*@*.org a!b@c.net')).toEqual(['No, a!b@c.net does not match *!*@*.org.']);
    expect(await run('crban boss!.*Real. boss')).toEqual(['Yes, boss matches boss!.*Real..']);
    expect(await refusal('checkban $account a!b@c')).toMatch(/online/);
    expect(await refusal('checkban *!*@* ghost')).toMatch(/neither/);
  });

  it('wants a regular expression to cover the hostmask and real name', async () => {
    const { run } = await scene();
    expect(await run('checkbanre boss')).toEqual(['Nobody matches boss.']);
    expect(await run(String.raw`checkbanre (?i)BOSS!u@boss\.test\s\[real\]`)).toContain('Matches shown: 1 of 1.');
  });

  it('finishes a pattern that makes backtracking explode, and refuses invalid or huge ones', async () => {
    const { member, run, refusal } = await scene();
    await member('a'.repeat(30), { realname: 'a'.repeat(50) });
    expect(await run('checkbanre ((.*)*)*z')).toEqual(['Nobody matches ((.*)*)*z.']);
    for (const pattern of ['(', '(?=a)', String.raw`(a)\1`]) expect(await refusal(`crban ${pattern}`)).toMatch(/RE2/);
    expect(await refusal('crban (.?){1000}')).toMatch(/too large/);
  });

  it('answers others during a long search', async () => {
    const { net, boss } = await scene();
    for (let i = 0; i < 1000; i++) net.irc.proto.spawnClient({ nick: `u${i}` });
    await boss.sync();
    let now = performance.now();
    const slowMatching = vi.spyOn(performance, 'now').mockImplementation(() => (now += 20));
    onTestFinished(() => slowMatching.mockRestore());
    await boss.say('Trestle', 'crban z');
    await boss.say('Trestle', 'kick');
    await boss.expect(/Nobody matches/);
    expect(await boss.sync()).toEqual([expect.stringContaining('Usage'), expect.stringContaining('Nobody')]);
  });
});

describe('massban', () => {
  it('takes status, bans and kicks, but spares the caller, services and opers', async () => {
    const { net, boss, member, run, members, bans } = await scene({ config: { ulines: ['accounts.test'] } });
    await net.addServer('accounts.test');
    await member('ChanServ', { server: 'accounts.test' });
    await member('oscar', { oper: true });
    const eve = await member('eve');
    await boss.mode('#chan', '+ov eve eve');
    expect(await run('massban #chan *!*@* Go away')).toEqual([
      'Skipped (you): boss',
      'Skipped (services): Trestle, ChanServ',
      'Skipped (opers; see --include-opers): oscar',
      'Done. Banned in #chan: 1 of 5 who match.',
    ]);
    await eve.expect(/MODE #chan -ov\+b eve eve \*!\*@eve.test/);
    await eve.expect(/KICK #chan eve :Go away$/);
    await run('rban #chan .* -o');
    expect(members()).toEqual(['ChanServ', 'Trestle', 'boss']);
    expect(bans()).toEqual(['*!*@eve.test', '*!*@oscar.test']);
  });

  it.each([
    ['boss.test', '', 'eve!u@boss.test'],
    ['boss.test', '-q', 'm:eve!u@boss.test'],
    ['services.test', '', 'eve!u@services.test'],
  ])('narrows a ban on %s %s, which would cover the caller or the bot', async (host, flag, ban) => {
    const { member, run, bans } = await scene();
    await member('eve', { host });
    await run(`mban #chan eve!*@* ${flag}`);
    expect(bans()).toEqual([ban]);
  });

  it('mutes in the ban_style, with the flag after the reason', async () => {
    const { member, run, members, bans } = await scene({ config: { ban_style: '*!$ident@$host' } });
    await member('eve');
    await run('massban #chan eve!*@* too loud --quiet');
    expect([members(), bans()]).toEqual([['Trestle', 'boss', 'eve'], ['m:*!u@eve.test']]);
  });

  it('changes nothing where there is no mute', async () => {
    const { net, boss, member, refusal } = await scene({ extbans: [] });
    await member('eve');
    await boss.mode('#chan', '+o eve');
    expect(await refusal('massban #chan eve!*@* -q')).toMatch(/does not support quiet/);
    expect(net.names('#chan').eve).toBe('@');
  });

  it('respects a claim unless forced', async () => {
    const { member, run, refusal, boss, members } = await scene();
    for (const user of [boss, await member('eve')]) await user.join('#claimed');
    expect(await refusal('massban #claimed eve!*@*')).toMatch(/claimed/);
    expect(members('#claimed')).toEqual(['boss', 'eve']);
    await run('massban #claimed eve!*@* --force');
    expect(members('#claimed')).toEqual(['boss']);
  });
});

describe('masskill', () => {
  it.each(['masskill *!*@*', 'rkill .*'])('%s spares the caller, our clients and opers', async (line) => {
    const { net, boss, member, run, members } = await scene();
    net.irc.proto.spawnClient({ nick: 'Spawned' });
    await member('oscar', { oper: true });
    await member('eve');
    expect(await run(`${line} Drones`)).toContain('Done. Removed 1 of 5 who match.');
    expect(boss.lines).toContainEqual(expect.stringMatching(/^:eve!\S+ QUIT :Killed \(Trestle \(Drones\)\)/));
    expect(members()).toEqual(['Trestle', 'boss', 'oscar']);
    expect(net.user('Spawned')).toBeDefined();
  });

  it('bans each real host once for a week, but none that the caller or an oper shares', async () => {
    const { net, member, run } = await scene();
    await member('oscar', { oper: true, ip: '192.0.2.1' });
    await member('eve1', { realhost: 'drone.test' });
    await member('eve2', { realhost: 'drone.test' });
    const neighbours = [await member('eve3', { realhost: 'boss.test' }), await member('eve4', { ip: '192.0.2.1' })];
    expect((await run('mkill eve*!*@* Drones -ak'))[0]).toMatch(/^Killed without a ban .*: eve3, eve4$/);
    expect(net.serverBans).toMatchObject([{ user: '*', host: 'drone.test', duration: 604_800, reason: 'Drones' }]);
    expect(neighbours.map(({ online }) => online)).toEqual([false, false]);
  });

  it('bans a clone from channels instead, as far as claims allow', async () => {
    const { net, boss, run, members, bans } = await scene();
    await boss.join('#claimed');
    const { uid } = net.irc.proto.spawnClient({
      nick: 'eve/far',
      host: 'far.test',
      origin: { network: 'far', uid: '1' },
    });
    for (const name of ['#chan', '#claimed']) net.irc.proto.join(uid, name);
    expect((await run('masskill eve*!*@* --akill'))[0]).toMatch(/^Not kicked .*: eve\/far in #claimed$/);
    expect([bans(), bans('#claimed'), net.serverBans]).toEqual([['*!*@far.test'], [], []]);
    await run('masskill eve*!*@* --force-kb');
    expect([members(), members('#claimed')]).toEqual([['Trestle', 'boss'], ['boss']]);
    expect(net.user('eve/far')).toBeDefined();
  });
});

describe('the other commands', () => {
  it('change modes, topics and users', async () => {
    const { net, member, run } = await scene();
    await member('eve');
    const lines = ['mode #chan +vl-t EVE 9', 'topic #chan New  topic', 'chghost eve new.test', 'chgident eve id'];
    for (const line of [...lines, 'chgname eve Eve Online']) expect(await run(line)).toEqual(['Done.']);
    const channel = net.channel('#chan');
    expect([net.names('#chan').eve, channel.modeArgument('l'), channel.hasMode('t')]).toEqual(['+', '9', false]);
    expect(channel.topic).toBe('New  topic');
    expect(net.user('eve')).toMatchObject({ hostmask: 'eve!id@new.test', realname: 'Eve Online' });
  });

  it('kick, kill and jupe', async () => {
    const { net, boss, member, run } = await scene();
    await member('eve');
    await member('mal');
    for (const line of ['kick #chan eve Out', 'kill mal Bye now', 'jupe old.test Retired']) await run(line);
    expect(boss.lines).toContainEqual(expect.stringMatching(/^:Trestle!\S+ KICK #chan eve :Out$/));
    expect(boss.lines).toContainEqual(expect.stringMatching(/^:mal!\S+ QUIT :.*Requested by boss: Bye now/));
    expect(net.server('old.test').description).toBe('Juped by boss!u@boss.test: [Retired]');
  });

  it('name what is wrong, and change nothing', async () => {
    const { kit, net, refusal } = await scene({ without: ['changeIdent'] });
    await net.connect('outsider');
    const errors = {
      'mode #chan +mZ': /no channel mode Z/,
      'mode #chan +mo': /lacks its argument/,
      'mode #chan +m +i': /more arguments/,
      'mode #chan +mo outsider': /outsider is not in #chan/,
      'mode #chan +': /Name a mode/,
      'kick #chan outsider': /not in #chan/,
      'kill Trestle': /cannot kill itself/,
      'jupe nodot': /not a valid server name/,
      'jupe irc.net.test': /exists already/,
      'chghost boss a@b': /cannot hold "@"/,
      'chgident boss x': /does not support/,
    };
    for (const [line, error] of Object.entries(errors)) expect(await refusal(line), line).toMatch(error);
    expect([net.channel('#chan').hasMode('m'), kit.errors]).toEqual([false, []]);
  });
});

describe('permissions', () => {
  it('are not granted to opers by default', async () => {
    const { boss, refusal } = await scene({ grants: [] });
    await boss.oper();
    for (const name of 'checkban massban masskill jupe kick kill mode topic chghost chgident chgname'.split(' '))
      expect(await refusal(name)).toBe(`You need this permission: opercmds.${name}`);
  });

  it.each([
    ['checkban', 'checkbanre .*', 'checkban.re'],
    ['checkban.re', 'checkbanre .*', 'checkban'],
    ['massban', 'massbanre #chan .*', 'massban.re'],
    ['massban.re', 'massbanre #chan .*', 'massban'],
    ['massban', 'massban #chan *!*@* -f', 'massban.force'],
    ['masskill', 'masskillre .*', 'masskill.re'],
    ['masskill.re', 'masskillre .*', 'masskill'],
    ['masskill', 'masskill *!*@* -f', 'masskill.force'],
  ])('with %s alone, "%s" needs %s', async (held, line, needed) => {
    const { refusal } = await scene({ grants: [`opercmds.${held}`] });
    expect(await refusal(line)).toBe(`You need this permission: opercmds.${needed}`);
  });
});
