import { expect, it, onTestFinished } from 'vitest';
import { startIrcd } from '../../src/testing/ircd/index.ts';
import { dialSocket } from '../../src/wire/dial.ts';
import { describeLive } from '../live/support/live.ts';
import { botArrived, done, eventually, members } from '../live/support/relayed.ts';
import { startObserved } from '../support/observed.ts';

describeLive('inspircd3', (kind) => {
  it('relays again after the IRCd is killed in the middle of its burst', async () => {
    const [home, leaf] = await Promise.all([startIrcd(kind), startIrcd(kind)]);
    onTestFinished(() => Promise.all([home.stop(), leaf.stop()]));
    const [ann, bob] = await Promise.all([home.connect('ann'), leaf.connect('bob')]);
    await Promise.all([ann.join('#c'), bob.join('#c')]);

    // A small burst is sent all at once, so what follows the cut is held back here, as if it had died with its sender.
    let doomed = false;
    let killed;
    const dial = (config, events, name) => {
      let cut = false;
      const data = (chunk) => {
        if (cut) return;
        const at = doomed && name === 'leaf' ? chunk.indexOf(' FJOIN #c ') : -1;
        events.data(at < 0 ? chunk : chunk.subarray(0, at + ' FJOIN #c 1'.length));
        if (at >= 0) [cut, doomed, killed] = [true, false, leaf.kill()];
      };
      return dialSocket(config, { ...events, data }, name);
    };
    const retry = { autoconnect: 1, autoconnect_multiplier: 1 };
    const servers = { home: { ...home.link, ...retry }, leaf: { ...leaf.link, ...retry } };
    const config = { servers, plugins: ['relay'], permissions: { 'ann!*@*': ['*'] } };
    const { linked, logged, errors } = await startObserved(config, { dial });
    const [irc] = await Promise.all([linked('leaf'), linked('home'), botArrived(ann)]);
    await done(ann, 'create #c');
    await done(ann, 'link home#c leaf#c --force-ts');
    await eventually(async () => Object.keys(await members(ann, '#c')).sort(), ['ann', 'bob']);

    doomed = true;
    irc.disconnect('For a new burst', { reconnect: true });
    await logged(/^Link failed/);
    expect(killed).toBeDefined();
    await killed;
    await leaf.restart();
    const cat = await leaf.connect('cat');
    await cat.join('#c');
    for (const client of [ann, cat])
      await eventually(async () => Object.keys(await members(client, '#c')).sort(), ['ann', 'cat']);
    cat.say('#c', 'back again');
    await ann.expect(/^:cat\/leaf!\S+ PRIVMSG #c :back again/);
    expect(errors().filter((error) => !/^Link (lost|failed)/.test(error))).toEqual([]);
  });
});
