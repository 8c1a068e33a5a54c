import { describe, expect, it } from 'vitest';
import { startKit } from '../support/kit.ts';

describe('a user whose ban would be too long', () => {
  async function scene() {
    const kit = await startKit({
      plugins: ['automode', 'opercmds'],
      networks: { net: { limits: { modeArgumentLength: 40 } } },
      config: { trestle: { ban_style: '*!$ident@$host' }, permissions: { 'boss!*@*': ['*'] } },
    });
    const net = kit.network;
    const boss = await net.connect('boss', { host: 'boss.test' });
    await boss.join('#c');
    await (await net.connect('long', { host: `${'x'.repeat(50)}.test`, realname: 'spam' })).join('#c');
    await (await net.connect('short', { ident: 's', host: 's.test', realname: 'spam' })).join('#c');
    const outcome = () => {
      const channel = net.irc.channels.get('#c');
      const stayed = ['long', 'short'].filter((nick) => channel.members.has(net.irc.findUser(nick).uid));
      return [stayed, channel.list('ban')];
    };
    return { boss, outcome };
  }
  const BANNED = [[], [`*!*@*${'x'.repeat(30)}.test`, '*!s@s.test']];

  it('shields nobody from Automode', async () => {
    const { boss, outcome } = await scene();
    await boss.ask('ModeBot', 'setacc #c $realname:spam b');
    await boss.ask('ModeBot', 'syncacc #c');
    expect(outcome()).toEqual(BANNED);
  });

  it('shields nobody from massban', async () => {
    const { boss, outcome } = await scene();
    await boss.ask('Trestle', 'massban #c $realname:spam');
    expect(outcome()).toEqual(BANNED);
  });

  it('is banned by nick when the shorter ban would cover the caller', async () => {
    const { boss, outcome } = await scene();
    await boss.change('host', `${'x'.repeat(40)}.test`);
    await boss.ask('Trestle', 'massban #c $realname:spam');
    expect(outcome()).toEqual([[], ['long!*@*', '*!s@s.test']]);
  });
});
