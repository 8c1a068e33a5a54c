import { describe, expect, it } from 'vitest';
import { definePlugin } from '../../src/index.ts';
import { scripted, TS } from '../support/scripted-uplink.ts';

async function withChannel(options) {
  const scene = await scripted(options);
  const [a, b] = [scene.hub.user('a'), scene.hub.user('b')];
  await scene.hub.say(
    `:1HB FJOIN #c ${TS} +nl 10 :o,${a}`,
    `:1HB FMODE #c ${TS} +b old!*@*`,
    `:1HB FTOPIC #c ${TS} ${TS} a :old`,
  );
  scene.hooks.length = 0;
  return { ...scene, a, b, channel: scene.irc.channels.get('#c'), dump: () => scene.irc.dumpState().channels[0] };
}

describe('channel timestamps', () => {
  it('lets an older burst replace modes, status, lists and topic', async () => {
    const { hub, a, b, dump, hooksNamed } = await withChannel();
    await hub.say(`:1HB FJOIN #C ${TS - 1} +m :v,${b}`);
    expect(dump()).toMatchObject({ name: '#C', ts: TS - 1, topic: '', members: { [a]: '', [b]: 'v' } });
    expect([dump().modes, dump().lists]).toEqual([{ m: null }, {}]);
    expect(hooksNamed('JOIN')[0].args.modes).toEqual([
      ['-n', null],
      ['-l', null],
      ['-o', a],
      ['-b', 'old!*@*'],
      ['+m', null],
      ['+v', b],
    ]);
  });

  it('merges an equal one, by the rule of the IRCd', async () => {
    const { hub, a, b, dump } = await withChannel();
    await hub.say(`:1HB FJOIN #c ${TS} +ml 20 :vo,${b}`);
    expect([dump().modes, dump().members]).toEqual([
      { n: null, l: '10', m: null },
      { [a]: 'o', [b]: 'ov' },
    ]);
  });

  it('takes the members of a newer one, and nothing else', async () => {
    const { hub, a, b, dump } = await withChannel();
    await hub.say(
      `:1HB FJOIN #c ${TS + 1} +m :o,${b}`,
      `:1HB FMODE #c ${TS + 1} +s`,
      `:1HB FTOPIC #c ${TS + 1} ${TS + 5} b :new`,
    );
    expect([dump().ts, dump().topic, dump().modes, dump().members]).toEqual([
      TS,
      'old',
      { n: null, l: '10' },
      { [a]: 'o', [b]: '' },
    ]);
  });

  it.each([0, 5, -1, Number.NaN, TS * 1000])('never sends the timestamp %d', async (ts) => {
    const { hub, irc } = await withChannel();
    const { uid } = irc.pseudoclient;
    irc.proto.sjoin(irc.sid, '#c', [['', uid]], { ts });
    irc.proto.sjoin(irc.sid, '#new', [['', uid]], { ts });
    expect(await hub.say()).toEqual([`:${uid} IJOIN #c 1`, `:9SV FJOIN #new ${TS + 1000} + :,${uid}:2`]);
  });
});

describe('incoming modes', () => {
  it.each([
    ['+b-b m!*@* m!*@*', { n: null, l: '10' }, ['old!*@*']],
    ['+b-bb x!*@* OLD!*@* X!*@*', { n: null, l: '10' }, []],
    ['+k-k secret *', { n: null, l: '10' }, ['old!*@*']],
    ['+ll 20 30', { n: null, l: '30' }, ['old!*@*']],
    ['-l+kb key', { n: null, k: 'key' }, ['old!*@*']],
  ])('applies %s', async (words, modes, bans) => {
    const { hub, a, channel, dump } = await withChannel();
    await hub.say(`:${a} FMODE #c ${TS} ${words}`);
    expect([dump().modes, channel.list('ban')]).toEqual([modes, bans]);
  });

  it('shows a hook the channel as it was', async () => {
    const { hub, a, b, hooksNamed } = await withChannel();
    await hub.say(`:${b} IJOIN #c 1`, `:${b} FMODE #c ${TS} +o-obl+bm ${b} ${a} OLD!*@* new!*@*`);
    const before = hooksNamed('MODE')[0].args.channeldata;
    expect([
      before.hasRank(a, 'halfop'),
      before.hasRank(b, 'voice'),
      before.hasMode('m'),
      before.modeArgument('limit'),
      before.list('ban'),
    ]).toEqual([true, false, false, '10', ['old!*@*']]);
    expect(hooksNamed('JOIN')[0].args.channeldata.statusOf(b)).toBeUndefined();
  });

  it('knows modes by the names that the link negotiated', async () => {
    const { irc } = await scripted({ networks: { net: { statuses: 'prefix:30000:op=@o prefix:50000:founder=!y' } } });
    expect(irc.channelModes.get('owner')).toMatchObject({ letter: 'y', prefix: '!' });
    expect(irc.channelModes.get('q')).toBeUndefined();
  });

  it('keeps an empty channel only while it is permanent', async () => {
    const { hub, irc, a } = await withChannel();
    await hub.say(`:${a} FMODE #c ${TS} +P`, `:${a} PART #c`);
    expect(irc.channels.has('#c')).toBe(true);
    await hub.say(`:1HB FMODE #c ${TS} -P`);
    expect(irc.channels.has('#c')).toBe(false);
  });
});

describe('case mapping', () => {
  it.each([
    ['rfc1459', true],
    ['ascii', false],
  ])('under %s, #a|b is #A\\B: %s', async (caseMapping, same) => {
    const { hub, irc } = await scripted({ networks: { net: { caseMapping } } });
    const uid = hub.user('n[k');
    await hub.say(`:1HB FJOIN #a|b ${TS} + :,${uid}`, `:1HB FJOIN #é ${TS} + :,${uid}`);
    expect([
      irc.channels.has('#A|B'),
      irc.channels.has('#A\\B'),
      !!irc.findUser('N{K'),
      irc.channels.has('#É'),
    ]).toEqual([true, same, same, false]);
  });

  it('does not fold the status symbol of a message', async () => {
    const { hub, a, hooksNamed } = await withChannel();
    await hub.say(`:${a} PRIVMSG ~#C :owners`);
    expect(hooksNamed('PRIVMSG')[0].args).toMatchObject({ target: '~#c', channel: '#c' });
  });
});

describe("a user's revision", () => {
  it.each([
    `NICK b ${TS + 1}`,
    'FIDENT other',
    'FHOST other.example',
    'FRHOST other.example',
    'FNAME :Other name',
    'MODE $uid +i',
    'OPERTYPE :Admin',
    'METADATA $uid accountname :other',
    'METADATA $uid ssl_cert :vTrse 0123abcd subject issuer',
  ])('grows with %s', async (change) => {
    const { hub, irc } = await scripted();
    const uid = hub.user('a', { oper: 'Helper' });
    const before = irc.users.get(uid).revision;
    await hub.say(`:${uid} ${change.replace('$uid', uid)}`);
    expect(irc.users.get(uid).revision).toBeGreaterThan(before);
  });
});

describe('departures', () => {
  it('removes every server and user behind a split, once', async () => {
    const { hub, irc, a, hooks } = await withChannel();
    await hub.say(':1HB SERVER leaf.test 2LF :leaf', ':2LF SERVER twig.test 3TW :twig');
    const [c, d] = [hub.user('c', { sid: '2LF' }), hub.user('d', { sid: '3TW' })];
    await hub.say(`:2LF FJOIN #c ${TS} + :v,${c} ,${d}`, `:2LF FJOIN #far ${TS} + :,${d}`);
    hooks.length = 0;
    await hub.say(':1HB SQUIT 2LF :split', `:${d} QUIT :late`);
    expect(hooks).toMatchObject([
      { command: 'SQUIT', args: { name: 'leaf.test', users: [c, d], affected_servers: ['2LF', '3TW'] } },
    ]);
    const { nicks, channeldata } = hooks[0].args;
    expect(Object.fromEntries(nicks)).toEqual({ '#c': ['c', 'd'], '#far': ['d'] });
    expect([a, c, d].map((uid) => channeldata.get('#c').statusOf(uid))).toEqual(['o', 'v', '']);
    expect([...irc.channels.values()].map(({ name, members }) => [name, members.size])).toEqual([['#c', 1]]);
    expect([irc.findUser('d'), irc.findUser(c), irc.findServer('twig.test'), irc.uplink.downlinks.size]).toEqual([
      undefined,
      undefined,
      undefined,
      0,
    ]);
  });

  it('reports a KILL and the QUIT after it as one departure', async () => {
    const { hub, a, b, hooks } = await withChannel();
    await hub.say(`:${b} KILL ${a} :Killed (b (no))`, `:${a} QUIT :Killed`);
    expect(hooks.map(({ command, args }) => [command, args.userdata.nick])).toEqual([['KILL', 'a']]);
  });
});

describe('nick collisions', () => {
  it('keeps both holders until the uplink has decided', async () => {
    const { hub, irc, hooksNamed } = await scripted();
    const ours = irc.proto.spawnClient({ nick: 'twin' });
    const theirs = hub.user('Twin');
    expect(irc.findUser('twin').uid).toBe(theirs);
    await hub.say(`:1HB SAVE ${theirs} ${TS}`);
    expect([irc.findUser('twin'), irc.users.get(theirs).nick]).toEqual([ours, theirs]);
    expect(hooksNamed('SAVE')).toMatchObject([{ args: { target: theirs, oldnick: 'Twin' } }]);
  });

  it('ignores a SAVE of a nick that has since been changed', async () => {
    const { hub, irc } = await scripted();
    const { uid, ts } = irc.proto.spawnClient({ nick: 'first' });
    irc.proto.nick(uid, 'second');
    await hub.say(`:1HB SAVE ${uid} ${ts}`);
    expect(irc.users.get(uid).nick).toBe('second');
  });
});

describe('hooks', () => {
  it('have payloads that can be logged as JSON', async () => {
    const { hub, a, hooks } = await withChannel();
    await hub.say(`:${a} FMODE #c ${TS} +k sesame`, `:${a} QUIT`);
    expect(JSON.parse(JSON.stringify(hooks))).toMatchObject([
      { args: { channeldata: { name: '#c', ts: TS } } },
      { args: { userdata: { uid: a, hostmask: 'a!a@a.example' } } },
    ]);
  });

  it('reach the other plugins after the call that caused them, and not its author', async () => {
    const order = [];
    const actor = definePlugin({
      name: 'actor',
      setup(plugin) {
        plugin.addHook('MODE', () => void order.push('actor heard MODE'));
        plugin.addHook('AWAY', (irc) => {
          irc.proto.mode(irc.sid, '#c', [['+moderated', null]]);
          order.push('mode returned');
        });
      },
    });
    const other = definePlugin({
      name: 'other',
      setup: (plugin) => void plugin.addHook('*', (_irc, _source, command) => void order.push(command)),
    });
    const { hub, a } = await withChannel({ plugins: [actor, other] });
    order.length = 0;
    await hub.say(`:${a} AWAY :x`);
    expect(order).toEqual(['mode returned', 'AWAY', 'MODE']);
  });

  it('stop when two plugins keep answering each other', async () => {
    const echo = (name) =>
      definePlugin({ name, setup: (plugin) => void plugin.addHook('PRIVMSG', (irc) => irc.msg('#c', name)) });
    const { hub, a, errors } = await withChannel({ plugins: [echo('one'), echo('two')] });
    expect((await hub.say(`:${a} PRIVMSG #c :go`, ':1HB PING 9SV')).at(-1)).toBe(':9SV PONG 1HB');
    expect(errors()[0]).toMatch(/keep answering each other/);
  });
});
