import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { afterBurst, afterRecordedBurst, scratch } from './support.ts';

const listed = (irc) => Array.from(irc.serverBans, ({ type, mask }) => `${type} ${mask}`);
const unhandled = ({ hooksNamed }) => hooksNamed('UNHANDLED').map(({ args }) => args.command);
const link = (name, options = {}) =>
  ['hybrid', 'ircu', 'nefarious', 'ngircd'].includes(name)
    ? afterRecordedBurst(name, options)
    : afterBurst(name, { link: options });

describe('server bans', () => {
  it.each([
    [
      'inspircd3',
      (now) => [`:1HB ADDLINE G old@a.test x ${now - 100} 50 :Over`, ':1HB SVSHOLD kept 1h30m :Held'],
      (now) => [`:1HB ADDLINE E *@a.test x ${now} 0 :Exempt`, `:1HB ADDLINE SHUN *!*@a.test x ${now} 0 :Shun`],
      ['hold kept'],
    ],
    [
      'unrealircd6',
      (now) => [`:1HB TKL + Q H kept x ${now + 9} ${now} :Held`, `:1HB TKL + Z * 192.0.2.1 x 0 ${now} :No`],
      (now) =>
        ['G %* a.test', 'G ~account: troll', 'Q * #chan', 's * a.test'].map(
          (ban) => `:1HB TKL + ${ban} x 0 ${now} :No`,
        ),
      ['hold kept', 'address 192.0.2.1'],
    ],
    [
      'solanum',
      (_, uid) => [`:${uid} ENCAP * RESV 0 Global 0 :Reserved`, `:${uid} KLINE * 60 a b.test :No|Private`],
      // The IRCd ignores a K-line that comes from a server.
      (now) => [
        `:1HB BAN X * spam ${now} 9 9 * :No`,
        `:1HB BAN R * #chan ${now} 9 9 * :No`,
        ':1HB ENCAP * KLINE 9 c d :No',
      ],
      ['nick Global', 'host a@b.test'],
    ],
    [
      'nefarious',
      (now) => [`AB GL * +a.test 60 ${now} ${now + 60} :No`, `AB GL * +*@old.test -5 ${now} ${now + 60} :Over`],
      (now) => ['#chan', '$Rspam', 'nick!*@*'].map((mask) => `AB GL * +${mask} 60 ${now} ${now + 60} :No`),
      ['host *@a.test'],
    ],
    [
      'ngircd',
      () => [':hub.test GLINE *!*@a.test -1800000000 :For ever', ':hub.test GLINE troll 60 :No'],
      () => [':hub.test GLINE troll!*@a.test 60 :No'],
      ['host *@a.test', 'nick troll'],
    ],
  ])('%s lists what holds, and leaves other kinds to UNHANDLED', async (name, bans, others, expected) => {
    const scene = await link(name);
    const { irc, say, clock, uid, complaints } = scene;
    const now = Math.floor(clock.now() / 1000);
    const before = listed(irc);
    await say(...bans(now, uid('alice')), ...others(now));
    expect(listed(irc)).toEqual([...before, ...expected]);
    expect([unhandled(scene).length, complaints()]).toEqual([others(now).length, []]);
    expect(JSON.stringify([...irc.serverBans])).not.toContain('Private');
  });

  it('on TS6, outdoes the time of the last change, and drops a line that crossed a later one of ours', async () => {
    const { irc, say, clock } = await link('solanum');
    const ahead = Math.floor(clock.now() / 1000) + 30;
    const theirs = `:1HB BAN K * a.test ${ahead} 600 600 * :No`;
    await say(theirs);
    irc.proto.removeServerBan(irc.sid, { host: 'a.test' });
    expect(await say(theirs)).toEqual([`:9SV BAN K * a.test ${ahead + 1} 0 599 * :*`]);
    expect(irc.serverBans.get('host', '*@a.test')).toBeUndefined();
    irc.proto.removeServerBan(irc.sid, { host: 'unlisted.test' });
    expect(await say()).toEqual([`:${irc.pseudoclient.uid} ENCAP * UNKLINE * unlisted.test`]);
  });

  it('on ngIRCd, refuses a range, which would ban nobody', async () => {
    const { irc } = await link('ngircd');
    expect(() => irc.proto.setServerBan(irc.sid, { host: '192.0.2.0/24', duration: 0, reason: 'No' })).toThrow(/glob/);
  });

  it('on ircd-hybrid, never lifts a nick ban along with a hold', async () => {
    const { irc, say } = await link('hybrid');
    irc.proto.setServerBan(irc.sid, { nick: 'kept', duration: 0, reason: 'No' });
    irc.proto.holdNick(irc.sid, 'kept', 60);
    irc.proto.releaseNick(irc.sid, 'kept');
    expect(await say()).toEqual([':9SV RESV * 0 kept :No']);
  });
});

it('has no forced nick on an InspIRCd 4 without its services module, which would close the link', async () => {
  const edit = (line) => line.replace(/^(CAPAB MODULES .*) services/, '$1');
  const { irc } = await afterBurst('inspircd4', { edit });
  expect(['forceNick', 'holdNick', 'setAccount'].filter((name) => irc.supports(name))).toEqual(['setAccount']);
});

it('has the table of what each IRCd can do that the modules give', async () => {
  const page = readFileSync(new URL('../../docs/writing-services.md', import.meta.url), 'utf8');
  const rows = page.slice(page.indexOf('## What each IRCd can do')).match(/^\| `.*/gm);
  const columns = ['inspircd4', 'unrealircd6', 'solanum', 'charybdis', 'hybrid', 'ircu', 'nefarious', 'ngircd'];
  for (const [column, name] of columns.entries()) {
    const { irc } = await link(name);
    for (const [, feature, ...cells] of rows.map((row) => row.split('|').map((cell) => cell.replace(/[ `]/g, ''))))
      expect(irc.supports(feature), `${feature} on ${name}`).toBe(cells[column] !== '');
  }
});

const SECRET = btoa('\0ann\0SECRET');

/** For each IRCd, a step of SASL that is for Trestle, and one that is for other services. */
const SASL_LINES = {
  inspircd4: ['services.test', 'other.test', (to) => `:1HB ENCAP ${to} SASL 1HBAAAAZZ *`],
  unrealircd6: ['services.test', 'other.test', (to) => `:hub.test SASL ${to} 1HBAAAAZZ`],
  solanum: [undefined, '1HBAAAAAB', (to) => `:1HB ENCAP services.test SASL 1HBAAAAZZ ${to}`],
  nefarious: ['AJ', 'AK', (to) => `AB SASL ${to} AB!5.123`],
};

async function withSasl(name, options = {}) {
  const scene = await link(name, options);
  const [ours = scene.irc.pseudoclient.uid, theirs, lineTo] = SASL_LINES[name];
  const login = (to = ours) => scene.say(`${lineTo(to)} S PLAIN`, `${lineTo(to)} C ${SECRET}`);
  const mechanism = async (_, { challenge }) => String(await challenge()).split('\0')[1];
  const offer = () => scene.plugin.addSaslMechanism('PLAIN', mechanism);
  return { ...scene, login, theirs, offer };
}

describe.each(Object.keys(SASL_LINES))('SASL on %s', (name) => {
  it('leaves the logins of other services alone', async () => {
    const { login, theirs, offer, say, handshake } = await withSasl(name);
    expect([...handshake, ...(await login('*'))].join('\n')).not.toMatch(/sasl|mechlist/i);
    offer();
    await say();
    expect(await login(theirs)).toEqual([]);
  });

  it('refuses at once what only Trestle could answer', async () => {
    const { login } = await withSasl(name);
    expect((await login())[0]).toMatch(/ D F$/);
  });

  it('keeps the payload out of recordings, traces, logs and hooks', async () => {
    const folder = scratch();
    const { irc, login, theirs, offer, trestle, logs, hooks } = await withSasl(name, { record_link: folder });
    irc.connector.diagnosis.startTrace(60);
    offer();
    expect((await login()).at(-1)).toMatch(/ D S$/);
    await login(theirs);
    await trestle.stop();
    const recorded = readFileSync(join(folder, readdirSync(folder)[0]), 'latin1');
    for (const text of [recorded, JSON.stringify(logs)]) expect(text).toMatch(/SASL .* C :\*\*\*/);
    expect(recorded + JSON.stringify([logs, hooks])).not.toContain(SECRET);
  });
});

it('gives its account to a user whose introduction crossed the SASL login', async () => {
  const { irc, say, login, offer } = await withSasl('inspircd4');
  offer();
  await login();
  await say(':1HB UID 1HBAAAAZZ 1800000000 late a.test a.test late late 192.0.2.1 1800000000 + :Late');
  expect(irc.findUser('late').servicesAccount).toBe('ann');
});
