import { describe, expect, it } from 'vitest';
import { definePlugin } from '../../src/index.ts';
import { settle } from '../../src/testing/fake-clock.ts';
import { scripted, TS } from '../support/scripted-uplink.ts';

describe('odd lines', () => {
  it('handles a QUIT and a KICK without a reason, tags, and a nick that is a command word', async () => {
    const { hub, irc, hooksNamed } = await scripted();
    const [a, b] = [hub.user('PING'), hub.user('QUIT')];
    await hub.say(`:1HB FJOIN #c ${TS} + :,${a} ,${b}`, `@time=x;+a :PING KICK #c ${b}`, ':QUIT QUIT');
    expect(hooksNamed('KICK')).toMatchObject([{ source: a, args: { target: b, text: '' } }]);
    expect(hooksNamed('QUIT')).toMatchObject([{ source: b, args: { text: '' } }]);
    expect([...irc.channels.get('#c').members.keys()]).toEqual([a]);
  });

  it.each([
    ':1HB FROBNICATE x',
    ':1HB constructor',
    ':1HB UID 1HBZZZZZZ',
    `:1HB UID 1HBZZZZZZ soon n h h i 192.0.2.1 ${TS} + :r`,
    `:1HB UID 9SVAAAAAA ${TS} n h h i 192.0.2.1 ${TS} + :r`,
    ':1HBNOBODY NICK x 1',
    ':1HB NICK x 1',
    ':9SVAAAAAA QUIT :not yours to send',
    ':1HB KICK #nowhere 1HBNOBODY :x',
    `:1HB FJOIN nochannel ${TS} + :,9SVAAAAAA`,
    ':1HB SERVER hub.test 1HB :twice',
    ':only-a-prefix',
    '@only-tags',
  ])('spends one log entry on %j, and nothing else', async (line) => {
    const { hub, irc, logs } = await scripted();
    const [before, logged] = [irc.dumpState(), logs.length];
    expect(await hub.say(line, ':1HB PING 9SV')).toEqual([':9SV PONG 1HB']);
    expect(logs.length - logged).toBe(1);
    expect(irc.dumpState()).toEqual(before);
  });

  it('logs no parameter of a line that it skips', async () => {
    const { hub, logs } = await scripted({ config: { logging: { console: 'DEBUG' } } });
    await hub.say(':1HBNOBODY PRIVMSG 9SVAAAAAA :identify admin hunter2', ':1HB UID hunter2');
    expect(logs.at(-1).msg).toMatch(/Skipped UID/);
    expect(JSON.stringify(logs)).not.toContain('hunter2');
  });

  it('applies a change whose sender has just been killed', async () => {
    const { hub, irc } = await scripted();
    const [a, b] = [hub.user('a'), hub.user('b')];
    await hub.say(`:1HB FJOIN #c ${TS} + :o,${a} ,${b}`);
    irc.proto.kill(irc.sid, a, 'bye');
    await hub.say(`:${a} FMODE #c ${TS} +m`, `:${a} FHOST late.example`, `:${a} QUIT :Killed`);
    expect(irc.channels.get('#c').hasMode('moderated')).toBe(true);
    expect(irc.connected).toBe(true);
  });

  it('carries on past a plugin that throws or rejects', async () => {
    const faulty = definePlugin({
      name: 'faulty',
      setup(plugin) {
        plugin.addHook('UID', () => {
          throw new Error('sync');
        });
        plugin.addHook('AWAY', () => Promise.reject(new Error('async')));
      },
    });
    const { hub, hooks, logs } = await scripted({ plugins: [faulty] });
    logs.length = 0;
    await hub.say(`:${hub.user('a')} AWAY :gone`);
    expect(hooks.map(({ command }) => command)).toEqual(['UID', 'AWAY']);
    expect(logs.map(({ plugin, err }) => [plugin, err.message])).toEqual([
      ['faulty', 'sync'],
      ['faulty', 'async'],
    ]);
  });
});

describe('the handshake', () => {
  it('trusts nothing from an uplink with the wrong password', async () => {
    const burst = [`:1HB UID 1HBAAAAAA ${TS} spy h h i 192.0.2.1 ${TS} +o :r`];
    const seen = [];
    const watcher = definePlugin({
      name: 'watcher',
      setup: (plugin) => void plugin.addHook('*', (_i, _s, command) => void seen.push(command)),
    });
    const { irc, errors, hub } = await scripted({
      networks: { net: { password: 'guess', burst } },
      plugins: [watcher],
    });
    expect(seen).toEqual(['PYLINK_DISCONNECT']);
    expect([irc.users.size, hub.connection.open]).toEqual([0, false]);
    expect(errors()).toEqual([expect.stringMatching(/wrong password.*recvpass/)]);
    expect(errors()[0]).not.toContain('guess');
  });

  it('gives up on an uplink that never answers', async () => {
    const { clock, errors } = await scripted({ networks: { net: { silent: true } } });
    await clock.advance(30);
    expect(errors()).toEqual([expect.stringMatching(/did not answer during the handshake/)]);
  });

  it('links the other networks while one is down and one is misconfigured', async () => {
    const { trestle, errors } = await scripted({
      networks: { good: {}, down: { refuse: true }, bad: { config: { sid: 'nope' } } },
    });
    expect([...trestle.networks.values()].map(({ name, connected }) => [name, connected])).toEqual([
      ['good', true],
      ['down', false],
    ]);
    expect(errors()).toEqual([expect.stringMatching(/servers\.bad\.sid/), expect.stringMatching(/refused/)]);
  });
});

describe('staying linked', () => {
  it('stays up while pings are answered, and times out when they are not', async () => {
    const { clock, hub, irc, errors } = await scripted();
    await clock.advance(900);
    expect(irc.connected).toBe(true);
    hub.script.answersPings = false;
    await clock.advance(180);
    expect([irc.connected, hub.connection.open]).toEqual([false, false]);
    expect(errors()).toEqual([expect.stringMatching(/ping timeout/)]);
  });

  it('backs off to a cap, and starts over after a good link', async () => {
    const { clock, hub, irc, errors } = await scripted({
      networks: { net: { refuse: true, config: { autoconnect: 5, autoconnect_max: 30 } } },
    });
    await clock.advance(5 + 10 + 20 + 30);
    expect(hub.connections).toHaveLength(5);
    hub.script.refuse = false;
    await clock.advance(30);
    expect(irc.connected).toBe(true);
    hub.connection.drop();
    expect(errors().map((message) => Number(/next try in (\d+)/.exec(message)[1]))).toEqual([5, 10, 20, 30, 30, 5]);
  });

  it('keeps one socket, one timer and nothing of the old links after 100 reconnects', async () => {
    const { clock, hub, irc } = await scripted({ networks: { net: { config: { autoconnect: 1 } } } });
    for (let round = 0; round < 100; round++) {
      await hub.say(`:1HB FJOIN #c${round} ${TS} + :,${hub.user(`u${round}`)}`);
      expect(irc.supports('tags')).toBe(true);
      hub.connection.drop();
      hub.script.tags = round < 99;
      await clock.advance(1);
    }
    expect(hub.connections.filter(({ open }) => open)).toHaveLength(1);
    expect(clock.pendingTimers).toBe(1);
    expect([[...irc.users.values()].map(({ nick }) => nick), irc.channels.size, irc.supports('tags')]).toEqual([
      ['Trestle'],
      0,
      false,
    ]);
  });

  it('holds 10,000 clients for a slow reader, in order, and answers pings meanwhile', async () => {
    const { hub, irc } = await scripted();
    hub.connection.stalled = true;
    const nicks = Array.from({ length: 10_000 }, (_, i) => irc.proto.spawnClient({ nick: `c${i}` }).nick);
    const early = await hub.say();
    expect(early.length).toBeLessThan(1000);
    expect(await hub.say(':1HB PING 9SV')).toEqual([':9SV PONG 1HB']);
    hub.connection.resume();
    await settle();
    expect([...early, ...hub.sent].map((line) => line.split(' ')[4])).toEqual(nicks);
    expect(irc.connected).toBe(true);
  });
});

describe('encodings', () => {
  const parrot = definePlugin({
    name: 'parrot',
    setup(plugin) {
      plugin.addHook('NOTICE', (_irc, _source, _command, { text }) => {
        for (const irc of plugin.trestle.networks.values()) irc.msg('listener', text);
      });
    },
  });

  async function repeat(bytes, encodings) {
    const networks = Object.fromEntries(encodings.map((encoding, i) => [`n${i}`, { config: { encoding } }]));
    const { hubs } = await scripted({ networks, plugins: [parrot] });
    for (const hub of Object.values(hubs)) hub.user('listener');
    hubs.n0.connection.feed(Buffer.concat([Buffer.from(':listener NOTICE 9SVAAAAAA :'), bytes, Buffer.from('\n')]));
    return Buffer.from((await hubs.n1.say())[0].split(' :')[1], 'latin1');
  }

  it('passes bytes that are not UTF-8 unchanged between networks of one encoding', async () => {
    const bytes = Buffer.from('\x01ACTION \x02caf\xe9\x0f \xe2\x98\x83 \xff\x01', 'latin1');
    expect(await repeat(bytes, ['utf-8', 'utf-8'])).toEqual(bytes);
  });

  it('converts between encodings, replacing what the target lacks', async () => {
    expect(await repeat(Buffer.from('да ☃'), ['utf-8', 'cp1251'])).toEqual(Buffer.of(0xe4, 0xe0, 0x20, 0x3f));
    expect(await repeat(Buffer.of(0xc3, 0xa9), ['latin1', 'utf-8'])).toEqual(Buffer.from('Ã©'));
  });
});
