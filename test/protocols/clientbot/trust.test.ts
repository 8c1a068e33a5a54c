import { describe, expect, it } from 'vitest';
import { scriptedServer } from '../../support/scripted-server.ts';

const BOT = ':Trestle!t@bot.example';
const ALICE = ':alice!a@a.example';
const admin = (account = {}) => ({
  plugins: ['commands', 'automode'],
  login: { accounts: { admin: { password: 'pw', ...account } } },
  permissions: { admin: ['commands.echo'], 'boss!*@*': ['automode.*'] },
});

async function inChannel({ entries = [], config = admin(), ...options } = {}) {
  const scene = await scriptedServer({ config, ...options });
  const { say } = scene;
  for (const entry of entries) await say(`:boss!b@b.example PRIVMSG Trestle :setacc ${entry}`);
  const onArrival = await say(`${BOT} JOIN #c`, ':irc.test 353 Trestle = #c :@Trestle alice!a@a.example bob');
  const echo = async (prefix) => (await say(`${prefix} PRIVMSG Trestle :echo granted`)).join('\n');
  const who = (flags) =>
    say(`:irc.test 354 Trestle 742 a a.example alice ${flags} 0 :Alice`, ':irc.test 315 Trestle alice :end');
  return { ...scene, onArrival, echo, who };
}

describe('an oper whose status is being confirmed', () => {
  const block = { track_oper_statuses: true };

  it('keeps a login with require_oper, and opers up only once', async () => {
    const { say, echo, who, hooksNamed } = await inChannel({ block, config: admin({ require_oper: true }) });
    await who('H*');
    await say(`${ALICE} PRIVMSG Trestle :identify admin pw`);
    expect(await who('H*')).toEqual(['NOTICE alice :You are now logged in as admin.']);
    await echo(ALICE);
    expect(await who('H*')).toEqual(['NOTICE alice :granted']);
    expect(hooksNamed('CLIENT_OPERED')).toHaveLength(1);
  });

  it('is heard as an ordinary user if the server never answers', async () => {
    const { say, who, clock } = await inChannel({ block });
    await who('H*');
    await say(`${ALICE} PRIVMSG Trestle :status`);
    await clock.advance(30);
    expect(await say()).toContain('NOTICE alice :You are not an oper.');
  });
});

describe('a nick that changes hands', () => {
  it('takes no login along when the bot did not see its holder leave', async () => {
    const { say, echo } = await inChannel();
    await say(`${ALICE} PRIVMSG Trestle :identify admin pw`);
    await say(`${ALICE} CHGHOST a new.example`);
    expect(await echo(':alice!a@new.example')).toBe('NOTICE alice :granted');
    expect(await echo(':alice!a@eve.example')).toContain('commands.echo');
  });

  it('gets nothing that was waiting for its earlier holder', async () => {
    const { irc, say, clock } = await inChannel({ block: { throttle_time: 1 } });
    const { uid } = irc.pseudoclient;
    for (let i = 0; i < 4; i++) irc.proto.raw('TIME');
    for (const nick of ['alice', 'bob']) {
      const target = irc.findUser(nick).uid;
      irc.msg(target, `for ${nick}`);
      irc.proto.mode(uid, '#c', [['+op', target]]);
      irc.proto.invite(uid, target, '#c');
      irc.proto.kick(uid, '#c', target, 'out');
    }
    await say(`${ALICE} NICK alice2`, ':bob!b@b QUIT :bye', ':alice!e@e JOIN #c * :Eve', ':bob!e@e JOIN #c * :Eve');
    await clock.advance(30);
    expect((await say()).filter((line) => /alice|bob/.test(line)).sort()).toEqual([
      'INVITE alice2 #c',
      'KICK #c alice2 :out',
      'MODE #c +o alice2',
      'PRIVMSG alice2 :for alice',
    ]);
  });
});

describe('Automode', () => {
  it.each(['!$account', '!*!*@*.example', '!$tls', '!$channel:#staff', '!$and:($account+*!*@*)', '$server:*'])(
    'does not take %s for true of someone the bot knows nothing about',
    async (mask) => {
      const { onArrival } = await inChannel({ caps: 'account-notify', entries: [`#c ${mask} b`] });
      expect(onArrival.filter((line) => /^KICK|\+b/.test(line))).toEqual([]);
    },
  );

  it('follows a negated hostmask once the host is known', async () => {
    const { say } = await inChannel({ entries: ['#c !*!*@*.example b'] });
    expect(await say(':eve!e@elsewhere JOIN #c')).toContain('MODE #c +b *!*@elsewhere');
  });

  it('judges a join by its own account tag where no logout is announced', async () => {
    const { say } = await inChannel({ caps: 'account-tag', entries: ['#d $account:acct o'] });
    await say(`${BOT} JOIN #d`, `@account=acct ${ALICE} PRIVMSG #c :hi`);
    expect(await say(`${ALICE} JOIN #d`)).not.toContain('MODE #d +o alice');
    expect(await say('@account=acct :carol!c@c JOIN #d')).toContain('MODE #d +o carol');
  });
});

it('answers a flood of invitations with few joins, and still follows the last', async () => {
  const { say, clock } = await scriptedServer({ block: { channels: ['#c'] } });
  const joins = async (...lines) => (await say(...lines)).filter((line) => line === 'JOIN #c').length;
  expect(await joins(...Array(50).fill(':eve!e@e INVITE Trestle #other'))).toBe(1);
  await clock.advance(10);
  expect(await joins()).toBe(1);
});

it('bans by nick someone whose host it has not seen', async () => {
  const { irc } = await inChannel();
  expect(['alice', 'bob'].map((nick) => irc.makeChannelBan(irc.findUser(nick).uid)[1])).toEqual([
    '*!*@a.example',
    'bob!*@*',
  ]);
});

it('gives Automode statuses to the one who joins, and not again to the others', async () => {
  const { say, clock } = await inChannel({ entries: ['#c alice!*@* o'] });
  await clock.advance(5);
  expect(await say(':eve!e@e JOIN #c * :Eve')).toEqual([]);
});
