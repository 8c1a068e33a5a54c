import { TrestleError } from 'trestle-irc';
import { describe, expect, it } from 'vitest';
import { plugin } from '../host/support.ts';
import { startKit } from '../support/kit.ts';

async function scene(setup, trestle = {}) {
  const kit = await startKit({
    plugins: ['fantasy', plugin('test', (self) => setup(self.mainBot, self))],
    networks: { a: {}, b: {} },
    config: { trestle: { prefix: '!', channels: ['#chan'], ...trestle }, permissions: { $ircop: ['test.*'] } },
  });
  const alice = await kit.network.connect('alice');
  await alice.join('#chan');
  await alice.sync();
  return { kit, alice, ask: async (line) => (await alice.ask('Trestle', line)).join('\n') };
}

function named(key) {
  const value = this[key];
  return (key && value?.nick) || (key && value?.name) || value;
}
const showValues = (irc, _source, _args, values) => irc.reply(JSON.stringify(values, named));

describe('arguments', () => {
  it.each([
    ['integer', '-12', -12, '1.5', 'not a whole number'],
    ['duration', '1w2d3h4m5s', 788_645, '5x', 'not a duration'],
    ['user', 'ALICE', 'alice', 'bob', 'no user bob'],
    ['channel', '#CHAN', '#chan', '#gone', 'no channel #gone'],
    ['channelName', '#new', '#new', '#a,#b', 'not a channel name'],
    ['network', 'B', 'b', 'c', 'no network c'],
    ['networkChannel', 'b##x', { irc: 'b', channel: '##x' }, 'b', 'neither a #channel'],
    ['storedChannel', 'B#x', { irc: 'b', network: 'B', channel: '#x' }, 'b#x,#y', 'not a channel name'],
    ['storedChannel', 'gone#x', { network: 'gone', channel: '#x' }, 'gone', 'neither a #channel'],
    ['mask', '$account', '$account', '$nope', 'not a valid mask'],
  ])('reads a %s', async (kind, good, value, bad, complaint) => {
    const { ask } = await scene((bot) => bot.addCmd('go', { help: 'x', args: { it: kind } }, showValues));
    expect(JSON.parse(await ask(`go ${good}`))).toEqual({ it: value });
    expect(await ask(`go ${bad}`)).toMatch(new RegExp(`^Error: .*${complaint}`));
  });

  const flags = { flags: { quiet: 'switch', times: 'integer' }, shortFlags: { q: 'quiet', n: 'times' } };
  const usage = 'Usage: go [--quiet|-q] [--times|-n <integer>] <first> [<rest>]';

  it.each([
    ['text', 'a', { quiet: false, first: 'a' }],
    ['text', '-q a --times=2 b  --quiet', { quiet: true, times: 2, first: 'a', rest: 'b  --quiet' }],
    ['words', 'a b -n 3 -x --QUIET', { quiet: true, times: 3, first: 'a', rest: ['b', '-x'] }],
    ['words', '-- --quiet -q', { quiet: false, first: '--quiet', rest: ['-q'] }],
    ['text', '', `Error: The first is missing. ${usage}`],
    ['text', '--loud a', `Error: There is no flag --loud. ${usage}`],
    ['text', 'a --times', `Error: --times needs a value. ${usage}`],
    ['text', 'a --quiet=1', `Error: --quiet takes no value. ${usage}`],
  ])('with flags and %s reads %j', async (kind, line, expected) => {
    const args = { first: 'word', rest: `${kind}?` };
    const { ask } = await scene((bot) => bot.addCmd('go', { help: 'x', args, ...flags }, showValues));
    const answer = await ask(`go ${line}`);
    expect(typeof expected === 'string' ? answer : JSON.parse(answer)).toEqual(expected);
  });

  it('counts the arguments that a plain usage requires', async () => {
    const echo = (irc, _source, args) => irc.reply(args.join('|'));
    const { ask } = await scene((bot) => bot.addCmd('go', { help: 'x', usage: '<a> <b> [<c>]' }, echo));
    expect(await ask('go 1')).toBe('Error: Not enough arguments. Usage: go <a> <b> [<c>]');
    expect(await ask('  go 1  2')).toBe('1|2');
  });

  it.each([
    [{ help: undefined }, 'needs a help text'],
    [{ args: { a: 'nick' } }, 'gives a the unknown kind nick'],
    [{ args: { a: 'text', b: 'word' } }, 'must have a last'],
    [{ args: { a: 'word?', b: 'word' } }, 'has a required argument after the optional a'],
    [{ flags: { a: 'text' } }, 'gives --a the unknown kind text'],
    [{ rateLimit: { count: 0, seconds: 1 } }, 'needs a rateLimit'],
    [{ aliases: ['login'] }, 'login is already provided by core'],
  ])('refuses the declaration %j', async (options, complaint) => {
    await expect(scene((bot) => bot.addCmd('go', { help: 'x', ...options }, () => {}))).rejects.toThrow(complaint);
  });
});

it('finds subcommands at any depth, by name or alias', async () => {
  const { ask } = await scene((bot) => {
    for (const name of ['acl list', 'acl deny add', 'acl deny'])
      bot.addCmd(name, { help: `Does ${name}. More.`, aliases: [name.replaceAll(' ', '')] }, (irc, _source, args) =>
        irc.reply(`${name}: ${args}`),
      );
  });
  expect(await ask('ACL  deny ADD x')).toBe('acl deny add: x');
  expect(await ask('acl deny other')).toBe('acl deny: other');
  expect(await ask('acllist y')).toBe('acl list: y');
  expect(await ask('acl what')).toBe('Error: Use one of: acl deny, acl deny add, acl list');
  expect(await ask('help acl deny')).toBe(
    'acl deny\nDoes acl deny. More.\nAlso: acldeny\nacl deny add: Does acl deny add.',
  );
});

it('makes help and list from the declaration', async () => {
  const options = {
    help: 'Goes there. Slowly.\nSecond line.',
    args: { toChannel: 'channel' },
    permission: ['test.go', 'test.any'],
    handlerPermissions: { 'test.far': 'for a far channel' },
    rank: 'op',
    examples: ['go #chan'],
    featured: true,
  };
  const { ask } = await scene((bot) => {
    bot.addCmd('go', options, () => {});
    bot.addCmd('stay', { help: 'x' }, () => {});
  });
  expect((await ask('help go')).split('\n')).toEqual([
    'go <to channel>',
    'Goes there. Slowly.',
    'Second line.',
    'Permission: test.go or test.any',
    'Permission: test.far, for a far channel',
    'Rank: op or higher in the channel',
    'Example: go #chan',
  ]);
  expect(await ask('list test')).toMatch(/^go: Goes there\.\nOther commands: stay\n/);
  expect(await ask('help gone')).toMatch(/^Error: There is no command gone/);
});

it('checks the permission before it looks at the arguments, and logs who asked', async () => {
  const options = { help: 'x', args: { channel: 'channel', secret: 'word' }, permission: 'test.go' };
  const { kit, alice, ask } = await scene((bot) => bot.addCmd('go', options, (irc) => irc.reply('ran')));
  expect(await ask('go #gone hunter2')).toBe('Error: You need this permission: test.go');
  await alice.oper();
  expect(await ask('go #chan hunter2')).toBe('ran');
  const logged = JSON.stringify(kit.logs);
  expect(logged).toMatch(/Refused go … to alice!alice@.*alice!alice@\S+ used go #chan …: done/);
  expect(logged).not.toContain('hunter2');
});

it('requires the rank in the channel named, or else where the command was given', async () => {
  const options = { help: 'x', args: { channel: 'networkChannel?' }, rank: 'halfop' };
  const { kit, alice, ask } = await scene((bot) => bot.addCmd('go', options, (irc) => irc.reply('ran')));
  await (await kit.network.connect('bob')).join('#bob');
  await alice.join('#bob');
  expect([await ask('go #chan'), ...(await alice.ask('#chan', '!go'))]).toEqual(['ran', 'ran']);
  expect(await alice.ask('#chan', '!go #bob')).toEqual(['Error: You need halfop or higher in #bob.']);
  expect(await ask('go b#chan')).toBe('Error: You need halfop or higher in #chan.');
  expect(await ask('go')).toBe('Error: Use this command in a channel.');
  expect(kit.logs.filter(({ msg }) => /used go.*: done$/.test(msg))).toHaveLength(2);
});

it('limits the rate for each user, whatever the nick', async () => {
  const options = { help: 'x', rateLimit: { count: 2, seconds: 10 } };
  const { kit, alice, ask } = await scene((bot) => bot.addCmd('go', options, (irc) => irc.reply('ran')));
  expect([await ask('go'), await ask('go')]).toEqual(['ran', 'ran']);
  await alice.rename('other');
  expect(await ask('go')).toBe('Error: You are using go too often. Try again in 5 s.');
  expect(await (await kit.network.connect('bob')).ask('Trestle', 'go')).toEqual(['ran']);
  await kit.advance(5);
  expect(await ask('go')).toBe('ran');
});

describe('replies', () => {
  const slow = (bot, self) =>
    bot.addCmd('slow', { help: 'x', args: { seconds: 'integer' } }, async (irc, _source, _args, { seconds }) => {
      await new Promise((resolve) => self.after(seconds, resolve));
      if (seconds === 4) throw new TrestleError('late');
      irc.reply(`after ${seconds}`);
    });
  const heard = (user) =>
    user.received.filter(({ text }) => /after|late/.test(text)).map(({ params }) => params.join(' '));

  it('reach the right caller when several commands are in flight', async () => {
    const { kit, alice } = await scene(slow);
    const bob = await kit.networks.b.connect('bob');
    await alice.say('Trestle', 'slow 3');
    await bob.say('Trestle', 'slow 4');
    await bob.say('Trestle', 'slow 2');
    await alice.say('#chan', '!slow 1');
    await alice.rename('alicia');
    await kit.advance(4);
    expect(heard(alice)).toEqual(['#chan after 1', 'alicia after 3']);
    expect(heard(bob)).toEqual(['bob after 2', 'bob Error: late']);
  });

  it('are dropped for a caller who has left, and on a link that has dropped', async () => {
    const { kit, alice } = await scene(slow);
    const bob = await kit.networks.b.connect('bob');
    for (const user of [alice, bob]) await user.say('Trestle', 'slow 1');
    await alice.quit();
    const next = await kit.network.connect('alice');
    await kit.networks.b.unlink();
    await kit.advance(1);
    expect([heard(next), heard(bob), kit.errors]).toEqual([[], [], [expect.stringContaining('Link lost')]]);
  });

  it('work from a timer that the command set', async () => {
    const { kit, alice } = await scene((bot, self) =>
      bot.addCmd('go', { help: 'x' }, (irc) => void self.after(1, () => irc.reply('later'))),
    );
    await alice.say('#chan', '!go');
    await kit.advance(1);
    expect(heard(alice)).toEqual(['#chan later']);
  });

  it('stay text', async () => {
    const { ask } = await scene((bot) => bot.addCmd('go', { help: 'x' }, (irc) => irc.reply('\x01DCC\x01\r\nQUIT')));
    expect(await ask('go')).toBe('DCC  QUIT');
  });

  it('go to the caller alone with prefer_private_replies', async () => {
    const { kit, alice } = await scene(slow, { prefer_private_replies: true });
    await alice.say('#chan', '!slow 1');
    await kit.advance(1);
    expect(heard(alice)).toEqual(['alice after 1']);
  });
});

describe('listeners', () => {
  it('hear every channel line, with named groups', async () => {
    const { alice, ask } = await scene((bot) => {
      bot.addListener(/bug (?<id>\d+)/g, (_irc, _source, { id }, { channel }) => `${id} in ${channel}`);
      bot.addListener(/later/, async () => 'awaited');
      bot.addListener(/refuse/, () => Promise.reject(new TrestleError('no')));
      bot.addListener(/./, () => 5);
    });
    for (let i = 0; i < 2; i++) expect(await alice.ask('#chan', 'see bug 12')).toEqual(['12 in #chan']);
    expect(await alice.ask('#chan', 'later refuse')).toEqual(expect.arrayContaining(['awaited', 'Error: no']));
    expect(await ask('bug 12')).toMatch(/no command bug/);
  });

  it('hear what is addressed to the bot, unless it is a command', async () => {
    const { alice, ask } = await scene((bot) =>
      bot.addListener(/^(?<all>.+)$/, (_irc, _source, { all }) => `heard ${all}`, { addressed: true }),
    );
    expect([...(await alice.ask('#chan', 'trestle: hi')), await ask('hi')]).toEqual(['heard hi', 'heard hi']);
    for (const line of ['hi', 'Trestle: status']) expect(await alice.ask('#chan', line)).toEqual([]);
    expect(await ask('status')).toMatch(/^You are not logged in/);
  });

  it('hear no notice, CTCP, status message or client of ours, and no channel without their bot', async () => {
    const { kit, alice } = await scene(
      (bot, self) => {
        bot.addListener(/x/, () => 'main');
        self.registerService('away', { defaultNick: 'Away' }).addListener(/y/, () => 'away');
      },
      { joinmodes: 'o' },
    );
    await alice.notice('#chan', 'x');
    await alice.say('#chan', '\x01ACTION x\x01');
    await alice.say('@#chan', 'x');
    await alice.say('#chan', 'y');
    kit.network.irc.msg('#chan', 'x', { source: 'Away' });
    expect(await alice.sync()).toEqual([':Away!away@services.test PRIVMSG #chan :x']);
  });
});
