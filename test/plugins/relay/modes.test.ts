import { describe, expect, it } from 'vitest';
import { done, linked, modesOf, networks, order, seen, TS6 } from './scene.ts';

describe('modes', () => {
  it('cross by meaning, never by letter', async () => {
    const { b, c, ann, everywhere } = await linked({ c: TS6 });
    await ann.mode('#chat', '+qR bob/b');
    expect(b.names('#chat').bob).toBe('~');
    expect([c.names('#other')['bob|b'], c.channel('#other').list('quiet')]).toEqual(['', []]);
    expect(everywhere(modesOf)).toEqual(['R n t', 'R n t', 'n r t']);
  });

  it('follow removals, replacements and other spellings', async () => {
    const { ann, everywhere } = await linked({ c: TS6 });
    for (const modes of [
      '+b-b m!*@* m!*@*',
      '+bbb m1!*@* m2!*@* Keep!*@*',
      '-bb m1!*@* M2!*@*',
      '+kl key 5',
      '-k+l * 9',
    ])
      await ann.mode('#chat', modes);
    expect(everywhere((channel) => [modesOf(channel), ...channel.list('ban')])).toEqual(
      Array(3).fill(['l=9 n t', 'Keep!*@*']),
    );
  });

  it('are dropped with their arguments where the target lacks them', async () => {
    const { c, ann, cat } = await linked({ c: TS6 });
    await ann.mode('#chat', '+Ih x!*@* cat/c');
    expect(await seen(cat)).toEqual([]);
    await ann.mode('#chat', '+Iblv y!*@* z!*@* 7 cat/c');
    expect(await seen(cat)).toEqual(['ann|a MODE #other +blv z!*@* 7 cat']);
    expect(c.channel('#other').list('ban')).toEqual(['z!*@*']);
  });

  it("keep a status that the user's own network lacks, also over a reload", async () => {
    const { kit, a, b, ann } = await linked({ c: TS6 });
    await ann.mode('#chat', '+h cat/c');
    await kit.reload('relay');
    expect([a.names('#chat')['cat/c'], b.names('#chat')['cat/c']]).toEqual(['%', '%']);
  });

  it('never carry registration, permanence, forwarding, or a flood syntax that the target lacks', async () => {
    const flood = (name) => ({ ...TS6, channelModes: [...TS6.channelModes, { name, letter: 'F', kind: 'setParam' }] });
    const { ann, everywhere } = await linked({ a: flood('flood'), b: flood('flood'), c: flood('flood_unreal') });
    await ann.mode('#chat', '+PfFjb #elsewhere *5:3 4:10 x!*@*$#forward');
    expect(everywhere(modesOf)).toEqual(['F=*5:3 P f=#elsewhere j=4:10 n t', 'F=*5:3 j=4:10 n t', 'j=4:10 n t']);
    expect(everywhere((channel) => channel.list('ban'))).toEqual([['x!*@*$#forward'], ['x!*@*'], ['x!*@*']]);
    await ann.mode('#chat', '+F mute:5:3');
    expect(everywhere((channel) => channel.modeArgument('F'))).toEqual(['mute:5:3', undefined, undefined]);
  });

  it.each([
    ['flood_unreal', '[5j]:3', `[${'5j,'.repeat(90)}5m]:3`],
    ['history', '5:1d', `5:${'1d'.repeat(140)}`],
    ['repeat_insp', '5:3', `5:${'3'.repeat(280)}`],
  ])('leave a %s that is too long to send on its own network', async (name, usual, tooLong) => {
    const ircd = { ...TS6, channelModes: [...TS6.channelModes, { name, letter: 'F', kind: 'setParam' }] };
    const { ann, everywhere } = await linked({ a: ircd, b: ircd, c: ircd });
    await ann.mode('#chat', `+F ${usual}`);
    expect(everywhere((channel) => channel.modeArgument('F'))).toEqual([usual, usual, usual]);
    await ann.mode('#chat', `+F ${tooLong}`);
    expect(everywhere((channel) => channel.modeArgument('F'))).toEqual([tooLong, undefined, undefined]);
  });

  it('translate a mute, and remove the translation', async () => {
    const { ann, cat, everywhere } = await linked({ c: TS6 });
    const lists = () =>
      everywhere((channel) => [...channel.list('ban'), ...channel.list('quiet').map((mask) => `quiet ${mask}`)]);
    await ann.mode('#chat', '+obb cat/c m:loud!*@* m:R:loud');
    expect(lists()).toEqual([
      ['m:loud!*@*', 'm:R:loud'],
      ['m:loud!*@*', 'm:R:loud'],
      ['quiet loud!*@*', 'quiet $a:loud'],
    ]);
    await cat.mode('#other', '-q loud!*@*');
    await ann.mode('#chat', '-b m:R:loud');
    expect(lists()).toEqual([[], [], []]);
  });

  it('keep $a and $a:name apart, and drop a ban that has no equivalent or would change its meaning', async () => {
    const { ann, everywhere } = await linked({ a: TS6, c: TS6 });
    await ann.mode('#chat', '+bbbb $a $a:name $x:odd R:nick!*@*');
    expect(everywhere((channel) => channel.list('ban')).slice(1)).toEqual([
      ['R:*', 'R:name'],
      ['$a', '$a:name', 'R:nick!*@*'],
    ]);
    await ann.mode('#chat', '-b $a');
    expect(everywhere((channel) => channel.list('ban')).slice(1)).toEqual([['R:name'], ['$a:name', 'R:nick!*@*']]);
  });

  it('replace what a key cannot hold on a leaf, without changing the original', async () => {
    const { kit, ann, everywhere } = await linked({ b: { limits: { keyChars: /[a-z_]/ } } });
    await ann.mode('#chat', '+k a1b');
    await kit.restart();
    expect(everywhere((channel) => channel.modeArgument('key'))).toEqual(['a1b', 'a_b', 'a1b']);
  });

  it('cut a key that is too long, without shortening the original', async () => {
    const { kit, ann, everywhere } = await linked({ b: { limits: { keyLength: 4 } } });
    await ann.mode('#chat', '+k abcdefgh');
    await kit.restart();
    expect(everywhere((channel) => channel.modeArgument('key'))).toEqual(['abcdefgh', 'abcd', 'abcdefgh']);
  });
});

describe('claim', () => {
  it("undoes an unopped leaf oper's kick, modes and topic, and nobody else sees them", async () => {
    const { b, ann, bob, cat, everywhere } = await linked();
    await ann.setTopic('#chat', 'ours');
    await Promise.all([ann.sync(), cat.sync()]);
    await bob.kick('#chat', 'ann/a');
    await bob.mode('#chat', '+ombP-to bob x!*@* ann/a');
    await bob.setTopic('#chat', 'mine');
    expect([await seen(ann), await seen(cat)]).toEqual([[], []]);
    expect(b.names('#chat')).toMatchObject({ bob: '', 'ann/a': '@' });
    expect(everywhere((channel) => [modesOf(channel), channel.topic, channel.list('ban')])).toEqual(
      Array(3).fill(['n t', 'ours', []]),
    );
    await bob.expect(/Your kick of ann\/a in #chat was undone: the channel is claimed by a/);
  });

  it('undoes the rest of a line that removes a ban too long to set again', async () => {
    const { b, bob } = await linked();
    const mask = `z:${'x'.repeat(300)}`;
    await b.mode('#chat', `+b ${mask}`);
    await bob.mode('#chat', `-b+P ${mask}`);
    expect(modesOf(b.channel('#chat'))).toBe('n t');
  });

  it('judges rank for the particular action', async () => {
    const { a, b, c, ann, bob, member, everywhere } = await linked();
    await member(c, 'dan');
    await ann.mode('#chat', '+h bob/b');
    await bob.mode('#chat', '-o+ovm ann/a bob cat/c');
    await bob.kick('#chat', 'ann/a');
    await bob.kick('#chat', 'dan/c', 'out');
    expect(a.names('#chat')).toEqual({ Trestle: '', ann: '@', 'bob/b': '%', 'cat/c': '+' });
    expect(b.names('#chat')).toEqual({ Trestle: '', 'ann/a': '@', bob: '%', 'cat/c': '+' });
    expect(c.names('#other').dan).toBeUndefined();
    expect(everywhere(modesOf)).toEqual(Array(3).fill('m n t'));
  });

  it('lets an op deop themselves in the line that does more, and any member set an unlocked topic', async () => {
    const { ann, bob, everywhere } = await linked();
    await ann.mode('#chat', '+o bob/b');
    await bob.mode('#chat', '-ot bob');
    await bob.setTopic('#chat', 'free');
    expect(everywhere((channel) => [modesOf(channel), channel.topic])).toEqual(Array(3).fill(['n', 'free']));
  });

  it("shows a forbidden kick of the leaf's own user as a part", async () => {
    const { b, ann, bob, member } = await linked();
    await member(b, 'dan');
    await ann.sync();
    await bob.kick('#chat', 'dan', 'rude words');
    expect(await seen(ann)).toEqual(['dan/b PART #chat :Removed on b']);
  });

  it('lets the networks that it names override, and all once it is off', async () => {
    const { ann, bob, cat, everywhere } = await linked();
    expect(await order(ann, 'claim #chat a,B')).toEqual(['Done. #chat is claimed by a, b.']);
    await bob.mode('#chat', '+m');
    await cat.mode('#other', '+s');
    await done(ann, 'claim #chat -');
    await cat.mode('#other', '+i');
    expect(everywhere(modesOf)).toEqual(Array(3).fill('i m n t'));
  });

  it("ends a fight with a leaf's services, tells the staff, and resync repairs it", async () => {
    const { kit, b, ann, bob, everywhere } = await linked();
    let rounds = 0;
    for (; !b.channel('#chat').hasMode('moderated') && rounds < 20; rounds++) await b.mode('#chat', '+m');
    expect(rounds).toBe(6);
    for (const oper of [ann, bob]) await oper.expect(/irc\.b\.test keeps changing the mode moderated in b#chat/);
    expect(kit.logs.filter(({ level, msg }) => level === 'warn' && /keeps changing/.test(msg))).toHaveLength(1);
    await kit.advance(3600);
    await kit.reload('relay');
    expect(everywhere(modesOf)).toEqual(Array(3).fill('n t'));
    for (let i = 0; i < 6; i++) await b.mode('#chat', '+o bob');
    await bob.kick('#chat', 'cat/c');
    expect(b.names('#chat')).toMatchObject({ bob: '@', 'cat/c': '' });
    expect(await order(ann, 'resync #chat')).toEqual(['b#chat: set -o bob', 'Done. All that is repaired.']);
    expect(await order(ann, 'resync')).toEqual(['Done. Nothing differed.']);
  });

  it("ends a feud between two networks' services on an unclaimed channel", async () => {
    const { a, b, ann, everywhere } = await linked();
    await done(ann, 'claim #chat -');
    let rounds = 0;
    for (; !a.channel('#chat').hasMode('moderated') && rounds < 20; rounds++) {
      await a.mode('#chat', '+m');
      await b.mode('#chat', '-m');
    }
    expect([rounds, everywhere(modesOf)]).toEqual([6, ['m n t', 'n t', 'm n t']]);
  });

  it("leaves the status of a leaf's own services on that leaf", async () => {
    const { a, b, member } = await linked();
    await member(b, 'ChanServ', { modes: 'k' });
    await b.mode('#chat', '+or ChanServ');
    expect([b.names('#chat').ChanServ, a.names('#chat')['ChanServ/b']]).toEqual(['@', '']);
    expect([modesOf(b.channel('#chat')), modesOf(a.channel('#chat'))]).toEqual(['n r t', 'n t']);
  });

  it('gives no ops to a leaf user who recreates the empty channel', async () => {
    const { a, b, ann, bob, cat } = await linked();
    await Promise.all([ann.part('#chat'), bob.part('#chat'), cat.part('#other')]);
    expect([a.channel('#chat'), b.channel('#chat')]).toEqual([undefined, undefined]);
    await bob.join('#chat');
    expect([a.names('#chat')['bob/b'], b.names('#chat').bob]).toEqual(['', '']);
  });

  it('takes nothing that a leaf changed while it was split', async () => {
    const { b, ann, bob, everywhere } = await linked();
    await ann.mode('#chat', '+b old!*@*');
    await b.unlink();
    await ann.mode('#chat', '-b old!*@*');
    await bob.mode('#chat', '+k mine');
    await b.link();
    expect(everywhere((channel) => [modesOf(channel), channel.list('ban')])).toEqual(Array(3).fill(['n t', []]));
  });
});

describe('modedelta', () => {
  it('is set and held on the leaves only, and lifted when cleared', async () => {
    const { kit, ann, bob, root, everywhere } = await linked({ c: TS6 });
    await ann.mode('#chat', '+ol bob/b 9');
    await done(root, 'modedelta #chat regonly limit,50');
    await bob.mode('#chat', '-R+l 3');
    await ann.mode('#chat', '+l 10');
    await kit.restart();
    expect(everywhere(modesOf)).toEqual(['l=10 n t', 'R l=50 n t', 'l=50 n r t']);
    expect(await order(root, 'modedelta #chat')).toEqual(['The mode delta of #chat is: regonly limit,50']);
    await done(root, 'modedelta #chat -');
    expect(everywhere(modesOf)).toEqual(Array(3).fill('l=10 n t'));
  });

  it('does not flow home from a leaf that was down when it was cleared, and goes with a delink', async () => {
    const { kit, b, c, ann, cat, root, everywhere } = await linked();
    await done(ann, 'claim #chat -');
    await done(root, 'modedelta #chat regonly');
    await done(cat, 'delink #other');
    expect(modesOf(c.channel('#other'))).toBe('n t');
    await b.unlink();
    await done(root, 'modedelta #chat -');
    await kit.restart();
    await b.link();
    expect(everywhere(modesOf)).toEqual(Array(3).fill('n t'));
  });

  it.each(['ban,x!*@*', 'op,ann', 'permanent', 'limit', 'limit,many', 'regonly,1'])('refuses %s', async (mode) => {
    const { root } = await linked();
    expect((await order(root, `modedelta #chat moderated ${mode}`))[0]).toMatch(/^Error: /);
    expect(await order(root, 'modedelta #chat')).toEqual(['#chat has no mode delta.']);
  });
});

it('shows thirty bans and 200 members at a link', async () => {
  const { kit, a, b, ann, bob } = await networks();
  await ann.join('#big');
  for (let i = 0; i < 30; i++) await ann.mode('#big', `+b ban${i}!*@*`);
  await Promise.all(Array.from({ length: 200 }, async (_, i) => (await a.connect(`user${i}`)).join('#big')));
  await kit.advance(1);
  await bob.join('#big');
  await done(ann, 'create #big');
  await done(bob, 'link a #big');
  expect([b.channel('#big').members.size, b.channel('#big').list('ban').length]).toEqual([203, 30]);
});
