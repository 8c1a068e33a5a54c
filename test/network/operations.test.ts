import { describe, expect, it } from 'vitest';
import { TrestleError, UnsupportedError } from '../../src/index.ts';
import { fillTemplate } from '../../src/network/templates.ts';
import { scripted, TS } from '../support/scripted-uplink.ts';

async function scene(script = {}) {
  const started = await scripted({ networks: { net: script } });
  const { hub, irc } = started;
  const a = hub.user('a');
  await hub.say(`:1HB FJOIN #c ${TS} +nl 10 :o,${a}`);
  return { ...started, a, bot: irc.pseudoclient.uid, proto: irc.proto };
}

describe('modes', () => {
  it('splits thirty long bans to the limits of the server', async () => {
    const { hub, proto, bot } = await scene();
    const masks = Array.from({ length: 30 }, (_, i) => `*!*@${'é'.repeat(i)}.example`);
    proto.mode(
      bot,
      '#c',
      masks.map((mask) => ['+ban', mask]),
    );
    const lines = await hub.say();
    const sent = lines.flatMap((line) => {
      const [, , , ts, letters, ...words] = Buffer.from(line, 'latin1').toString().split(' ');
      expect([Number(ts), letters, line.length <= 510, words.length <= 20]).toEqual([
        TS,
        `+${'b'.repeat(words.length)}`,
        true,
        true,
      ]);
      return words;
    });
    expect(sent).toEqual(masks);
  });

  it('bursts 200 members with no cut UID', async () => {
    const { hub, proto } = await scene();
    const uids = Array.from({ length: 200 }, (_, i) => proto.spawnClient({ nick: `c${i}` }).uid);
    await hub.say();
    proto.sjoin(
      '9SV',
      '#big',
      uids.map((uid) => ['vo', uid]),
      {
        ts: TS,
        modes: [
          ['+key', 'k'],
          ['+ban', 'x!*@*'],
        ],
      },
    );
    const lines = await hub.say();
    expect(lines.pop()).toBe(`:9SV FMODE #big ${TS} +b x!*@*`);
    expect(lines.filter((line) => line.length > 510 || !line.startsWith(`:9SV FJOIN #big ${TS} +k k :`))).toEqual([]);
    expect(lines.flatMap((line) => line.split(' :')[1].split(' ')).map((entry) => entry.split(':')[0])).toEqual(
      uids.map((uid) => `ov,${uid}`),
    );
  });

  it('drops a mode that the network lacks, with its argument', async () => {
    const { hub, proto, bot, a } = await scene();
    proto.mode(bot, '#c', [
      ['+admin', a],
      ['+joinflood', '5:5'],
      ['+voice', 'A'],
      ['+ban', 'troll'],
    ]);
    expect(await hub.say()).toEqual([`:${bot} FMODE #c ${TS} +vb ${a} troll!*@*`]);
  });

  it('sends nothing when nothing would change', async () => {
    const { hub, proto, bot, a } = await scene();
    expect(
      proto.mode(bot, '#c', [
        ['+n', null],
        ['+o', a],
        ['+l', '10'],
        ['-m', null],
        ['-k', null],
        ['+admin', a],
        ['+o', bot],
      ]),
    ).toEqual([]);
    expect(await hub.say()).toEqual([]);
  });

  it('lifts an argument before a server raises it', async () => {
    const { hub, proto } = await scene();
    proto.mode('9SV', '#c', [['+limit', '50']]);
    expect(await hub.say()).toEqual([`:9SV FMODE #c ${TS} -l+l 50`]);
  });
});

describe('text', () => {
  it('fits a message to what a client is sent, prefix included', async () => {
    const { hub, irc } = await scene();
    irc.msg('#c', '☃'.repeat(400));
    const texts = (await hub.say()).map((line) => line.split(' :')[1]);
    const sizes = texts.map((text) => `:${irc.pseudoclient.hostmask} PRIVMSG #c :${text}`.length);
    expect(Math.max(...sizes)).toBeLessThanOrEqual(510);
    expect(Math.max(...sizes)).toBeGreaterThan(507);
    expect(texts.map((text) => Buffer.from(text, 'latin1').toString().replace('... ', '')).join('')).toBe(
      '☃'.repeat(400),
    );
  });

  it('splits a message of any length just when it must, though its channel has a name of wide characters', async () => {
    const { hub, irc, proto, bot, a } = await scene();
    const channel = `#${'界'.repeat(60)}`;
    await hub.say(`:1HB FJOIN ${channel} ${TS} + :,${a}`);
    const room = 510 - Buffer.byteLength(`:${irc.pseudoclient.hostmask} PRIVMSG ${channel} :`);
    const lengths = Array.from({ length: 400 }, (_, i) => i + 1);
    const counts = [];
    for (const length of lengths) {
      proto.message(bot, channel, 'x'.repeat(length));
      counts.push((await hub.say()).length);
    }
    expect(counts).toEqual(lengths.map((length) => (length <= room ? 1 : 2)));
  });

  it('takes null for a field that was left out, as a plugin in JavaScript may give it', async () => {
    const { proto } = await scene();
    const client = proto.spawnClient({ nick: 'c', ident: null, host: null, realhost: null, realname: null });
    expect([client.hostmask, client.realhost]).toEqual(['c!trestle@services.test', 'services.test']);
  });

  it('lets no field start a second line', async () => {
    const { hub, proto, bot, a } = await scene();
    const evil = 'x\r\n:9SV SQUIT 1HB\0';
    const client = proto.spawnClient({ nick: 'c', realname: evil, modes: ['oper'], opertype: evil }).uid;
    const server = proto.spawnServer({ name: 'sub.test', description: evil }).sid;
    proto.join(client, '#c');
    proto.message(bot, '#c', evil, { '+t': evil });
    proto.notice(bot, a, evil);
    proto.topic(bot, '#c', evil);
    proto.topicBurst('9SV', '#c', `${evil}2`);
    proto.away(client, evil);
    proto.knock(bot, '#c', evil);
    proto.numeric('9SV', 320, a, ['c', evil]);
    proto.updateClient(client, 'realname', `${evil}2`);
    proto.operNotice(bot, evil);
    proto.setServerBan(bot, { host: 'bad.example', duration: 1, reason: evil });
    proto.part(client, '#c', evil);
    proto.kick(bot, '#c', a, evil);
    proto.kill(bot, a, evil);
    proto.quit(client, evil);
    proto.squit('9SV', server, evil);
    const lines = await hub.say();
    expect(lines).toHaveLength(20);
    expect(lines.filter((line) => /[\r\n\0]|^:9SV SQUIT 1HB/.test(line))).toEqual([]);
  });
});

describe('bans by ban_style', () => {
  it('uses the list mode or the extended ban of the network', async () => {
    const { irc, a } = await scene({ config: { ban_style: '*!$ident@$ip' } });
    expect([irc.makeChannelBan(a), irc.makeChannelBan(a, 'quiet')]).toEqual([
      ['+b', '*!a@192.0.2.1'],
      ['+b', 'm:*!a@192.0.2.1'],
    ]);
    const { uid } = irc.proto.spawnClient({ nick: 'nowhere', ip: '0.0.0.0' });
    expect(irc.makeChannelBan(uid)).toEqual(['+b', '*!trestle@services.test']);
    expect(() => irc.makeChannelBan(a, 'ban_nonick')).toThrow(UnsupportedError);
  });

  it('reads no value as a template', () => {
    expect(fillTemplate('$a$$b $constructor', { a: '$b', b: 'x' })).toBe('$b$b $constructor');
  });
});

describe('a refused operation', () => {
  it.each([
    [({ proto }) => proto.spawnClient({ nick: 'a b' }), /nick "a b" cannot hold " "/],
    [({ proto }) => proto.spawnClient({ nick: '1st' }), /cannot start with "1"/],
    [({ proto }) => proto.spawnClient({ nick: 'A' }), /in use/],
    [({ proto }) => proto.spawnClient({ nick: 'c', ident: 'much-too-long' }), /longer than the limit of 10/],
    [({ proto }) => proto.spawnClient({ nick: 'c', host: 'a\nb' }), /host/],
    [({ proto }) => proto.spawnClient({ nick: 'c', ip: 'nowhere' }), /address/],
    [({ proto }) => proto.spawnServer({ name: 'hub.test' }), /exists already/],
    [({ proto }) => proto.spawnServer({ name: 'x.test', sid: '1HB' }), /in use/],
    [({ proto }) => proto.squit('9SV', '1HB', 'x'), /not one of our servers/],
    [({ proto, a }) => proto.quit(a, 'x'), /not one of our clients/],
    [({ proto, bot }) => proto.join(bot, '#a,#b'), /not a valid channel name/],
    [
      ({ proto, bot }) =>
        proto.mode(bot, '#c', [
          ['+m', null],
          ['+k', 'a b'],
        ]),
      /argument of the mode key/,
    ],
    [({ proto, bot }) => proto.mode(bot, '#c', [['+l', '-5']]), /positive number/],
    [({ proto, bot }) => proto.message(bot, '#c\r\nQUIT', 'x'), /target/],
    [({ proto, bot }) => proto.message(bot, '#c', 'x', { 'a b': '' }), /tag name/],
    [({ proto, bot, a }) => proto.mode(bot, a, [['+oper', null]]), /oper/],
    [({ proto, bot }) => proto.setServerBan(bot, { duration: 0, reason: 'x' }), /everyone/],
    [({ proto, bot }) => proto.setServerBan(bot, { host: '0.0.0.0/0', duration: 0, reason: 'x' }), /everyone/],
    [({ proto, a }) => proto.updateClient(a, 'ident', 'x'), UnsupportedError],
  ])('sends and changes nothing: %s', async (operation, expected) => {
    const started = await scene();
    const before = started.irc.dumpState();
    started.hooks.length = 0;
    expect(() => operation(started)).toThrow(expected);
    expect([await started.hub.say(), started.hooks, started.irc.dumpState()]).toEqual([[], [], before]);
  });

  it('says so when the network is down', async () => {
    const { hub, proto } = await scene();
    hub.connection.drop();
    expect(() => proto.spawnClient({ nick: 'c' })).toThrow(new TrestleError('The network net is not connected.'));
  });
});
