import { describe, expect, it } from 'vitest';
import { done, linked, modesOf, networks, order } from './scene.ts';

const refusal = async (user, line) => (await order(user, line)).join('\n').replace(/^(?!Error: )/, 'NOT REFUSED: ');

describe('link', () => {
  it('makes members, status, bans and topic agree, by those of the older channel', async () => {
    const { kit, a, b, ann, bob } = await networks();
    await ann.join('#chat');
    await ann.mode('#chat', '+mb x!*@*');
    await ann.setTopic('#chat', 'home');
    await kit.advance(5);
    await bob.join('#leaf');
    await bob.mode('#leaf', '+ib y!*@*');
    await bob.setTopic('#leaf', 'leaf');
    await done(ann, 'create #CHAT');
    expect(await order(bob, 'link A#chat #leaf')).toEqual(['Done. #leaf is linked to a#chat.']);
    for (const channel of [a.channel('#chat'), b.channel('#leaf')])
      expect([modesOf(channel), channel.list('ban'), channel.topic]).toEqual(['m n t', ['x!*@*'], 'home']);
    expect(b.names('#leaf')).toEqual({ Trestle: '', 'ann/a': '@', bob: '' });
  });

  it('refuses an older channel, or a home that is down, unless forced by someone allowed to', async () => {
    const { kit, a, b, ann, bob, cat } = await networks();
    await Promise.all([bob.join('#chat'), cat.join('#chat')]);
    await kit.advance(5);
    await ann.join('#chat');
    await done(ann, 'create #chat');
    expect(await refusal(bob, 'link a #chat')).toMatch(/^Error: #chat is older than a#chat/);
    expect(await refusal(bob, 'link a #chat --force-ts')).toMatch(/^Error: .*relay\.link\.force_ts/);
    await a.unlink();
    expect(await refusal(bob, 'link a #chat')).toMatch(/^Error: The network a is not connected/);
    await kit.rehash({ permissions: { $ircop: ['relay.link.force'] } });
    await done(bob, 'link a #chat --force-ts');
    await done(cat, 'link -f a #CHAT');
    expect(b.names('#chat')).toEqual({ Trestle: '', bob: '@', 'cat/c': '@' });
  });

  it('refuses what cannot be linked, with the reason', async () => {
    const { ann, bob } = await linked();
    await Promise.all([ann.join('#new'), bob.join('#new')]);
    for (const [user, line, reason] of [
      [ann, 'link a #chat #new', 'Two channels of one network'],
      [bob, 'link a #chat', 'already part of a relay'],
      [bob, 'link a #chat #new', 'already linked to b, as #chat'],
      [bob, 'link c #other #new', 'Link to its home, a#chat'],
      [bob, 'link a #none #new', 'a#none is not relayed'],
      [bob, 'link a #chat #absent', 'You must be in #absent'],
      [bob, 'link a', 'Usage: link'],
      [bob, 'create #chat', 'already part of a relay'],
      [bob, 'create chat', 'neither a #channel nor'],
      [ann, 'delink #chat', 'Name the network to delink'],
      [ann, 'delink #chat a', 'a is not a leaf'],
    ])
      expect(await refusal(user, line)).toMatch(new RegExp(`^Error: .*${reason}`));
  });

  it('compares names by the case mapping of each network, in ASCII only', async () => {
    const { ann, bob } = await networks({ b: { caseMapping: 'ascii' } });
    for (const user of [ann, bob]) for (const name of ['#a|b', '#A\\B', '#É', '#é']) await user.join(name);
    for (const user of [ann, bob]) for (const name of ['#a|b', '#É', '#é']) await done(user, `create ${name}`);
    expect(await refusal(ann, 'create #A\\B')).toMatch(/^Error: .*already part/);
    await done(bob, 'create #A\\B');
  });

  it('follows the link ACL', async () => {
    const { ann, bob, cat } = await networks();
    for (const user of [ann, bob, cat]) await user.join('#chat');
    await done(ann, 'create #chat');
    expect(await order(ann, 'linkacl DENY #chat b')).toEqual(['Done. #chat is open to all networks but: b']);
    expect(await refusal(bob, 'link a #chat')).toBe('Error: a#chat is not open to links from b.');
    await done(ann, 'linkacl whitelist #chat true');
    await done(ann, 'linkacl allow #chat b');
    expect(await order(ann, 'linkacl list #chat')).toEqual(['#chat is open only to: b']);
    expect(await refusal(cat, 'link a #chat')).toBe('Error: a#chat is not open to links from c.');
    await done(bob, 'link a #chat');
    expect(await order(ann, 'linkacl whitelist #chat off')).toEqual(['Done. #chat is open to all networks but: b']);
  });
});

describe('authority', () => {
  const HOME_ONLY = [
    'destroy %',
    'delink % c',
    'claim % b',
    'modedelta % regonly',
    'chandesc % text',
    'linkacl deny % c',
    'linkacl whitelist % on',
  ];

  it.each(HOME_ONLY)('%s is for home, or for the remote permission', async (template) => {
    const { kit, a, bob } = await linked();
    const [command] = template.split(' ');
    await kit.rehash({ permissions: { $ircop: ['relay.modedelta'] } });
    expect(await refusal(bob, template.replace('%', '#chat'))).toMatch(/^Error: #chat belongs to a#chat/);
    expect(await refusal(bob, template.replace('%', 'a#chat'))).toMatch(
      new RegExp(`^Error: .*relay\\.${command}\\.remote`),
    );
    expect(await refusal(await a.connect('dan'), template.replace('%', '#chat'))).toMatch(
      new RegExp(`^Error: .*relay\\.${command}`),
    );
    await kit.rehash({ permissions: { $ircop: [`relay.${command}.remote`] } });
    await done(bob, template.replace('%', 'a#chat'));
  });

  it('keeps the other changes from those without their permission', async () => {
    const { a, bob } = await linked();
    const dan = await a.connect('dan');
    await dan.join('#new');
    for (const line of [
      'create #new',
      'link b #chat #new',
      'resync',
      'ignore add #chat x!*@*',
      'ignore add a x!*@*',
      'ignore list',
    ])
      expect(await refusal(dan, line)).toMatch(/^Error: .*relay\./);
    for (const line of [
      'purge c',
      'forcetag ann/a',
      'savedb',
      'create a#new',
      'link a#chat c#x',
      'resync a#chat',
      'ignore add a x!*@*',
      'destroy a #chat',
      'delink c#other',
    ])
      expect(await refusal(bob, line)).toMatch(/^Error: .*relay\./);
  });

  it('follows allow_free_oper_links over a rehash', async () => {
    const { kit, ann } = await linked();
    await kit.rehash({ relay: { allow_free_oper_links: false } });
    expect(await refusal(ann, 'destroy #chat')).toMatch(/^Error: .*relay\.destroy/);
    await done(ann, 'linkacl deny #chat x');
  });

  it('puts the commands on a bot of their own once it has a nick', async () => {
    const { a, ann } = await networks({ config: { relay: { nick: 'Janus' } } });
    await ann.join('#chat');
    expect((await ann.ask('Janus', 'create #chat'))[0]).toMatch(/^Done/);
    expect(a.names('#chat')).toEqual({ ann: '@', Janus: '' });
  });
});

describe('linked', () => {
  it('lists relays with their descriptions, and their creators to opers', async () => {
    const { a, c, ann } = await linked();
    await done(ann, 'chandesc #chat All about  chat');
    await c.unlink();
    const lines = [
      'Connected networks: a b',
      'a#chat b#chat c#other (down)',
      '    All about  chat',
      'End of the relays.',
    ];
    expect(await order(await a.connect('dan'), 'linked')).toEqual(lines);
    expect(await order(ann, 'linked b')).toEqual(
      lines.toSpliced(3, 0, '    Created by ann!ann@ann.example.org on 2030-01-01'),
    );
    expect(await order(ann, 'linked nowhere')).toEqual([lines[0], lines[3]]);
  });

  it('hides a secret channel from outsiders, also while home is down', async () => {
    const { kit, a, b, ann, bob, cat, member } = await linked();
    await done(ann, 'chandesc #chat Private things');
    await ann.mode('#chat', '+s');
    const [dan, eve] = [await member(b, 'dan'), await b.connect('eve')];
    expect(await order(dan, 'linked')).toContain('a#chat [secret] b#chat c#other');
    await a.unlink();
    await Promise.all([dan.part('#chat'), bob.part('#chat'), cat.part('#other')]);
    await kit.restart();
    expect(await order(eve, 'linked')).toEqual(['Connected networks: b c', 'End of the relays.']);
    expect([await order(eve, 'chandesc #chat'), await order(eve, 'chandesc #none')]).toEqual([
      ['Error: #chat is not relayed.'],
      ['Error: #none is not relayed.'],
    ]);
  });

  it('leaves out a hidden network', async () => {
    const { ann } = await linked({ c: { config: { relay_hidden: true } } });
    expect((await order(ann, 'linked')).slice(0, 2)).toEqual(['Connected networks: a b', 'a#chat b#chat']);
  });
});

describe.each(['up', 'down'])('while the other network is %s', (state) => {
  it.each(['delink #chat b', 'destroy #chat', 'purge b', 'purge a'])('%s leaves no clones behind', async (line) => {
    const { kit, a, b, root } = await linked();
    if (state === 'down') await b.unlink();
    await done(root, line);
    await b.link();
    await kit.settle();
    expect(b.names('#chat')).toEqual({ bob: '' });
    expect([a.user('bob/b'), b.user('ann/a'), b.user('cat/c'), a.server('b.relay'), b.server('a.relay')]).toEqual(
      Array(5).fill(undefined),
    );
    expect(Object.keys(a.names('#chat')).sort()).toEqual(line.endsWith(' b') ? ['Trestle', 'ann', 'cat/c'] : ['ann']);
  });
});
