import { describe, expect, it } from 'vitest';
import { floodModeRate } from '../../../protocols/clientbot/pace.ts';
import { scriptedServer } from '../../support/scripted-server.ts';

const BOT = ':Trestle!t@bot.example';
const ALICE = ':alice!a@a.example';
const JOINED = [`${BOT} JOIN #c`, ':irc.test 353 Trestle = #c :@Trestle alice!a@a.example bob!b@b.example'];

async function inChannel({ block, ...options } = {}) {
  const scene = await scriptedServer({ block: { channels: ['#c'], ...block }, ...options });
  await scene.say(...JOINED);
  return { ...scene, heard: () => scene.hooksNamed('PRIVMSG').map(({ args }) => args.text) };
}

const warnings = (logs) => logs.filter(({ level }) => level === 'warn').map(({ msg }) => msg);

describe('a wanted channel', () => {
  it('has a state, a reason and a next try, and is asked for ever less often', async () => {
    const { irc, say, clock, logs } = await scriptedServer({ block: { channels: ['#c'] } });
    const since = clock.now() / 1000;
    expect(irc.wantedChannels).toEqual([{ name: '#c', state: 'joining', since }]);
    for (const seconds of [15, 30, 60, 120, 240, 480, 900, 900]) {
      await say(':irc.test 474 Trestle #c :You are banned');
      const nextTry = clock.now() / 1000 + seconds;
      expect(irc.wantedChannels).toEqual([{ name: '#c', state: 'refused', reason: 'You are banned', since, nextTry }]);
      await clock.advance(seconds - 1);
      expect(await say()).toEqual([]);
      await clock.advance(1);
      expect(await say()).toEqual(['JOIN #c']);
    }
    expect(warnings(logs)).toEqual(['The bot cannot join #c: You are banned (next try in 15 s)']);
    await say(...JOINED);
    expect(irc.wantedChannels).toEqual([{ name: '#c', state: 'joined', since: clock.now() / 1000 }]);
  });

  it.each(['437', '480', '485', '519', '926'])('takes the numeric %s for a refusal too', async (numeric) => {
    const { irc, say } = await scriptedServer({ block: { channels: ['#c'] } });
    await say(`:irc.test ${numeric} Trestle #C :no`);
    expect(irc.wantedChannels).toMatchObject([{ state: 'refused', reason: 'no' }]);
  });

  it('is asked for again when there is no answer', async () => {
    const { irc, say, clock } = await scriptedServer({ block: { channels: ['#c'] } });
    await clock.advance(135);
    expect([await say(), irc.wantedChannels[0].reason]).toEqual([['JOIN #c'], 'there was no answer']);
  });

  it('is joined again after the server has made the bot part', async () => {
    const { irc, say, clock, logs } = await inChannel();
    await say(`${BOT} PART #c :requested by alice`);
    expect(irc.wantedChannels).toMatchObject([
      { state: 'refused', reason: 'it was made to leave (requested by alice)' },
    ]);
    await clock.advance(15);
    expect([await say(), warnings(logs)]).toEqual([['JOIN #c'], [expect.stringMatching(/#c.*requested by alice/)]]);
  });

  it('is left in silence when a plugin parts a channel that it had joined', async () => {
    const { irc, say, clock, logs } = await scriptedServer();
    irc.proto.join(irc.pseudoclient.uid, '#c');
    await say(...JOINED);
    irc.proto.part(irc.pseudoclient.uid, '#c');
    await say(`${BOT} PART #c`);
    await clock.advance(60);
    expect([await say(), warnings(logs)]).toEqual([[], []]);
  });

  it('is forgotten when nobody wants it any more', async () => {
    const { irc, say, clock } = await scriptedServer();
    irc.proto.join(irc.pseudoclient.uid, '#once');
    await say(':irc.test 474 Trestle #once :banned');
    await clock.advance(60);
    expect([await say(), irc.wantedChannels]).toEqual([[], []]);
  });

  it.each([
    ':irc.test 900 Trestle mask acct :logged in',
    ':irc.test 396 Trestle cloak :your host',
    `${BOT} NICK Other`,
  ])('is tried at once after %j', async (line) => {
    const { say } = await scriptedServer({ block: { channels: ['#c'] } });
    await say(':irc.test 477 Trestle #c :log in first');
    expect(await say(line)).toEqual(['JOIN #c']);
  });

  it('is joined with the key that was last seen, and then with the configured one', async () => {
    const { say, clock, logs } = await inChannel({ block: { channel_keys: { '#C': 'configured' } } });
    await say(':irc.test 324 Trestle #c +k first', `${ALICE} MODE #c -k+k first second`);
    expect(await say(`${ALICE} KICK #c Trestle :out`)).toEqual(['JOIN #c second']);
    await say(':irc.test 475 Trestle #c :bad key');
    await clock.advance(15);
    expect(await say()).toEqual(['JOIN #c configured']);
    expect(warnings(logs)[0]).toBe('The bot is out of #c: kicked by alice (out)');
  });

  it('takes its key from a JOIN in autoperform', async () => {
    const { signIn } = await scriptedServer({ block: { channels: ['#c'], autoperform: ['JOIN #b,#c one,two'] } });
    expect(signIn.at(-1)).toBe('JOIN #c two');
  });

  it('is not mistaken for the channel that a ban redirects to', async () => {
    const { say } = await scriptedServer({ block: { channels: ['#c'] } });
    const refusals = [':irc.test 474 Trestle #c :banned', ':irc.test 470 Trestle #c #jail :Redirecting'];
    expect(await say(...refusals, `${BOT} JOIN #jail`)).toEqual(['PART #jail']);
  });

  it('is not mistaken for the channel that the server forwards to', async () => {
    const { irc, say } = await scriptedServer({ block: { channels: ['#c'] } });
    expect(await say(':irc.test 470 Trestle #c #overflow :Forwarding', `${BOT} JOIN #overflow`)).toEqual([
      'PART #overflow',
    ]);
    expect([irc.channels.size, irc.wantedChannels[0].reason]).toEqual([0, 'the server forwards it to #overflow']);
  });
});

describe('a message that the server refuses', () => {
  it('is sent again when the bot is back from a kick, and is not taken for a refused join', async () => {
    const answers = { 'PRIVMSG #c :a': [`${ALICE} KICK #c Trestle :out`, ':irc.test 404 Trestle #c :No outsiders'] };
    const { irc, say, clock } = await inChannel({ answers });
    irc.msg('#c', 'a');
    expect([await say(), irc.wantedChannels[0].state]).toEqual([['PRIVMSG #c :a', 'JOIN #c'], 'joining']);
    delete answers['PRIVMSG #c :a'];
    await say(...JOINED);
    await clock.advance(1);
    expect(await say()).toEqual(['PRIVMSG #c :a']);
  });

  it.each([
    ':irc.test NOTICE Trestle :*** Message to #c throttled due to flooding',
    ':irc.test 404 Trestle #c :Channel is being flooded. Message not delivered.',
    ':irc.test 707 Trestle #c :Targets changing too fast, message dropped',
  ])('is sent again in its place, and the next more slowly, after %j', async (refusal) => {
    const answers = { 'PRIVMSG #c :2': [refusal] };
    const { irc, say, clock } = await inChannel({ answers });
    for (const text of '123') irc.msg('#c', text);
    expect(await say()).toEqual(['PRIVMSG #c :1', 'PRIVMSG #c :2']);
    delete answers['PRIVMSG #c :2'];
    await clock.advance(6);
    expect(await say()).toEqual(['PRIVMSG #c :2']);
    await clock.advance(2);
    expect(await say()).toEqual(['PRIVMSG #c :3']);
  });

  it('is sent plain if it had formatting, and so are the next', async () => {
    const { irc, say } = await inChannel({
      answers: { 'PRIVMSG #c :\x0304a': [':irc.test 404 Trestle #c :No colours'] },
    });
    for (const text of ['\x0304a', '\x02b']) irc.msg('#c', text);
    expect(await say()).toEqual(['PRIVMSG #c :\x0304a', 'PRIVMSG #c :a', 'PRIVMSG #c :b']);
  });

  it('is logged once for a run of them, and holds up nothing', async () => {
    const { irc, say, logs } = await inChannel({ answers: { 'PRIVMSG #c :a': [':irc.test 404 Trestle #c :Muted'] } });
    for (const text of 'aab') irc.msg('#c', text);
    expect([(await say()).length, warnings(logs)]).toEqual([3, ['Could not send to #c: Muted']]);
  });

  it('needs no PING to be confirmed where the server echoes', async () => {
    const { irc, server, say, heard } = await inChannel({ caps: 'echo-message' });
    const ids = [];
    irc.chat.post('#c', { text: 'a', onSent: (id) => ids.push(id) });
    irc.chat.post('#c', { text: 'b' });
    expect(server.sent).toEqual(['PRIVMSG #c :a']);
    expect(await say(`@msgid=m1 ${BOT} PRIVMSG #c :a`)).toEqual(['PRIVMSG #c :a', 'PRIVMSG #c :b']);
    expect([ids, heard()]).toEqual([['m1'], []]);
  });

  it.each([
    ['*5:10', { count: 4, seconds: 11 }],
    ['ban:3:5', { count: 2, seconds: 6 }],
    ['[10j,6t#b,40m#m]:15', { count: 5, seconds: 16 }],
    ['[10j]:15', undefined],
    ['#forward', undefined],
  ])('is forestalled under +f %s', (argument, rate) => expect(floodModeRate(argument)).toEqual(rate));
});

it.each([
  [':irc.test 482 Trestle #c :You are no op', /You are no op/],
  [':irc.test 435 Trestle New #c :Cannot change nickname while banned', /while banned/],
  [':irc.test 716 Trestle bob :is in +g mode', /bob is in \+g mode/],
  [':irc.test FAIL TOPIC INVALID_UTF8 :Bad bytes', /Bad bytes/],
  [':irc.test NOTICE Trestle :*** You are shunned', /shunned/],
  [':oper!o@o KILL Trestle :no bots', /killed by oper.*no bots/],
])('logs %j, once', async (line, pattern) => {
  const { say, logs } = await inChannel();
  await say(line, line);
  expect(logs.filter(({ msg }) => pattern.test(msg))).toHaveLength(1);
});

it('gives the reason of a ban that the ERROR leaves out', async () => {
  const answers = { 'CAP LS 302': [':irc.test 465 * :You are banned: no relays', 'ERROR :Closing Link (*** Banned )'] };
  expect((await scriptedServer({ answers })).errors()).toEqual([expect.stringMatching(/no relays.*Closing Link/)]);
});

describe('history that comes without a batch', () => {
  const support = 'CHANMODES=b,k,Hl,nt';

  it('is told by its time', async () => {
    const { say, hooksNamed } = await scriptedServer({ caps: 'server-time' });
    const at = (seconds, line) => `@time=2020-01-01T00:00:${seconds}.000Z ${line}`;
    await say(at(30, JOINED[0]), at(10, `${ALICE} PRIVMSG #c :old`), at(31, `${ALICE} PRIVMSG #c :new`));
    await say(at(20, `${ALICE} PRIVMSG #c :from a slow clock`));
    expect(hooksNamed('PRIVMSG').map(({ args }) => args.text)).toEqual(['new', 'from a slow clock']);
  });

  it.each([
    ['+H 5:60', ['later']],
    ['+nt', ['early', 'later']],
  ])('is told by the modes %s where there are no times', async (modes, heard) => {
    const { say, hooksNamed } = await scriptedServer({ support });
    await say(...JOINED, `${ALICE} PRIVMSG #c :early`);
    await say(`:irc.test 324 Trestle #c ${modes}`, `${ALICE} PRIVMSG #c :later`);
    expect(hooksNamed('PRIVMSG').map(({ args }) => args.text)).toEqual(heard);
  });
});

describe('behind a bouncer', () => {
  it('starts the member list afresh at a second JOIN', async () => {
    const { irc, say } = await inChannel();
    await say(JOINED[0], ':irc.test 353 Trestle = #c :Trestle @bob!b@b.example');
    const members = Array.from(irc.channels.get('#c').members, ([uid, status]) => irc.users.get(uid).nick + status);
    expect([members, irc.findUser('alice')]).toEqual([['Trestle', 'bobo'], undefined]);
  });

  it("does not answer the bouncer's own messages", async () => {
    const { say } = await inChannel();
    expect(await say(':*status!znc@znc.in PRIVMSG Trestle :Connected!')).toEqual([]);
  });
});

it('ops a crowd within seconds, and asks about it in few WHOs', async () => {
  const config = { plugins: ['automode'], permissions: { 'alice!*@*': ['automode.*'] } };
  const { say, clock } = await inChannel({ config, block: { throttle_time: 0.5 }, support: 'PREFIX=(o)@ MODES=6' });
  await say(`${ALICE} PRIVMSG Trestle :setacc #c *!*@staff o`);
  await clock.advance(10);
  await say();
  const sent = await say(...Array.from({ length: 60 }, (_, i) => `:u${i}!u@${i % 2 ? 'staff' : 'guest'} JOIN #c`));
  await clock.advance(5);
  sent.push(...(await say()));
  expect(sent.filter((line) => line.startsWith('WHO'))).toEqual(['WHO u0', 'WHO #c']);
  expect(sent.flatMap((line) => (line.startsWith('MODE') ? line.split(' ').slice(3) : []))).toHaveLength(30);
});

it.each([
  ['thirteenchars', {}],
  ['thirteenc', { 'CAP END': [':irc.test 001 thirteenc :hi', ':irc.test 422 thirteenc :none'] }],
])('keeps the nick %s on a server without 005', async (nick, answers) => {
  const { irc, say, clock } = await scriptedServer({ support: '', answers, block: { trestle_nick: 'thirteenchars' } });
  await clock.advance(200);
  expect([await say(), irc.pseudoclient.nick]).toEqual([[], nick]);
});

it.each(['CHANTYPES=#', 'NICKLEN=9'])('keeps a long nick that the server took, with the 005 %s', async (support) => {
  const { say, clock } = await scriptedServer({ support, block: { trestle_nick: 'n'.repeat(35) } });
  await clock.advance(200);
  expect(await say()).toEqual([]);
});

it('keeps the server password back until it knows that the server demands no TLS', async () => {
  const answers = { 'CAP LS 302': [':irc.test CAP * LS :sts=port=6697'] };
  // Every connection gets this answer, and the second, which counts as secure, passes over the port in it.
  const { signIn } = await scriptedServer({ answers, block: { sendpass: 'secret' } });
  expect(signIn.slice(0, 3)).toEqual(['CAP LS 302', 'CAP LS 302', 'PASS secret']);
});

describe('the log of a sign-in', () => {
  const news = (logs) => logs.filter(({ level, network }) => level === 'info' && network).map(({ msg }) => msg);

  it('names the nick that the bot got', async () => {
    const { logs } = await scriptedServer({ block: { channels: ['#c'] } });
    expect(news(logs).at(-1)).toBe('Connected as Trestle');
  });

  it('names the account that SASL logged in to', async () => {
    const block = { sasl_mechanism: 'PLAIN', sasl_username: 'bot', sasl_password: 'sesame' };
    const answers = { 'AUTHENTICATE PLAIN': [':irc.test 900 * mask Bot :ok', ':irc.test 903 * :ok'] };
    const { logs } = await scriptedServer({ block, caps: 'sasl', answers });
    expect(news(logs).filter((text) => text.includes('Logged in'))).toEqual(['Logged in to the services account Bot']);
  });
});

describe('sasl_required', () => {
  const block = { sasl_mechanism: 'PLAIN', sasl_username: 'bot', sasl_password: 'sesame', sasl_required: true };

  it.each([
    ['a wrong password', { caps: 'sasl', answers: { 'AUTHENTICATE PLAIN': [':irc.test 904 * :Bad password'] } }],
    ['no answer', { caps: 'sasl' }],
    ['no SASL', { caps: 'batch' }],
    ['no capabilities', {}],
    ['no CAP', { answers: { 'CAP LS 302': [':irc.test 001 Trestle :hi', ':irc.test 422 Trestle :none'] } }],
  ])('keeps the bot off the network after %s', async (_, options) => {
    const { irc, clock, errors, signIn, server } = await scriptedServer({ block, ...options });
    await clock.advance(15);
    expect([irc.connected, errors()]).toEqual([false, [expect.stringMatching(/SASL failed.*sasl_required/)]]);
    expect([...signIn, ...server.sent]).not.toContain('CAP END');
  });

  it('lets it on with an account', async () => {
    const answers = { 'AUTHENTICATE PLAIN': [':irc.test 900 * mask bot :ok', ':irc.test 903 * :ok'] };
    expect((await scriptedServer({ block, caps: 'sasl', answers })).irc.connected).toBe(true);
  });
});

describe('RELAYMSG', () => {
  const caps = 'message-tags draft/relaymsg=|';
  const sender = { name: 'zoë!/net', nick: 'zoë!', network: 'net' };
  const draft = { sender, text: 'hi', template: (text) => `<zoe> ${text}` };
  const RELAYED = 'RELAYMSG #c zo__|net :hi';

  it("speaks under the sender's name, and does not hear itself", async () => {
    const { irc, say, heard } = await inChannel({ caps });
    irc.chat.post('#c', draft);
    expect(await say()).toEqual([RELAYED]);
    await say(
      '@draft/relaymsg=Trestle :zo__|net!r@r PRIVMSG #c :hi',
      '@draft/relaymsg=Other :x|y!r@r PRIVMSG #c :theirs',
    );
    expect(heard()).toEqual(['theirs']);
  });

  it.each([':irc.test FAIL RELAYMSG PRIVS_NEEDED :no', ':irc.test 481 Trestle :no'])(
    'gives way to the template after %j, until the bot has another status',
    async (refusal) => {
      const { irc, say } = await inChannel({ caps, answers: { [RELAYED]: [refusal] } });
      for (const _ of [1, 2]) irc.chat.post('#c', draft);
      expect(await say()).toEqual([RELAYED, 'PRIVMSG #c :<zoe> hi', 'PRIVMSG #c :<zoe> hi']);
      await say(`${ALICE} MODE #c +v Trestle`);
      irc.chat.post('#c', draft);
      expect((await say())[0]).toBe(RELAYED);
    },
  );

  it('cannot be made a CTCP by the loss of its formatting', async () => {
    const { irc, say } = await inChannel({ caps, support: 'CHANMODES=b,k,l,c' });
    await say(`${ALICE} MODE #c +c`);
    irc.chat.post('#c', { ...draft, text: '\x02\x01DCC SEND x\x01' });
    irc.msg('#c', '\x02\x01VERSION\x01');
    irc.msg('#c', '\x01ACTION \x02waves\x01');
    expect(await say()).toEqual([
      'RELAYMSG #c zo__|net :DCC SEND x',
      'PRIVMSG #c :VERSION',
      'PRIVMSG #c :\x01ACTION waves\x01',
    ]);
  });

  it('can be turned off, and each piece of a long text then has the name', async () => {
    const { irc, say } = await inChannel({ caps, block: { relaymsg: false } });
    irc.chat.post('#c', { ...draft, text: 'word '.repeat(100) });
    expect((await say()).map((line) => line.slice(0, 21))).toEqual(['PRIVMSG #c :<zoe> wor', 'PRIVMSG #c :<zoe> ...']);
  });
});
