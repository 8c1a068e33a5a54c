import { EventEmitter } from 'node:events';
import { readFile } from 'node:fs/promises';
import { describe, expect, it, onTestFinished } from 'vitest';
import relay from '../../../plugins/relay/index.ts';
import relayClientbot from '../../../plugins/relay_clientbot/index.ts';
import { render } from '../../../plugins/relay_clientbot/styles.ts';
import inspircd from '../../../protocols/inspircd/index.ts';
import { FakeClock, settle } from '../../../src/testing/fake-clock.ts';
import { memoryDial } from '../../../src/testing/memory-wire.ts';
import { exampleProtocol } from '../../support/chat/example-protocol.ts';
import { startObserved } from '../../support/observed.ts';
import { DIALECTS } from './model/dialects.ts';
import { receive } from './model/incoming.ts';
import { HUB, Network } from './model/network.ts';

/** A service that is no IRC. `people` are in each of its rooms. */
function chatService(...people) {
  const chat = Object.assign(new EventEmitter(), {
    said: [],
    enter: (room) => queueMicrotask(() => chat.emit('entered', room, people)),
    say: (room, text) => chat.said.push(`${room}: ${text.replace(/\x02|\x03\d*/g, '')}`),
    whisper: (id, text) => chat.said.push(`to ${id}: ${text.replaceAll('\x02', '')}`),
    close() {},
  });
  return chat;
}

const ZOE = { id: 'u1', name: 'Zoë Smith' };
const YAN = { id: 'u2', name: 'yan 🌍' };

/** `net#c`, where ann is, is linked to the room `room` of the services `one` and `two`. */
async function scene(options = {}, two = chatService(YAN)) {
  const clock = new FakeClock();
  const net = new Network('net', DIALECTS[0], () => clock.now() / 1000);
  const ann = {
    uid: `${HUB}AAAAAA`,
    nick: 'ann',
    ts: 1.8e9,
    ident: 'ann',
    host: 'h.example',
    realhost: 'secret-host',
    ip: '203.0.113.1',
    realname: 'ann',
    ours: true,
  };
  net.users.set(ann.uid, ann);
  net.addChannel('#c', 1.8e9).members.set(ann.uid, { id: 1, status: new Set('o') });
  const one = chatService(ZOE);
  const link = {
    protocol: 'inspircd',
    ip: 'net',
    port: 1,
    hostname: 'services.test',
    sid: '9SV',
    sidrange: '8##',
    sendpass: 'linkpass',
    recvpass: 'linkpass',
  };
  const { errors } = await startObserved(
    {
      servers: { net: link, one: { protocol: 'chat', token: 'one' }, two: { protocol: 'chat', token: 'two' } },
      permissions: { 'ann!*@*': ['*'] },
      relay: { clientbot_startup_delay: 0, ...options },
    },
    {
      clock,
      dial: memoryDial((_, connection) => net.accept(connection)),
      plugins: [relay, relayClientbot],
      protocols: [
        inspircd,
        await exampleProtocol(await readFile('test/fixtures/released/bot-connection.ts', 'utf8'), { one, two }),
      ],
    },
  );
  onTestFinished(() =>
    expect([...errors().filter((error) => !error.startsWith('Link lost: test')), ...net.faults]).toEqual([]),
  );

  /** Sends ann's lines, and resolves to those that Trestle has sent. */
  async function play(...lines) {
    const received = [];
    for (const line of lines) net.send(`:${ann.uid} ${line}`);
    do {
      for (const line of net.outbox.splice(0)) net.connection.feed(`${line}\r\n`);
      await settle();
      received.push(...net.inbox);
      for (const line of net.inbox.splice(0)) receive(net, line);
    } while (net.outbox.length > 0);
    return received;
  }
  await play();
  for (const chat of [one, two]) chat.emit('ready');
  await play(...['create #c', 'link net#c one#room', 'link net#c two#room'].map((line) => `PRIVMSG Trestle :${line}`));
  for (const chat of [one, two]) chat.said.length = 0;
  return { clock, net, one, two, play };
}

describe('a module for a service that is not IRC, written for the first release', () => {
  it('shows its people as clones, and carries each message once to each side', async () => {
    const { net, one, two, play } = await scene();
    const nicks = [...net.channel('#c').members.keys()].map((uid) => net.users.get(uid).nick);
    expect(nicks.sort()).toEqual(['Trestle', 'Zoe_Smith/one', 'ann', 'yan/two']);
    one.emit('said', 'room', ZOE, 'hello');
    await play(
      'PRIVMSG #c :hi',
      'PRIVMSG #c :\x01ACTION waves\x01',
      'NOTICE #c :note',
      'PRIVMSG #c :\x01DCC SEND x\x01',
      'PRIVMSG @#c :ops only',
    );
    const told = ['room: [net] <@ann> hi', 'room: [net] * ann waves', 'room: [net] -ann- note'];
    expect(net.heard).toEqual([{ from: 'Zoë_Smith', channel: '#c', text: 'hello' }]);
    expect([one.said, two.said]).toEqual([told, ['room: [one] <Zoë_Smith> hello', ...told]]);
  });

  it('is told of events, by the styles', async () => {
    const { one, play } = await scene({
      clientbot_styles: { PART: '', QUIT: '[$netname] bye $sender$sender_identhost from $channel' },
    });
    await play(
      'NICK anna 1800000001',
      'FMODE #c 1800000000 +mk secret',
      'FTOPIC #c 1800000000 1893456000 :news',
      'PART #c',
      'IJOIN #c 2',
      'QUIT :gone',
    );
    expect(one.said).toEqual([
      'room: [net] ann is now anna',
      'room: [net] anna set +mk *',
      'room: [net] anna set the topic: news',
      'room: [net] anna (ann@h.example) joined',
      'room: [net] bye anna (ann@h.example) from #c',
    ]);
  });

  it('is told of messages only, just after connecting, and of a network that drops', async () => {
    const { clock, one, two, play } = await scene({ clientbot_startup_delay: 20 });
    await play('NICK anna 1800000001', 'PRIVMSG #c :hi');
    await clock.advance(20);
    two.emit('closed', 'test');
    await play();
    expect(one.said).toEqual(['room: [net] <@anna> hi', 'room: [two] Lost in a netsplit: yan_🌍']);
  });

  it('does not loop when two bots are in the same room', async () => {
    const { net, one, two, play } = await scene();
    const say = one.say;
    one.say = (room, text) => {
      say(room, text);
      if (one.said.length < 10) queueMicrotask(() => two.emit('said', room, { id: 'bot', name: 'Trestle' }, text));
    };
    await play('PRIVMSG #c :hi');
    expect([one.said, net.heard]).toEqual([['room: [net] <@ann> hi'], []]);
  });

  it.each([true, false])('gets private messages as allow_clientbot_pms %s says', async (allow_clientbot_pms) => {
    const { net, one, play } = await scene({ allow_clientbot_pms });
    const answers = await play(`PRIVMSG ${net.userByNick('Zoe_Smith/one').uid} :psst`);
    expect([one.said, answers.map((line) => line.replace(/^.*? :/, ''))]).toEqual(
      allow_clientbot_pms
        ? [['to u1: [net] <ann> psst (to answer: rpm ann/net <text>)'], []]
        : [
            [],
            [
              'Your message to Zoe_Smith/one was not delivered: private messages with users of a network without a link are turned off.',
            ],
          ],
    );
  });
});

it.each([
  ['$text', '!op me', '> !op me'],
  ['\x0304\x02$sender\x02: $text', 'quit', '> \x0304\x02ChanBot\x02: quit'],
  ['!$text', 'op me', '> !op me'],
  ['$text', '\x01DCC SEND x\x01', '> DCC SEND x'],
  ['<$sender> $text', '$netname', '<ChanBot> $netname'],
  ['$netname: $text', '!op me', 'Net: !op me'],
])('keeps the style %j with the text %j from making a command or CTCP', (style, text, line) => {
  const sender = { kind: 'user', nick: 'ChanBot', ident: 'x', host: 'y' };
  expect(render({ kind: 'MESSAGE', style, from: { name: 'net', netname: 'Net' }, sender, values: { text } })).toBe(
    line,
  );
});
