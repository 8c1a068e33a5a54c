import { setImmediate } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { describe, expect, it, vi } from 'vitest';
import { extbansByName, parseChannelModes } from '../../../protocols/inspircd/modes.ts';
import { INSPIRCD, PLAIN, SOLANUM, UNREAL } from './dialects.ts';
import { done, linked, networks, order, seen } from './scene.ts';

/** What `listener` gets of a line that `speaker` sends to `target`. */
async function heard(speaker, listener, text = 'hello', target = '#chat', command = 'say') {
  await listener.sync();
  await speaker[command](target, text);
  return (await seen(listener)).map((line) => line.split(' :')[1] ?? line.split(' ')[3]).at(-1);
}

const bans = (channel) => channel.list('ban');

describe('a user whose IRCd cannot hold a rule', () => {
  it('is silent while muted, is told once, and is judged again after each change', async () => {
    const { ann, bob, cat } = await linked({ a: INSPIRCD, b: PLAIN });
    await ann.mode('#chat', '+b m:U:bob!*@*');
    expect([await heard(bob, ann), await heard(bob, cat)]).toEqual([undefined, undefined]);
    expect((await seen(bob)).filter((line) => /NOTICE/.test(line))).toEqual([
      'Trestle NOTICE bob :Your message to #chat did not reach the other networks: you are muted there.',
    ]);
    await bob.setAccount('bob');
    expect(await heard(bob, ann)).toBe('hello');
    await bob.setAccount('');
    expect(await heard(bob, ann)).toBeUndefined();
    await bob.rename('rob');
    expect(await heard(bob, ann)).toBe('hello');
  });

  it('is judged again when only the real host changes', async () => {
    const { ann, bob } = await linked({ a: INSPIRCD, b: PLAIN });
    await ann.mode('#chat', '+b m:*!*@*.spam.example');
    expect(await heard(bob, ann)).toBe('hello');
    await bob.change('realhost', 'dsl.spam.example');
    expect(await heard(bob, ann)).toBeUndefined();
  });

  it("is judged again when only their clone's host changes", async () => {
    const { ann, bob, a } = await linked({ a: INSPIRCD, b: PLAIN });
    await ann.mode('#chat', '+b m:*!*@bad.example');
    expect(await heard(bob, ann)).toBe('hello');
    a.irc.proto.updateClient(a.irc.findUser('bob/b').uid, 'host', 'bad.example');
    expect(await heard(bob, ann)).toBeUndefined();
  });

  it.each([
    ['muted', '+b m:*!*@first.example', [undefined, 'hello']],
    ['excepted', '+be m:*!*@* m:*!*@first.example', ['hello', undefined]],
  ])('is no longer %s by a host that only their clone was introduced with', async (_, modes, expected) => {
    const { ann, b } = await linked({ a: INSPIRCD, b: PLAIN });
    const dan = await b.connect('dan', { host: 'first.example', realhost: 'dsl.example' });
    await dan.join('#chat');
    await ann.mode('#chat', modes);
    const before = await heard(dan, ann);
    await dan.change('host', 'second.example');
    expect([before, await heard(dan, ann)]).toEqual(expected);
  });

  it('keeps no lost network in memory through the clone that they had there', async () => {
    const { ann, bob, c } = await linked({ a: INSPIRCD, b: PLAIN });
    await ann.mode('#chat', '+b m:eve!*@*');
    expect(await heard(bob, ann)).toBe('hello');
    const clone = new WeakRef(c.irc.findUser('bob/b'));
    await c.unlink();
    await setImmediate();
    setFlagsFromString('--expose-gc');
    runInNewContext('gc')();
    expect(clone.deref()?.nick).toBeUndefined();
  });

  it('has the masks tried once, and not for each line', async () => {
    const { ann, bob, b } = await linked({ a: INSPIRCD, b: PLAIN });
    for (let i = 0; i < 30; i++) await ann.mode('#chat', `+b r:spam${i}`);
    const folds = vi.spyOn(b.irc, 'toLower');
    await bob.say('#chat', 'first');
    expect(folds.mock.calls.length).toBeGreaterThan(30);
    folds.mockClear();
    expect(await heard(bob, ann)).toBe('hello');
    expect(folds.mock.calls.length).toBeLessThan(5);
  });

  it.each([
    ['InspIRCd', '+be m:*!*@* bob!*@*', INSPIRCD, undefined],
    ['InspIRCd', '+be m:*!*@* m:bob!*@*', INSPIRCD, 'hello'],
    ['UnrealIRCd', '+be ~quiet:*!*@* bob/b!*@*', UNREAL, 'hello'],
    ['UnrealIRCd', '+Me ~msgbypass:moderated:bob!*@*', UNREAL, 'hello'],
    ['UnrealIRCd', '+b ~time:5:~text:block:*ell*', UNREAL, undefined],
    ['InspIRCd 4', '+be m:*!*@* m:!G:XX', { ...INSPIRCD, extbanNegation: '!', extbanSyntax: /^!?.:/ }, undefined],
    ['InspIRCd', '+g *ELL*', INSPIRCD, undefined],
    ['InspIRCd', '+M', INSPIRCD, undefined],
    ['InspIRCd', '+Mv bob/b', INSPIRCD, 'hello'],
    ['Solanum', '+q $&:~a,m:bob!*@*', SOLANUM, undefined],
  ])('is judged as %s would, under %s', async (_, modes, a, expected) => {
    const { ann, bob } = await linked({ a, b: PLAIN });
    await ann.mode('#chat', modes);
    expect(await heard(bob, ann)).toBe(expected);
  });

  it('sends no CTCP, notice or colour where those are forbidden', async () => {
    const { ann, bob } = await linked({ a: INSPIRCD, b: PLAIN });
    await ann.mode('#chat', '+CTS');
    expect(await heard(bob, ann, '\x01VERSION\x01')).toBeUndefined();
    expect(await heard(bob, ann, 'hello', '#chat', 'notice')).toBeUndefined();
    expect(await heard(bob, ann, '\x01ACTION is \x034red\x01')).toBe('\x01ACTION is red\x01');
    await ann.mode('#chat', '+c');
    expect(await heard(bob, ann, 'so \x034red')).toBeUndefined();
  });

  it('cannot speak through a part message while muted', async () => {
    const { ann, bob } = await linked({ a: INSPIRCD, b: PLAIN });
    await ann.mode('#chat', '+b m:bob!*@*');
    await ann.sync();
    await bob.part('#chat', 'buy this');
    expect((await seen(ann))[0]).toBe('bob/b PART #chat');
  });

  it.each([
    ['Relay', PLAIN],
    ['their own IRCd', INSPIRCD],
  ])('cannot speak through a quit message while muted by %s', async (_, b) => {
    const { ann, bob, member, b: leaf } = await linked({ a: INSPIRCD, b });
    const eve = await member(leaf, 'eve');
    await ann.mode('#chat', '+b m:eve!*@*');
    await ann.sync();
    await eve.quit('buy this');
    await bob.quit('good night');
    expect((await seen(ann)).filter((line) => /^(eve|bob)/.test(line))).toEqual([
      'eve/b QUIT :Quit',
      expect.stringMatching(/^bob\/b QUIT .*good night$/),
    ]);
  });

  it('cannot speak through the topic while muted', async () => {
    const { ann, bob, everywhere } = await linked({ a: INSPIRCD, b: PLAIN });
    await ann.mode('#chat', '-t+b m:bob!*@*');
    await bob.setTopic('#chat', 'buy this');
    expect(everywhere((channel) => channel.topic)).toEqual(['', '', '']);
    expect((await seen(bob)).at(-1)).toMatch(/topic change in #chat was undone: you are muted there/);
  });

  it("cannot shed a quiet on their clone's nick by changing nick, or be seen to", async () => {
    const { kit, a, ann, bob } = await linked({ a: INSPIRCD, b: PLAIN });
    await ann.mode('#chat', '+b m:bob/b!*@*');
    await bob.rename('buy_this');
    expect(await heard(bob, ann)).toBeUndefined();
    await kit.reload('relay');
    expect(await heard(bob, ann)).toBeUndefined();
    expect(a.names('#chat')).toHaveProperty('bob/b');
    await ann.mode('#chat', '-b m:bob/b!*@*');
    expect(a.names('#chat')).toHaveProperty('buy_this/b');
  });

  it("is free of a quiet on their clone's former nick once it has changed", async () => {
    const { ann, bob } = await linked({ a: INSPIRCD, b: PLAIN });
    await ann.mode('#chat', '+vb bob/b m:bob/b!*@*');
    await bob.rename('rob');
    await ann.mode('#chat', '-v rob/b');
    expect(await heard(bob, ann)).toBe('hello');
  });

  it('cannot knock while banned', async () => {
    const { ann, b } = await linked({ a: INSPIRCD, b: PLAIN });
    await ann.mode('#chat', '+ib r:*spam*');
    const [eve, joe] = [await b.connect('eve', { realname: 'a spammer' }), await b.connect('joe')];
    await ann.sync();
    await eve.knock('#chat', 'buy this');
    await joe.knock('#chat', 'may I?');
    expect((await seen(ann)).filter((line) => /knocks/.test(line))).toEqual([expect.stringContaining('may I?')]);
  });

  it('is not heard in a line that was sent before the kick for joining arrived', async () => {
    const { ann, b, member } = await linked({ a: INSPIRCD, b: PLAIN });
    await ann.mode('#chat', '+z');
    expect(await heard(await member(b, 'eve'), ann)).toBeUndefined();
  });

  it.each([
    ['+b r:*spam*', 'you are banned on a (r:*spam*)'],
    ['+R', 'the channel is for users who are logged in'],
    ['+z', 'the channel is for users with TLS'],
    ['+O', 'the channel is for opers'],
  ])('is kicked on joining past %s, unseen elsewhere', async (modes, reason) => {
    const { ann, b, member } = await linked({ a: INSPIRCD, b: PLAIN });
    await ann.mode('#chat', modes);
    await ann.sync();
    const eve = await member(b, 'eve', { realname: 'a spammer' });
    expect((await seen(eve)).at(-1)).toBe(`Trestle KICK #chat eve :You cannot join: ${reason}.`);
    expect(await seen(ann)).toEqual([]);
    await ann.mode('#chat', '+eI eve!*@* eve!*@*');
    await eve.join('#chat');
    expect((await seen(ann)).at(-1)).toBe('eve/b JOIN #chat');
  });

  it('is judged again where the IRCd may lack the module without saying so', async () => {
    const { ann, bob, b, member } = await linked({ a: INSPIRCD, b: SOLANUM });
    const eve = await member(b, 'eve');
    for (const modes of ['+M', '-M+b m:U:*!*@*']) {
      await ann.mode('#chat', modes);
      expect([await heard(eve, ann), await heard(bob, ann)]).toEqual([undefined, 'hello']);
    }
  });
});

describe("the word of a user's own IRCd", () => {
  it('stands for a ban that it holds, since it knows of invitations', async () => {
    const { ann, bob } = await linked({ a: INSPIRCD, b: UNREAL });
    await ann.mode('#chat', '+b U:*!*@*');
    expect(await heard(bob, ann)).toBe('hello');
  });
});

describe("a mask that fits the tag of a clone's nick", () => {
  it('hits nobody for a name that its setter does not see', async () => {
    const { a, c, ann, member } = await linked({ a: INSPIRCD, b: SOLANUM, c: INSPIRCD });
    await ann.mode('#chat', '+b *|*!*@*');
    await Promise.all([member(a, 'eve'), member(c, 'joe')]);
    expect(Object.keys(a.names('#chat'))).toEqual(expect.arrayContaining(['eve', 'joe/c']));
  });

  it("holds over a reload if a leaf's op set it on a user of home", async () => {
    const { kit, a, ann, bob, member } = await linked({ a: INSPIRCD, b: INSPIRCD });
    const eve = await member(a, 'eve');
    await ann.mode('#chat', '+o bob/b');
    await bob.mode('#chat', '+b m:eve/*!*@*');
    await kit.reload('relay');
    expect(await heard(eve, bob)).toBeUndefined();
  });
});

describe('a name that is local', () => {
  it('includes an account, which a stranger can register elsewhere', async () => {
    const { ann, everywhere } = await linked({ a: INSPIRCD, b: INSPIRCD, c: UNREAL });
    await ann.mode('#chat', '+IIb R:ann R:* R:troll');
    expect(everywhere((channel) => [...channel.list('invex'), ...bans(channel)])).toEqual([
      ['R:ann', 'R:*', 'R:troll'],
      ['R:*', 'R:troll'],
      ['~account:*', '~account:troll'],
    ]);
    expect((await seen(ann)).at(-1)).toMatch(/\+I R:ann holds on a only/);
  });

  it('spares no namesake in a ban on all but one account', async () => {
    const { a, b, ann, member } = await linked({ a: SOLANUM, b: SOLANUM });
    await ann.mode('#chat', '+b $~a:staff');
    expect((await seen(ann)).at(-1)).toMatch(/spares no user of b and c/);
    await Promise.all([member(a, 'joe', { account: 'staff' }), member(b, 'eve', { account: 'staff' })]);
    expect([a.names('#chat').joe, b.names('#chat').eve]).toEqual(['', undefined]);
  });

  it('does not cross in an exception or an autoop entry, and the setter is told', async () => {
    const { ann, everywhere } = await linked({ a: INSPIRCD, b: INSPIRCD, c: UNREAL });
    await ann.mode('#chat', '+Iewww j:@#staff m:j:#staff o:j:#staff o:R:ann o:*!*@staff');
    const lists = (channel) => ['invex', 'banexception', 'autoop'].flatMap((list) => channel.list(list));
    expect(everywhere(lists).slice(1)).toEqual([['o:*!*@staff'], []]);
    expect((await seen(ann)).filter((line) => /holds on a only/.test(line))).toHaveLength(4);
  });

  it('spares nobody elsewhere in a negated ban', async () => {
    const { ann, b, everywhere } = await linked({ a: SOLANUM, b: SOLANUM });
    await ann.join('#staff');
    await ann.mode('#chat', '+b $~c:#staff');
    expect((await seen(ann)).at(-1)).toMatch(/spares no user of b and c/);
    expect(everywhere(bans)).toEqual([['$~c:#staff'], [], []]);
    const eve = await b.connect('eve');
    await eve.join('#staff');
    await eve.join('#chat');
    expect(b.names('#chat')).not.toHaveProperty('eve');
  });

  it("in a shared ban list means that network's channel, as it is now", async () => {
    const { ann, b, member, everywhere } = await linked({ a: SOLANUM, b: SOLANUM });
    const eve = await member(b, 'eve');
    await Promise.all([ann.join('#bans'), eve.join('#bans')]);
    await eve.mode('#bans', '+b *!*@*');
    await ann.mode('#chat', '+b $j:#bans');
    expect(everywhere(bans)).toEqual([['$j:#bans'], [], []]);
    expect(await heard(eve, ann)).toBe('hello');
    await ann.mode('#bans', '+b eve!*@*');
    expect(await heard(eve, ann)).toBeUndefined();
  });
});

describe('a rule that home cannot show', () => {
  it("binds home's users when a leaf's op sets it, but not once that leaf is gone", async () => {
    const { a, ann, bob, cat, member } = await linked({ a: PLAIN, b: INSPIRCD, c: PLAIN });
    const eve = await member(a, 'eve');
    await ann.mode('#chat', '+o bob/b');
    await bob.mode('#chat', '+Mb m:eve!*@*');
    expect(await heard(eve, cat)).toBeUndefined();
    await done(bob, 'delink #chat');
    expect(await heard(eve, cat)).toBe('hello');
  });

  it("does not bind them when it comes in an unlisted leaf's burst", async () => {
    const { a, b, cat, member } = await linked({ a: PLAIN, b: INSPIRCD });
    const eve = await member(a, 'eve');
    await b.unlink();
    await b.mode('#chat', '+Mb m:eve!*@*');
    await b.link();
    expect(await heard(eve, cat)).toBe('hello');
  });
});

describe('a ban with a timer and without', () => {
  it('holds everywhere until both are gone', async () => {
    const { a, ann, everywhere } = await linked({ a: UNREAL });
    await ann.mode('#chat', '+bb ~time:1:eve!*@* eve!*@*');
    await a.mode('#chat', '-b ~time:1:eve!*@*');
    expect(everywhere(bans)).toEqual([['eve!*@*'], ['eve!*@*'], ['eve!*@*']]);
    await ann.mode('#chat', '-b eve!*@*');
    expect(everywhere(bans)).toEqual([[], [], []]);
  });
});

describe('a timed ban that runs out unseen', () => {
  /** A leaf's op sets a ban for a minute, and then Relay is unloaded for two. */
  async function whileUnloaded(modes) {
    const { kit, b, ann, bob, everywhere } = await linked({ a: INSPIRCD, b: UNREAL });
    await ann.mode('#chat', '+o bob/b');
    await bob.mode('#chat', '+bb ~time:1:eve!*@* ~time:9:joe!*@*');
    await kit.unload('relay');
    await kit.advance(120);
    await b.mode('#chat', modes);
    await kit.load('relay');
    return everywhere((channel) => bans(channel).toSorted());
  }

  it('takes its copies with it', async () => {
    const [home, leaf] = await whileUnloaded('-b ~time:1:eve!*@*');
    expect([home, leaf]).toEqual([['joe!*@*'], ['~time:9:joe!*@*']]);
  });

  it('leaves them if it was set again for good', async () => {
    const [home] = await whileUnloaded('-b+b ~time:1:eve!*@* eve!*@*');
    expect(home).toEqual(['eve!*@*', 'joe!*@*']);
  });
});

describe("InspIRCd 4's mode opmoderated", () => {
  const INSPIRCD4 = {
    ...INSPIRCD,
    channelModes: [...INSPIRCD.channelModes, ...parseChannelModes('simple:opmoderated=U')],
    extbans: extbansByName('acting:opmoderated=u', false),
  };
  const isSet = (channel) => channel.hasMode('opmoderated');

  it("crosses to its own kind, and is not taken for Solanum's", async () => {
    const { kit, ann, bob, everywhere } = await linked({ a: INSPIRCD4, b: SOLANUM, c: INSPIRCD4 });
    await ann.mode('#chat', '+Uo bob/b');
    await done(ann, 'resync #chat');
    await kit.reload('relay');
    expect(everywhere(isSet)).toEqual([true, false, true]);
    await ann.mode('#chat', '-U');
    await bob.mode('#chat', '+z');
    expect(everywhere(isSet)).toEqual([false, true, false]);
  });

  it('is held by a mode delta under that name, until the delink', async () => {
    const { root, cat, everywhere } = await linked({ a: INSPIRCD4, b: SOLANUM, c: INSPIRCD4 });
    await done(root, 'modedelta #chat opmoderated');
    expect(everywhere(isSet)).toEqual([false, true, true]);
    await done(cat, 'delink #other');
    expect(everywhere(isSet)).toEqual([false, true, false]);
  });
});

describe('the bot', () => {
  it('names what cannot hold to whoever sets it', async () => {
    const { ann } = await linked({ a: INSPIRCD, b: INSPIRCD, c: PLAIN });
    await ann.mode('#chat', '+uMfbb mute:3:5 G:XX r:spam');
    expect((await seen(ann)).filter((line) => /NOTICE/.test(line)).map((line) => line.split(':#chat: ')[1])).toEqual([
      'The mode auditorium (+u) cannot hold on c.',
      'The mode flood (+f) cannot hold on b and c.',
      '+b G:XX cannot hold on c.',
    ]);
  });

  it('does not name a hidden network', async () => {
    const { a, ann, member } = await linked({ a: INSPIRCD, b: INSPIRCD, c: { ...PLAIN, config: { hidden: true } } });
    const eve = await member(a, 'eve');
    await ann.mode('#chat', '+o eve');
    await eve.mode('#chat', '+u');
    expect((await seen(eve)).at(-1)).toMatch(/cannot hold on another network\.$/);
  });

  it('names it to whoever links', async () => {
    const { kit, ann, bob } = await networks({ a: INSPIRCD, b: PLAIN });
    await ann.join('#chat');
    await ann.mode('#chat', '+ub G:XX');
    await kit.advance(5);
    await bob.join('#chat');
    await done(ann, 'create #chat');
    expect(await order(bob, 'link a #chat')).toEqual([
      'The mode auditorium (+u) cannot hold on b.',
      '+b G:XX cannot hold on b.',
      'Done. #chat is linked to a#chat.',
    ]);
  });
});

describe('a clone on an IRCd that checks it under +m', () => {
  it("is lent voice for a halfop's words, there alone, until a quiet minute has passed", async () => {
    const { kit, a, b, c, ann, bob, member } = await linked({ a: INSPIRCD, b: SOLANUM });
    const eve = await member(a, 'eve');
    await ann.mode('#chat', '+mh eve');
    await bob.sync();
    await eve.say('#chat', 'one');
    await eve.say('#chat', 'two');
    expect((await seen(bob)).map((line) => line.split(' ').slice(1).join(' '))).toEqual([
      'MODE #chat +v eve|a',
      'PRIVMSG #chat :one',
      'PRIVMSG #chat :two',
    ]);
    expect([a.names('#chat').eve, c.names('#other')['eve/a']]).toEqual(['%', '%']);
    await kit.advance(80);
    expect(b.names('#chat')['eve|a']).toBe('');
  });

  it('keeps that voice as a loan over a reload, which nobody sees', async () => {
    const { kit, a, b, ann, member } = await linked({ a: SOLANUM, b: INSPIRCD });
    const eve = await member(b, 'eve', { account: 'eve' });
    await ann.mode('#chat', '+R');
    await eve.say('#chat', 'hello');
    expect(a.names('#chat')['eve|b']).toBe('+');
    await ann.sync();
    await kit.reload('relay');
    expect([await seen(ann), b.names('#chat').eve]).toEqual([[], '']);
    await kit.advance(80);
    expect([a.names('#chat')['eve|b'], b.names('#chat').eve]).toEqual(['', '']);
  });
});

describe("a recipient's user mode", () => {
  it.each([
    ['+D', 'hello', 'they take no private messages'],
    ['+R', 'hello', 'only from users who are logged in'],
    ['+g', 'hello', 'only from users whom they have accepted'],
    ['+z', 'hello', 'only from users with TLS'],
    ['+T', '\x01VERSION\x01', 'they take no CTCP'],
  ])('%s holds back a message, even from an oper elsewhere', async (mode, text, reason) => {
    const { ann, bob } = await linked({ a: INSPIRCD });
    await ann.mode('ann', mode);
    await bob.say('ann/a', text);
    expect((await seen(ann)).filter((line) => /PRIVMSG/.test(line))).toEqual([]);
    expect((await seen(bob)).at(-1)).toContain(reason);
  });

  it('lets through what it allows, and strips formatting', async () => {
    const { ann, bob } = await linked({ a: INSPIRCD });
    await ann.mode('ann', '+RTS');
    await bob.setAccount('bob');
    expect(await heard(bob, ann, '\x01ACTION is \x034red\x01', 'ann/a')).toBe('\x01ACTION is red\x01');
  });
});
