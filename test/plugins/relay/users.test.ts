import { describe, expect, it } from 'vitest';
import { done, linked, networks, order, seen, TS6 } from './scene.ts';

describe('clones', () => {
  it('gives a user one clone per network, which quits on leaving the last shared channel', async () => {
    const { a, b, c, ann, bob } = await linked();
    await ann.join('#two');
    await done(ann, 'create #two');
    await bob.join('#two');
    await done(bob, 'link a #two');
    expect(a.names('#chat')).toEqual({ Trestle: '', ann: '@', 'bob/b': '', 'cat/c': '' });
    expect(c.names('#other')).toEqual({ Trestle: '', 'ann/a': '@', 'bob/b': '', cat: '' });
    expect([a.server('b.relay').users.size, a.user('bob/b').channels.size]).toEqual([1, 2]);
    await ann.sync();
    await bob.part('#chat', 'bye');
    expect(await seen(ann)).toEqual(['bob/b PART #chat :bye']);
    expect([a.user('bob/b')?.nick, c.user('bob/b')]).toEqual(['bob/b', undefined]);
    await bob.part('#two');
    expect([a.user('bob/b'), b.user('ann/a')?.nick]).toEqual([undefined, 'ann/a']);
  });

  it('shows plugins when a clone took its nick, whatever timestamp the link gets', async () => {
    const { kit, bob } = await linked();
    const clone = kit.trestle.networks.get('a').findUser('bob/b');
    expect(clone.linkTs - clone.ts).toBe(365 * 86_400 - 2);
    await kit.advance(60);
    await bob.rename('rob');
    const now = kit.trestle.networks.get('b').findUser('rob').ts;
    expect([clone.ts, clone.linkTs]).toEqual([now + 2, now + 365 * 86_400]);
  });

  it('follows nick, away, host, ident, name, user modes and quit', async () => {
    const { b, a, bob, member } = await linked();
    const user = await member(a, 'dan');
    await user.rename('don');
    await user.away('lunch');
    for (const [field, value] of Object.entries({ host: 'new.host', ident: 'newid', realname: 'New Name' }))
      await user.change(field, value);
    await user.mode('don', '+Bd');
    expect(b.user('don/a')).toMatchObject({
      away: 'lunch',
      hostmask: 'don/a!newid@new.host',
      realname: 'New Name',
      modes: 'B',
    });
    await user.quit('Gone');
    expect((await seen(bob)).at(-1)).toBe('don/a QUIT :Gone');
  });

  it.each([
    ['averyveryverylongnickname', 'averyveryveryl|a'],
    ['1HBAAAAAA', '_1HBAAAAAA|a'],
    ['-dash', '_dash|a'],
    ['x/y', 'x|y|a'],
    ['Пётр', 'Petr|a'],
    ['猫', 'Mao|a'],
    ['\u200b', 'user|a'],
  ])('makes the nick %s legal', async (nick, expected) => {
    const { a, c, member } = await linked({ c: TS6 });
    await member(a, nick);
    expect(c.names('#other')).toHaveProperty([expected]);
  });

  it('keeps nicks unique and tagged when many are cut to the same', async () => {
    const { a, c, member } = await linked({ c: TS6 });
    for (let i = 0; i < 12; i++) await member(a, `averyveryverylongnick${i}`);
    expect(Object.keys(c.names('#other')).filter((nick) => /^avery.*\|a$/.test(nick))).toHaveLength(12);
  });

  it('cleans an ident and host that are illegal on the target', async () => {
    const { a, c, member } = await linked({ c: TS6 });
    await member(a, 'dan', { ident: '^très/long_ident', host: '\x0304user/x_y\x0f.example' });
    await member(a, 'eve', { host: `::${'f'.repeat(80)}` });
    await member(a, 'fay', { ident: '~a~b', host: '.dot.example' });
    expect(c.user('fay|a').hostmask).toBe('fay|a!~a-b@0.dot.example');
    expect(c.user('dan|a').hostmask).toBe('dan|a!r-tres-lon@user-x-y.example');
    expect(c.user('eve|a').host).toBe(`0::${'f'.repeat(60)}`);
  });

  it('leaves nicks untagged until they collide or are forced', async () => {
    const { a, b, root, member } = await linked({
      config: { relay: { tag_nicks: false } },
      a: { config: { relay_forcetag_nicks: ['eve'] } },
    });
    await a.connect('dan');
    for (const nick of ['dan', 'eve', 'NickServ']) await member(b, nick);
    expect(Object.keys(a.names('#chat')).sort()).toEqual([
      'NickServ/b',
      'Trestle',
      'ann',
      'bob',
      'cat',
      'dan/b',
      'eve/b',
    ]);
    expect(await order(root, 'forcetag bob')).toEqual(['Done. bob is now bob/b.']);
    expect(await order(root, 'forcetag bob/b')).toEqual(['Error: bob/b is tagged already.']);
    expect(await order(root, 'forcetag ann')).toEqual(['Error: ann is not a relayed user.']);
  });

  it('yields a nick to a local user, and leaves the real user alone', async () => {
    const { a, bob } = await linked({ config: { relay: { tag_nicks: false } } });
    const local = await a.connect('bob', { collide: true });
    expect([local.nick, bob.nick]).toEqual(['bob', 'bob']);
    expect(Object.keys(a.names('#chat')).filter((nick) => /^bob\/+b$/.test(nick))).toHaveLength(1);
  });

  it('hides opers, or shows none where they cannot be hidden', async () => {
    const { b, c, ann } = await linked({ c: TS6 });
    expect(b.user('ann/a')).toMatchObject({ modes: 'Ho', opertype: 'IRC Operator (on a)' });
    expect(c.user('ann|a').modes).toBe('');
    await ann.mode('ann', '-o');
    expect(b.user('ann/a').modes).toBe('');
  });

  it('shows opers with hideoper off', async () => {
    const { c } = await linked({ c: TS6, config: { relay: { hideoper: false } } });
    expect(c.user('ann|a').isOper).toBe(true);
  });
});

describe('addresses', () => {
  const details = { host: 'cloak.example', realhost: 'home.example.net', ip: '198.51.100.7', account: 'daniel' };

  it('reach the IP-share pool only, WHOIS and quit reasons included', async () => {
    const { a, b, c, cat, member } = await linked({ config: { relay: { ip_share_pools: [['a', 'b']] } } });
    const dan = await member(a, 'dan', details);
    expect(b.user('dan/a')).toMatchObject({ realhost: 'home.example.net', ip: '198.51.100.7' });
    expect(c.user('dan/a')).toMatchObject({ realhost: 'cloak.example', ip: expect.stringMatching(/^24[0-7]\./) });
    expect(await cat.whois('dan/a')).toContain('320 dan/a :is a relayed user. Home network: a; home nick: dan');
    await dan.quit('Banned: *@198.51.100.7 (home.example.net)');
    expect(cat.lines.at(-1)).toMatch(/QUIT :Banned/);
    expect(cat.lines.join('\n')).not.toMatch(/198\.51|home\.example|daniel|irc\.a\.test/);
  });

  it('follow show_ips and no_ips', async () => {
    const { a, b, c, member } = await linked({
      config: { relay: { show_ips: true } },
      c: { config: { relay_no_ips: true } },
    });
    await member(a, 'dan', details);
    expect([b.user('dan/a').ip, c.user('dan/a').ip]).toEqual(['198.51.100.7', expect.stringMatching(/^24[0-7]\./)]);
  });

  it('shows the account and the server to those whom the config names', async () => {
    const { a, b, bob, member } = await linked({
      config: { relay: { whois_show_accounts: 'all', whois_show_server: 'opers' } },
    });
    await member(a, 'dan', details);
    const lines = async (user) => (await user.whois('dan/a')).filter((line) => /daniel|irc\.a/.test(line));
    const account = '330 dan/a daniel :is logged in on a as';
    expect(await lines(bob)).toEqual([account, '320 dan/a :is connected to irc.a.test (Test server)']);
    expect(await lines(await b.connect('eve'))).toEqual([account]);
  });
});

describe('kills', () => {
  it('cross inside a kill-share pool', async () => {
    const { bob, ann, c } = await linked({ config: { relay: { kill_share_pools: [['a', 'b']] } } });
    await bob.kill('ann/a', 'spam');
    expect([ann.online, c.user('ann/a')]).toEqual([false, undefined]);
  });

  it('become a kick where the killer has authority, and a rejoin elsewhere', async () => {
    const { a, b, c, ann, bob } = await linked();
    await bob.join('#theirs');
    await done(bob, 'create #theirs');
    await ann.join('#theirs');
    await done(ann, 'link b #theirs');
    await bob.kill('ann/a', 'spam');
    expect(ann.online).toBe(true);
    expect(ann.lines.at(-1)).toMatch(/^:bob\/b!\S+ KICK #theirs ann :Killed \(bob \(spam\)\) on b$/);
    expect([a.names('#theirs').ann, b.names('#theirs')['ann/a']]).toEqual([undefined, undefined]);
    expect([b.names('#chat')['ann/a'], c.names('#other')['ann/a']]).toEqual(['@', '@']);
  });

  it('stop being answered after a few rounds', async () => {
    const { b, bob, ann } = await linked();
    let kills = 0;
    for (; b.user('ann/a') && kills < 20; kills++) await bob.kill('ann/a');
    expect(kills).toBe(6);
    expect(ann.online).toBe(true);
    await bob.expect(/bob keeps killing ann\/a on b/);
  });

  it("show as one quit when they hit a network's own user", async () => {
    const { a, ann, bob, member } = await linked();
    await member(a, 'dan');
    await bob.sync();
    await ann.kill('dan', 'spam');
    expect(await seen(bob)).toEqual(['dan/a QUIT :Killed (ann (spam))']);
  });
});

describe('ignores', () => {
  it('on home keep a user off every other network, and out of the modes', async () => {
    const { a, b, c, ann, cat, member, everywhere } = await linked();
    const troll = await member(b, 'troll');
    await ann.mode('#chat', '+o troll/b');
    await done(ann, 'ignore add #chat troll/b!*@*');
    expect([a.user('troll/b'), c.user('troll/b')]).toEqual([undefined, undefined]);
    await Promise.all([ann.sync(), cat.sync()]);
    await troll.say('#chat', 'boo');
    await troll.mode('#chat', '+m');
    await troll.part('#chat');
    await troll.say('#chat', 'boo from outside');
    await troll.join('#chat');
    expect([await seen(ann), await seen(cat)]).toEqual([[], []]);
    expect(everywhere((channel) => channel.hasMode('moderated'))).toEqual([false, false, false]);
    await troll.rename('nice');
    expect(a.names('#chat')).toHaveProperty(['nice/b']);
  });

  it('on a leaf or a network keep a user off that network alone, and last', async () => {
    const { kit, a, b, c, cat, bob, member } = await linked();
    await member(a, 'troll', { account: 'trolly' });
    await done(cat, 'ignore add #other *!troll@*');
    expect([b.user('troll/a')?.nick, c.user('troll/a')]).toEqual(['troll/a', undefined]);
    await done(bob, 'ignore add b $account:trolly:a');
    await kit.restart();
    expect([b.user('troll/a'), c.user('troll/a')]).toEqual([undefined, undefined]);
    expect(await order(bob, 'ignore list')).toEqual(['b ignores:', '$account:trolly:a']);
    await done(cat, 'ignore del #other *!TROLL@*');
    expect(c.names('#other')).toHaveProperty(['troll/a']);
  });

  it('cannot be used to probe for an address', async () => {
    const { a, b, bob, member } = await linked();
    await member(a, 'dan', { ip: '198.51.100.7', realhost: 'home.example.net' });
    await done(bob, 'ignore add #chat *!*@198.51.100.0/24');
    await done(bob, 'ignore add #chat *!*@home.example.net');
    for (const mask of ['$and:(*!*@198.51.100.7+$account)', '!*!*@198.51.100.7', '$channel:#secret'])
      expect((await order(bob, `ignore add #chat ${mask}`))[0]).toMatch(/^Error: An ignore is/);
    expect(b.names('#chat')).toHaveProperty(['dan/a']);
  });
});

describe('with Automode', () => {
  it('lets home ops manage the list, whose modes on clones show everywhere', async () => {
    const { a, b, c, ann, bob, member } = await linked({ plugins: ['automode'] });
    expect((await bob.ask('ModeBot', 'setacc #chat $network:b o'))[0]).toMatch(/does not own a relay/);
    await ann.ask('ModeBot', 'setacc #chat $network:c v');
    await ann.ask('ModeBot', 'setacc #chat $account:dan:b o');
    await member(c, 'eve');
    await member(c, 'fake', { account: 'dan' });
    const dan = await member(b, 'dan');
    await dan.setAccount('dan');
    expect(a.names('#chat')).toMatchObject({ 'eve/c': '+', 'fake/c': '+', 'dan/b': '@' });
    expect(b.names('#chat')).toMatchObject({ 'eve/c': '+', dan: '@' });
    expect(c.names('#other')).toMatchObject({ eve: '+', 'dan/b': '@' });
    expect(dan.lines.filter((line) => / MODE /.test(line))).toHaveLength(1);
  });

  it('keeps a bot that Automode needs in a channel that is no longer relayed', async () => {
    const { a, ann } = await networks({ plugins: ['automode'], config: { automode: { spawn_service: false } } });
    await ann.join('#chat');
    await done(ann, 'create #chat');
    await done(ann, 'setacc #chat $account v');
    await done(ann, 'destroy #chat');
    expect(a.names('#chat')).toEqual({ ann: '@', Trestle: '' });
  });
});
