import { expect, it, onTestFinished } from 'vitest';
import { startIrcd } from '../../src/testing/ircd/index.ts';
import { describeLive, productionKinds } from './support/live.ts';
import { connectServicesRoot, logIn, registerChannel } from './support/services.ts';

async function start(kind, options = {}) {
  const ircd = await startIrcd(kind, { production: true, ...options });
  onTestFinished(() => ircd.stop());
  return ircd;
}

async function useServices(ircd) {
  const ann = await ircd.connect('ann');
  await logIn(ann);
  await ann.join('#chat');
  await registerChannel(ann, '#chat');
  expect((await ann.whois('ann')).account).toBe('ann');
  const root = await connectServicesRoot(ircd);
  root.say('OperServ', 'MODE #chat +m');
  await ann.expect(/MODE #chat :?\+m/);
}

describeLive(productionKinds, (kind) => {
  it('has services that take accounts, channels and orders', async () => useServices(await start(kind)));

  if (kind === 'inspircd3')
    it('links Atheme instead, if asked', async () => useServices(await start(kind, { services: 'atheme' })));

  it('gives each client an address, and holds back a flood unless the client is unlimited', async () => {
    const ircd = await start(kind, { services: 'none' });
    const [plain, unlimited] = [await ircd.connect('plain'), await ircd.connect('free', { unlimited: true })];
    await plain.join('#flood');
    for (const client of [plain, unlimited]) for (let line = 0; line < 18; line++) client.send('TIME');
    const answers = (client) => client.received.filter(({ command }) => command === '391').length;
    await unlimited.sync();
    expect(answers(unlimited)).toBe(18);
    expect(answers(plain)).toBeLessThan(18);
    await unlimited.oper();
    const seen = await Promise.all(['plain', 'free'].map((nick) => unlimited.request(`WHOIS ${nick}`)));
    expect(seen.map((lines) => /127\.\d+(?=\.\d+\.\d+)/.exec(lines.map(({ text }) => text).join())?.[0])).toEqual([
      '127.1',
      '127.2',
    ]);
  });
});
