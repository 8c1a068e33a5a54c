import { expect, it, onTestFinished } from 'vitest';
import { ircdKinds, startIrcd } from '../../src/testing/ircd/index.ts';
import { ask, startObserved } from '../support/observed.ts';
import { byUnoppedBot, describeProfiles } from './support/live.ts';

describeProfiles(ircdKinds, (kind, profile) => {
  async function scene() {
    const ircd = await startIrcd(kind, profile);
    onTestFinished(() => ircd.stop());
    const oscar = await ircd.connect('oscar');
    await oscar.oper();
    await oscar.join('#chan');
    const observed = await startObserved({
      servers: { net: { ...ircd.link, autoconnect: 1 } },
      plugins: ['automode', 'commands'],
      permissions: { $ircop: ['*'] },
    });
    const irc = await observed.linked('net');
    irc.msg('oscar', 'ready');
    await oscar.expect(/ready/);
    return { ircd, oscar, irc, ...observed };
  }

  it('ops a matching user who joins, and nobody else', async () => {
    const { ircd, oscar, irc, errors } = await scene();
    expect(await ask(oscar, 'ModeBot', 'setacc #chan *!*alice@* o')).toEqual(['Done. *!*alice@* now has +o in #chan.']);
    await (await ircd.connect('bob')).join('#chan');
    const alice = await ircd.connect('alice');
    await alice.join('#chan');
    await alice.expect(byUnoppedBot(irc, 'ModeBot', 'MODE #chan \\+o :?alice'));
    expect(await alice.names('#chan')).toMatchObject({ ModeBot: '', alice: '@', bob: '' });
    expect(errors()).toEqual([]);
  });

  it('bans and kicks for a b entry', async () => {
    const { ircd, oscar, irc } = await scene();
    await ask(oscar, 'ModeBot', 'setacc #chan troll!*@* b');
    const troll = await ircd.connect('troll');
    await troll.join('#chan');
    await troll.expect(byUnoppedBot(irc, 'ModeBot', 'KICK #chan troll'));
    expect(await oscar.list('#chan', 'b')).toEqual(['troll!*@*']);
    await expect(troll.join('#chan')).rejects.toThrow(/474/);
  });

  it('applies the list to those who arrive in the burst of a new link', async () => {
    const { ircd, oscar, irc } = await scene();
    await ask(oscar, 'ModeBot', 'setacc #chan alice!*@* v');
    irc.disconnect('test');
    await oscar.expect(/^:ModeBot!\S+ QUIT/);
    const alice = await ircd.connect('alice');
    await alice.join('#chan');
    irc.connect();
    await alice.expect(byUnoppedBot(irc, 'ModeBot', 'MODE #chan \\+v :?alice'));
    expect((await alice.names('#chan')).alice).toBe('+');
  });

  it('brings a killed ModeBot back to its channels', async () => {
    const { oscar } = await scene();
    await ask(oscar, 'ModeBot', 'setacc #chan $account v');
    await oscar.expect(/^:ModeBot!\S+ JOIN :?#chan/);
    oscar.send('KILL ModeBot :test');
    await oscar.expect(/^:ModeBot!\S+ QUIT/);
    await oscar.expect(/^:ModeBot!\S+ JOIN :?#chan/);
    expect(await ask(oscar, 'ModeBot', 'listacc #chan')).toContain('[1] $account +v');
  });

  it('links again after the IRCd has crashed', async () => {
    const { ircd, oscar, irc, until, linked } = await scene();
    await ask(oscar, 'ModeBot', 'setacc #chan alice!*@* v');
    await ircd.kill();
    await until(() => !irc.connected);
    await ircd.restart();
    await linked('net');
    const alice = await ircd.connect('alice');
    await alice.join('#chan');
    await alice.expect(byUnoppedBot(irc, 'ModeBot', 'MODE #chan \\+v :?alice'));
    expect(irc.findUser('oscar')).toBeUndefined();
  });
});
