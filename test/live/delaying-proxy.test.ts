import { expect, it, onTestFinished } from 'vitest';
import { startIrcd } from '../../src/testing/ircd/index.ts';
import { startObserved } from '../support/observed.ts';
import { DelayingProxy } from './support/delaying-proxy.ts';
import { describeLive } from './support/live.ts';
import { botArrived, eventually } from './support/relayed.ts';

describeLive('inspircd3', (kind) => {
  it('holds one direction of a link, and keeps the order of lines under changing lag', async () => {
    const ircd = await startIrcd(kind);
    let packets = 0;
    const proxy = await DelayingProxy.start(ircd, () => (packets++ % 2 ? 0 : 30));
    onTestFinished(() => Promise.all([proxy.stop(), ircd.stop()]));
    const { trestle, linked } = await startObserved({ servers: { net: proxy.link } });
    const [ann] = await Promise.all([ircd.connect('ann'), linked('net')]);
    await botArrived(ann);
    const irc = trestle.networks.get('net');
    await eventually(() => irc.findUser('ann') !== undefined, true);

    proxy.toIrcd.hold();
    for (const text of ['one', 'two', 'three']) {
      irc.msg('ann', text);
      await eventually(() => proxy.toIrcd.waiting.some((line) => line.endsWith(text)), true);
    }
    expect((await ann.sync()).filter((line) => line.includes('PRIVMSG'))).toEqual([]);
    proxy.toIrcd.release();
    for (const text of ['one', 'two', 'three']) expect((await ann.expect(/PRIVMSG/)).params[1]).toBe(text);
  });
});
