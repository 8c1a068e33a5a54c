import { describe, expect, it } from 'vitest';
import { MessageIds } from '../../../plugins/relay/translate/tags.ts';
import { definePlugin } from '../../../src/index.ts';
import { done, linked, seen, TS6 } from './scene.ts';

describe('messages', () => {
  it('arrive once on each network, under the local name', async () => {
    const { ann, bob, cat } = await linked();
    await bob.say('#chat', '\x01ACTION \x02waves\x02\x01');
    await cat.notice('#other', 'note');
    expect(ann.lines.slice(-2).map((line) => line.replace(/!\S+/, ''))).toEqual([
      ':bob/b PRIVMSG #chat :\x01ACTION \x02waves\x02\x01',
      ':cat/c NOTICE #chat :note',
    ]);
    expect(await seen(cat)).toEqual(['bob/b PRIVMSG #other :\x01ACTION waves\x01']);
    expect(await seen(bob)).toEqual(['cat/c NOTICE #chat :note']);
  });

  it('arrive whole when they no longer fit, and no piece reads as a command', async () => {
    const { ann, bob } = await linked();
    const text = `${'é'.repeat(200)} ${'!op '.repeat(22)}end`;
    await ann.say('#chat', text);
    const lines = (await bob.sync()).length;
    const pieces = bob.received.slice(-lines);
    expect(pieces.map(({ params }) => params[1].replace(/^\.\.\. /, '')).join('')).toBe(text);
    expect(pieces.map(({ bytes, params }) => [bytes.length <= 510, params[1].startsWith('... ')])).toEqual([
      [true, false],
      [true, true],
    ]);
  });

  it('to a status reach that rank and above', async () => {
    const { b, c, ann, bob, cat, member } = await linked({ c: TS6 });
    const [dan, eve] = [await member(b, 'dan'), await member(c, 'eve')];
    await ann.mode('#chat', '+qhov bob/b dan/b cat/c eve/c');
    for (const symbol of '~@%+') await ann.say(`${symbol}#chat`, 'hi');
    const targets = (user) =>
      user.received.filter(({ command }) => command === 'PRIVMSG').map(({ params }) => params[0]);
    expect([bob, dan, cat, eve].map(targets)).toEqual([
      ['~#chat', '@#chat', '%#chat', '+#chat'],
      ['%#chat', '+#chat'],
      ['@#other', '@#other', '+#other'],
      ['+#other'],
    ]);
  });

  it('cross in private between those who share a channel; anyone else is told, but never for a notice', async () => {
    const { b, ann, bob } = await linked();
    await bob.say('ann/a', '\x01VERSION\x01');
    await ann.notice('bob/b', '\x01VERSION x\x01');
    expect([await seen(ann), await seen(bob)]).toEqual([
      ['bob/b PRIVMSG ann :\x01VERSION\x01'],
      ['ann/a NOTICE bob :\x01VERSION x\x01'],
    ]);
    const [dan, service] = [await b.connect('dan'), await b.connect('Global', { modes: 'k' })];
    await dan.notice('ann/a', 'hi');
    await service.say('ann/a', 'hi');
    expect([dan.lines, service.lines]).toEqual([[], []]);
    expect(await dan.ask('ann/a', 'hi')).toEqual([
      'Your message to ann/a was not delivered: you must first join a channel that is shared with a.',
    ]);
    expect(await seen(ann)).toEqual([]);
  });

  it('from outside the channel are quoted by the bot, unless the network turns that off', async () => {
    const { b, c, ann } = await linked({ c: { config: { relay_accept_weird_senders: false } } });
    const [dan, eve] = [await b.connect('dan'), await c.connect('eve')];
    for (const text of ['hi', '\x01ACTION waves\x01', '\x01DCC SEND x\x01']) await dan.say('#chat', text);
    await eve.say('#other', 'hi');
    expect(await seen(ann)).toEqual(['Trestle PRIVMSG #chat :<dan/b> hi', 'Trestle PRIVMSG #chat :* dan/b waves']);
  });

  it("pass a filter's verdict, and carry a bot's answer", async () => {
    const filter = definePlugin({
      name: 'filter',
      setup(plugin) {
        const judge = (irc, _source, _command, { channel, text }) => {
          if (text === 'ping') plugin.mainBot.msg(irc, channel, 'pong');
          return text === 'spam' ? 'stop' : { rewrite: text.toUpperCase() };
        };
        plugin.addHook('PRIVMSG', judge, { priority: 1000, networks: ['b'] });
      },
    });
    const { ann, bob } = await linked({ plugins: [filter] });
    await bob.say('#chat', 'spam');
    await bob.say('#chat', 'ping');
    expect(await seen(ann)).toEqual(['bob/b PRIVMSG #chat :PING', 'Trestle PRIVMSG #chat :pong']);
  });
});

describe('tags', () => {
  it('point a reply or a reaction at the local copy of its message', async () => {
    const { ann, bob, cat } = await linked();
    await ann.say('#chat', 'hello', { msgid: 'original' });
    const { msgid } = bob.received.at(-1).tags;
    expect(msgid).toMatch(/^[a-z0-9]{22}$/);
    const onC = cat.received.at(-1).tags.msgid;
    await bob.tagmsg('#chat', { '+draft/reply': msgid, '+draft/react': '👍' });
    expect(ann.received.at(-1).tags).toEqual({ '+draft/reply': 'original', '+draft/react': '👍' });
    expect(cat.received.at(-1).tags['+draft/reply']).toBe(onC);
    await ann.say('#chat', 'me again', { '+reply': 'original' });
    expect(bob.received.at(-1).tags['+reply']).toBe(msgid);
    await ann.say('#chat', 'lost', { '+reply': 'unknown' });
    expect(Object.keys(bob.received.at(-1).tags)).toEqual(['msgid']);
  });

  it('pass by the allow-list of the network that gets them', async () => {
    const { ann, bob, cat } = await linked({ c: { config: { relay_client_tags: ['+example.org/x'] } } });
    await ann.tagmsg('#chat', { '+typing': 'active', account: 'ann' });
    await ann.tagmsg('#chat', { '+example.org/x': '1', '+draft/react': 'x'.repeat(4000) });
    const tags = (user) => user.received.filter(({ command }) => command === 'TAGMSG').map((line) => line.tags);
    expect([tags(bob), tags(cat)]).toEqual([[{ '+typing': 'active' }], [{ '+example.org/x': '1' }]]);
  });

  it('are remembered for the last 20,000 messages only', () => {
    const ids = new MessageIds();
    const copies = Array.from({ length: 20_001 }, (_, i) => ids.add('a', `id${i}`));
    const reply = (id) => ids.localTags({ '+reply': id }, 'b', 'a', ['+reply'])['+reply'];
    expect([reply(copies[0]), reply(copies[1])]).toEqual([undefined, 'id1']);
  });
});

it('relays kicks, topics, invites and knocks under the local name', async () => {
  const { c, ann, cat, member } = await linked();
  const dan = await member(c, 'dan');
  await dan.join('#mine');
  await ann.mode('#chat', '+o cat/c');
  await Promise.all([ann.sync(), cat.sync()]);
  await ann.setTopic('#chat', 'news');
  await (await c.connect('eve')).knock('#other', 'please');
  expect(await seen(ann)).toContain(
    'Trestle NOTICE %#chat :eve of c knocks, and can be invited only from there: please',
  );
  await ann.invite('dan/c', '#chat');
  expect((await seen(dan)).at(-1)).toBe('ann/a INVITE dan #other');
  await dan.invite('ann/a', '#mine');
  expect(await seen(dan)).toEqual(['Trestle NOTICE dan :ann/a was not invited: #mine is not shared with a.']);
  await ann.kick('#chat', 'dan/c', 'bye');
  expect((await seen(cat)).filter((line) => line.startsWith('ann'))).toEqual([
    'ann/a TOPIC #other :news',
    'ann/a KICK #other dan :bye',
  ]);
});

it('relays the knock of someone who has a clone as their own', async () => {
  const knocks = [];
  const listener = definePlugin({
    name: 'listener',
    setup: (plugin) =>
      void plugin.addHook(
        'KNOCK',
        (irc, source, _, { channel, text }) => void knocks.push([irc.users.get(source).nick, channel, text]),
        { networks: ['a'] },
      ),
  });
  const { c, ann, cat } = await linked({ plugins: [listener] });
  await Promise.all([ann.join('#two'), cat.join('#second')]);
  await done(ann, 'create #two');
  await done(cat, 'link a #two #second');
  await cat.part('#second');
  await cat.knock('#second', 'let me in');
  expect([knocks, c.names('#second')['ann/a']]).toEqual([[['cat/c', '#two', 'let me in']], '@']);
});
