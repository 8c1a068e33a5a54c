import { it, onTestFinished } from 'vitest';
import { startIrcd } from '../../src/testing/ircd/index.ts';
import { startObserved } from '../support/observed.ts';
import { describeLive } from './support/live.ts';
import { eventually } from './support/relayed.ts';

describeLive('charybdis', (kind) => {
  it('outlives a new host for a member who has op, voice and a long nick', async () => {
    const ircd = await startIrcd(kind);
    onTestFinished(() => ircd.stop());
    const ann = await ircd.connect('ann');
    await ann.join('#c');
    const irc = await (await startObserved({ servers: { net: ircd.link } })).linked('net');
    const { uid, nick } = irc.proto.spawnClient({ nick: 'x'.repeat(30) });
    irc.proto.sjoin(irc.sid, '#c', [['ov', uid]]);
    irc.proto.updateClient(uid, 'host', 'new.example');
    await eventually(async () => (await ann.whois(nick))?.host, 'new.example');
    await eventually(() => ann.names('#c'), { ann: '@', [nick]: '@+' });
  });
});
