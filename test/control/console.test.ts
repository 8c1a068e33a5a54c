import { definePlugin } from 'trestle-irc';
import { describe, expect, it } from 'vitest';
import { CONSOLE, methodsFor } from '../../src/host/methods.ts';
import { startKit } from '../support/kit.ts';
import { consoleOf } from './support.ts';

const probe = definePlugin({
  name: 'probe',
  setup({ mainBot: bot }) {
    const permission = 'probe.use';
    bot.addCmd('setpass', { help: 'x', args: { user: 'user', value: 'word' }, permission }, (irc, _s, [, value]) =>
      irc.error(`${value} is too weak`),
    );
    bot.addCmd('loose', { help: 'x', usage: '<nick> <secret>', permission }, (irc) => irc.reply('ok'));
    bot.addCmd('ranked', { help: 'x', args: { channel: 'channelName' }, rank: 'op' }, (irc) => irc.reply('ok'));
    bot.addCmd('slow', { help: 'x', args: {}, permission }, async (irc) => {
      await new Promise(setImmediate);
      irc.error('too late');
    });
  },
});

async function scene() {
  const kit = await startKit({
    plugins: [probe, 'automode', 'opercmds', 'commands', 'networks', 'relay'],
    networks: { net: {}, far: {}, dead: { linked: false, config: { autoconnect: 30 } } },
    config: { permissions: { $ircop: ['opercmds.*', 'probe.*'] } },
  });
  const ann = await kit.networks.net.connect('ann');
  await ann.join('#c');
  const audit = () => kit.logs.filter((entry) => entry.audit).map(({ msg }) => msg);
  return { kit, ann, audit, run: consoleOf(kit) };
}

describe('the console', () => {
  it('has every permission and rank, and finds a bot by its nick or service', async () => {
    const { kit, run, audit } = await scene();
    expect(await run('setacc #c *!*@* v', { bot: 'modebot' })).toMatchObject({ ok: true });
    expect(await run('create #c', { bot: 'relay' })).toMatchObject({ ok: true });
    expect(await run('ranked #c')).toEqual({ ok: true, replies: ['ok'] });
    expect(audit()[0]).toBe('console!console@localhost from the console used setacc net#c *!*@* v: done');
    await expect(run('help', { bot: 'Nobody' })).rejects.toThrow('There is no bot Nobody. There is Trestle, ModeBot');
    expect(kit.errors.filter((error) => !/Link failed/.test(error))).toEqual([]);
  });

  it('waits for the outcome, also through remote', async () => {
    const { run } = await scene();
    for (const line of ['slow', 'remote far slow'])
      expect(await run(line)).toEqual({ ok: false, replies: ['Error: too late'] });
    expect(await run('nonsense')).toMatchObject({ ok: false });
    expect(await run('echo Error: not really', { network: 'dead' })).toMatchObject({ ok: true });
  });

  it('is told since when a network is down, why, and when the next try is', async () => {
    const { kit } = await scene();
    const started = Math.floor(kit.now() / 1000);
    await kit.advance(40);
    const { networks } = await methodsFor(kit.trestle, CONSOLE)('status');
    expect(networks).toMatchObject([
      { name: 'net', state: 'linked', since: started, users: 1, reason: null },
      { name: 'far' },
      { name: 'dead', state: 'down', since: started, nextTry: started + 90, reason: expect.stringMatching(/\w/) },
    ]);
  });
});

describe('the audit trail', () => {
  it('tells who did what to whom, and the outcome', async () => {
    const { kit, ann, audit } = await scene();
    await kit.network.connect('victim');
    await ann.ask('ModeBot', 'clearacc #c');
    await ann.oper();
    await ann.ask('Trestle', 'kill victim');
    await ann.ask('Trestle', 'slow');
    expect(audit()).toEqual([
      expect.stringMatching(/^Refused clearacc net#c to ann!\S+: You need/),
      expect.stringMatching(/^ann!\S+ used kill victim!victim@\S+: done$/),
      expect.stringMatching(/^ann!\S+ used slow: failed: too late$/),
    ]);
  });

  it("names each channel of Relay's commands", async () => {
    const { run, audit } = await scene();
    for (const line of ['create far#c', 'link far #c #here --force-ts', 'destroy far #c']) await run(line);
    expect(audit().map((line) => line.replace(/.* used /, ''))).toEqual([
      'create far#c: done',
      'link far #c #here --force-ts: done',
      'destroy far #c: done',
    ]);
  });

  it('holds no secret, even one that an error quotes', async () => {
    const { kit, run, audit } = await scene();
    const lines = ['setpass ann hunter2', 'setpass hunter2 ann', 'loose ann hunter2', 'mode #c +k hunter2'];
    for (const line of [...lines, 'identify hunter2', 'remote far identify a hunter2', 'hunter2']) await run(line);
    expect(audit()).toContainEqual(expect.stringMatching(/used mode #c \+k …: done$/));
    expect(audit()).toContainEqual(expect.stringMatching(/used loose ann …: done$/));
    expect(JSON.stringify(kit.logs)).not.toContain('hunter2');
  });
});
