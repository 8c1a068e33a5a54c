import { describe, expect, it } from 'vitest';
import { UnsupportedError } from '../../../src/index.ts';
import { scriptedServer } from '../../support/scripted-server.ts';

const BOT = ':Trestle!t@bot.example';
const ALICE = ':alice!a@a.example';

async function inChannel(options = {}) {
  const scene = await scriptedServer(options);
  await scene.say(`${BOT} JOIN #c`, ':irc.test 353 Trestle = #c :Trestle !+alice!a@a.example %bob');
  const echo = async (prefix) => (await scene.say(`${prefix} PRIVMSG Trestle :echo granted`)).join('\n');
  return { ...scene, echo };
}

const granting = (mask, rest = {}) => ({ plugins: ['commands'], permissions: { [mask]: ['commands.echo'] }, ...rest });

describe('signing in', () => {
  it('falls back to altnicks, performs before it joins, and takes its nick back later', async () => {
    const taken = ['Trestle', 'Second'];
    const block = { trestle_altnicks: ['Second', 'Third'], autoperform: ['MODE $nick +x'], channels: ['#c'] };
    const { signIn, irc, clock, say } = await scriptedServer({ taken, block });
    expect(irc.pseudoclient.nick).toBe('Third');
    expect(signIn.slice(-2)).toEqual(['MODE Third +x', 'JOIN #c']);
    await clock.advance(90);
    expect(await say(':Third!t@h NICK Trestle')).toEqual(['NICK Trestle']);
    expect(irc.pseudoclient.nick).toBe('Trestle');
  });

  const plain = { sasl_mechanism: 'plain', sasl_username: 'bot', sasl_password: 'sesame' };
  const credentials = `AUTHENTICATE ${Buffer.from('bot\0bot\0sesame').toString('base64')}`;

  it('logs in by SASL PLAIN, and logs no password', async () => {
    const answers = { 'AUTHENTICATE PLAIN': ['AUTHENTICATE +'], [credentials]: [':irc.test 903 * :ok'] };
    const { signIn, irc, logs } = await scriptedServer({
      caps: 'sasl',
      block: plain,
      answers,
      config: { logging: { console: 'DEBUG' } },
    });
    expect(signIn.slice(-2)).toEqual([credentials, 'CAP END']);
    expect(irc.connected).toBe(true);
    expect(JSON.stringify(logs)).not.toMatch(/sesame|AUTHENTICATE/);
  });

  it('goes on when SASL gets no answer, and tries again when services return', async () => {
    const { irc, clock, say } = await scriptedServer({
      caps: 'sasl cap-notify',
      block: { ...plain, sasl_reauth: true },
    });
    expect(irc.connected).toBe(false);
    await clock.advance(15);
    expect(irc.connected).toBe(true);
    expect(await say(':irc.test CAP Trestle DEL :sasl', ':irc.test CAP Trestle NEW :sasl')).toContain(
      'AUTHENTICATE PLAIN',
    );
    expect(await say('AUTHENTICATE +')).toEqual([credentials]);
  });

  it('never offers the server password to services', async () => {
    const { signIn } = await scriptedServer({ caps: 'sasl', block: { sendpass: 'secret' } });
    expect(signIn).toEqual([
      'CAP LS 302',
      'PASS secret',
      'NICK Trestle',
      'USER trestle 0 * :Trestle service',
      'CAP END',
    ]);
  });

  it.each(['127.0.0.1 port 1: write EPIPE', '127.0.0.1 port 1: read ECONNRESET', 'the uplink closed the connection'])(
    'says what to check after "%s"',
    async (reason) => {
      const { server, errors, say } = await scriptedServer({ answers: { 'CAP END': [] } });
      server.connection.drop(reason);
      await say();
      expect(errors()).toEqual([expect.stringMatching(/set ssl to true.*check that the port is for clients/)]);
    },
  );

  it('gives no such advice once the bot has been signed in', async () => {
    const { server, errors, say } = await scriptedServer();
    server.connection.drop();
    await say();
    expect(errors()).toEqual([expect.stringMatching(/^Link lost: the uplink closed the connection \(/)]);
  });

  it('says what is missing for SASL', async () => {
    expect((await scriptedServer({ block: { sasl_mechanism: 'EXTERNAL' } })).errors()).toEqual([
      expect.stringMatching(/needs ssl and ssl_certfile/),
    ]);
  });
});

describe('what it can see', () => {
  it('ranks a status of unknown meaning by its place', async () => {
    const { irc } = await inChannel();
    const channel = irc.channels.get('#c');
    expect(['alice', 'bob'].map((nick) => channel.hasRank(irc.findUser(nick).uid, 'op'))).toEqual([true, false]);
  });

  it('forgets a channel, and its people, when it is kicked, and asks to return', async () => {
    const { irc, say } = await inChannel({ block: { channels: ['#c'] } });
    expect(await say(`${ALICE} KICK #c Trestle :out`)).toEqual(['JOIN #c']);
    expect([irc.channels.size, [...irc.users.values()].map(({ nick }) => nick)]).toEqual([0, ['Trestle']]);
  });

  it('retries a refused join every pingfreq seconds with always_autorejoin', async () => {
    for (const always_autorejoin of [false, true]) {
      const { say, clock } = await scriptedServer({ block: { channels: ['#c'], always_autorejoin, pingfreq: 5 } });
      await say(':irc.test 474 Trestle #c :banned');
      await clock.advance(5);
      expect(await say()).toEqual(always_autorejoin ? ['JOIN #c'] : []);
    }
  });

  it('changes its state only when the server confirms', async () => {
    const { irc, say } = await inChannel();
    const { uid } = irc.pseudoclient;
    irc.proto.mode(uid, '#c', [
      ['+voice', 'alice'],
      ['+voice', 'bob'],
      ['+owner', 'bob'],
    ]);
    expect(await say()).toEqual(['MODE #c +v bob']);
    expect(irc.channels.get('#c').statusOf(irc.findUser('bob').uid)).toBe('h');
    await say(`${BOT} MODE #c +v bob`);
    expect(irc.channels.get('#c').statusOf(irc.findUser('bob').uid)).toBe('hv');
  });

  it('fakes nothing that only a server can do', async () => {
    const { irc } = await inChannel();
    expect(() => irc.proto.spawnClient({ nick: 'clone' })).toThrow(UnsupportedError);
    expect(() => irc.proto.message(irc.findUser('bob').uid, '#c', 'hi')).toThrow(/is not the bot/);
    expect(['spawnClient', 'kill', 'numeric', 'notice', 'kick'].map((feature) => irc.supports(feature))).toEqual([
      false,
      false,
      false,
      true,
      true,
    ]);
  });

  it('neither obeys nor reports replayed history', async () => {
    const { say, hooksNamed } = await inChannel();
    await say(
      ':irc.test BATCH +1 chathistory #c',
      `@batch=1 ${ALICE} PRIVMSG #c :old`,
      ':irc.test BATCH -1',
      `${ALICE} PRIVMSG #c :new`,
    );
    expect(hooksNamed('PRIVMSG').map(({ args }) => args.text)).toEqual(['new']);
  });

  it.each([
    'JOIN',
    ':x JOIN',
    ':a.b PART #c',
    `${ALICE} KICK`,
    `${ALICE} MODE #c +ook`,
    ':irc.test 353',
    ':irc.test 352 x',
    'CAP',
    `${ALICE} NICK`,
  ])('stays connected after %j', async (line) => {
    const { say, irc } = await inChannel();
    await say(line);
    expect(await say('PING :still here')).toEqual(['PONG :still here']);
    expect(irc.channels.get('#c').members.size).toBe(3);
  });
});

describe('nothing is granted on state that it cannot see', () => {
  it('ends a login when the user leaves the last shared channel', async () => {
    const config = granting('admin', { login: { accounts: { admin: { password: 'pw' } } } });
    const { say, echo } = await inChannel({ config });
    await say(`${ALICE} PRIVMSG Trestle :identify admin pw`);
    expect(await echo(ALICE)).toBe('NOTICE alice :granted');
    await say(`${ALICE} PART #c`, `${ALICE} PRIVMSG Trestle :identify admin pw`);
    expect(await echo(ALICE)).toContain('commands.echo');
  });

  it('trusts an account from WHO only where the server would announce a logout', async () => {
    for (const caps of ['', 'account-notify']) {
      const { say, echo } = await inChannel({ caps, config: granting('$account:acct') });
      await say(':irc.test 354 Trestle 742 a a.example alice H acct :Alice');
      expect(await echo(ALICE)).toContain(caps ? 'granted' : 'commands.echo');
      await say(`${ALICE} ACCOUNT *`);
      expect(await echo(ALICE)).toContain('commands.echo');
    }
  });

  it("takes a stranger's account from each message alone", async () => {
    const { echo, irc, clock } = await inChannel({ caps: 'account-tag', config: granting('$account:acct') });
    expect(await echo('@account=acct :eve!e@e.example')).toContain('granted');
    expect(await echo(':eve!e@e.example')).toContain('commands.echo');
    await clock.advance(61);
    expect(irc.findUser('eve')).toBeUndefined();
  });

  it('judges a host by the message, not by what it last saw', async () => {
    const { echo } = await inChannel({ config: granting('*!*@a.example') });
    expect(await echo(':alice!a@other.example')).toContain('commands.echo');
  });

  it('confirms that an oper still is one before each command', async () => {
    const { say, echo } = await inChannel({ block: { track_oper_statuses: true }, config: granting('$ircop') });
    const who = (flags) =>
      say(`:irc.test 354 Trestle 742 a a.example alice ${flags} 0 :Alice`, ':irc.test 315 Trestle alice :end');
    await who('H*');
    expect(await echo(ALICE)).toMatch(/^WHO alice/);
    expect(await who('H*')).toEqual(['NOTICE alice :granted']);
    await echo(ALICE);
    expect(await who('H')).toEqual([expect.stringContaining('commands.echo')]);
  });
});

describe('a flood', () => {
  it('waits for the server, lets other targets through, and says what it dropped', async () => {
    const { irc, say, server } = await inChannel();
    server.answersPings = false;
    for (let i = 0; i < 1000; i++) irc.msg('#c', `line ${i}`);
    irc.msg('alice', 'reply');
    const first = await say();
    expect(first.length).toBeLessThanOrEqual(8);
    server.answersPings = true;
    const rest = await say(':irc.test PONG irc.test :trestle');
    expect(rest[0]).toBe('PRIVMSG alice :reply');
    expect(rest.at(-1)).toBe(`NOTICE #c :(${900 - first.length} lines were dropped to avoid a flood)`);
    expect([...first, ...rest].filter((line) => line.includes(':line'))).toEqual(
      Array.from({ length: first.length + 100 }, (_, i) => `PRIVMSG #c :line ${i}`),
    );
  });

  it('is spaced by throttle_time', async () => {
    const { irc, say, clock } = await inChannel({ block: { throttle_time: 2 } });
    await clock.advance(20);
    await say();
    for (let i = 0; i < 10; i++) irc.msg('#c', 'x');
    expect(await say()).toHaveLength(4);
    await clock.advance(6);
    expect(await say()).toHaveLength(3);
  });
});

it('gives up on a server that has gone silent, and leaves no timer', async () => {
  const { server, clock, errors } = await inChannel();
  server.answersPings = false;
  await clock.advance(180);
  expect([errors(), clock.pendingTimers]).toEqual([[expect.stringMatching(/ping timeout/)], 0]);
});
