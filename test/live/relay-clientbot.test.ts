import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { ircdKinds, startIrcd } from '../../src/testing/ircd/index.ts';
import { ask, startObserved } from '../support/observed.ts';
import { describeLive } from './support/live.ts';
import { botArrived, done, eventually, members } from './support/relayed.ts';

const STYLES = { MESSAGE: '<$sender> $text', KICK: '* $sender kicked $target_nick', JOIN: '* $sender joined' };

describeLive(ircdKinds, (kind) => {
  let home;
  let visited;
  let serial = 0;
  beforeAll(async () => {
    home = await startIrcd('inspircd3');
    visited = await startIrcd(kind);
  });
  afterAll(() => Promise.all([home.stop(), visited.stop()]));

  async function connect(ircd, nick, channel) {
    const client = await ircd.connect(nick);
    onTestFinished(() => client.quit());
    await client.join(channel);
    return client;
  }

  /** ann is op on the linked network `a`, and bob on `b`, which Trestle visits as a client. */
  async function scene(options) {
    const channel = `#c${++serial}`;
    const [ann, bob] = await Promise.all([connect(home, 'ann', channel), connect(visited, 'bob', channel)]);
    const { linked, errors } = await startObserved({
      servers: {
        a: home.link,
        b: { protocol: 'clientbot', ip: '127.0.0.1', port: visited.clientPort, throttle_time: 0 },
      },
      plugins: ['relay', 'relay_clientbot'],
      permissions: { 'ann!*@*': ['*'] },
      relay: { clientbot_styles: STYLES, clientbot_startup_delay: 0, ...options },
    });
    onTestFinished(() => expect(errors()).toEqual([]));
    await Promise.all([linked('a'), linked('b')]);
    await botArrived(ann);
    await done(ann, `create ${channel}`);
    await done(ann, `link a${channel} b${channel}`);
    await ann.expect(/^:bob\/b!\S+ JOIN/);
    return { ann, bob, channel };
  }

  it('relays talk and comings and goings both ways, but no modes', async () => {
    const { ann, bob, channel } = await scene({ allow_clientbot_pms: true });
    bob.send(`MODE ${channel} +v bob`);
    bob.say(channel, 'hello');
    await ann.expect(/^:bob\/b!\S+ PRIVMSG \S+ :hello/);
    expect(await members(ann, channel)).toEqual({ ann: '@', bob: '' });
    ann.say(channel, 'hi');
    await bob.expect(/^:Trestle!\S+ PRIVMSG \S+ :<ann> hi/);
    await connect(home, 'dan', channel);
    await bob.expect(/:\* dan joined/);

    expect(await ask(bob, 'Trestle', 'rpm ANN/a psst')).toEqual(['Sent.']);
    await ann.expect(/^:bob\/b!\S+ PRIVMSG ann :psst/);
    expect((await ask(bob, 'Trestle', 'rpm nobody psst'))[0]).toMatch(/^Error: .*nobody called nobody/);
    ann.say('bob/b', 'answer');
    await bob.expect(/^:Trestle!\S+ NOTICE bob :.*<ann> answer/);

    ann.send(`KICK ${channel} bob/b :out`);
    await ann.expect(/was undone: the bot on b cannot kick/);
    bob.send(`PART ${channel} :bye`);
    await ann.expect(/^:bob\/b!\S+ PART \S+ :.*bye/);
    await eventually(() => ann.whois('bob/b'), null);
  });

  it('syncs statuses and bans, and kicks, once the bot is an op', async () => {
    const { ann, bob, channel } = await scene({ clientbot_modesync: 'half' });
    await bob.request(`MODE ${channel} +o Trestle`);
    const eve = await connect(visited, 'eve', channel);
    bob.send(`MODE ${channel} +bm theirs!*@*`);
    await eventually(() => ann.list(channel, 'b'), ['theirs!*@*']);
    expect(await members(ann, channel)).toEqual({ ann: '@', bob: '@', eve: '' });
    expect(await ann.modes(channel)).not.toHaveProperty('m');
    ann.send(`MODE ${channel} +vs-b eve/b theirs!*@*`);
    await eventually(async () => [(await bob.names(channel)).eve, await bob.list(channel, 'b')], ['+', []]);
    expect(await bob.modes(channel)).not.toHaveProperty('s');
    ann.send(`KICK ${channel} eve/b :out`);
    await eve.expect(/^:Trestle!\S+ KICK \S+ eve :\(ann\) out/);

    bob.send(`KICK ${channel} Trestle :leave`);
    await ann.expect(/^:bob\/b!\S+ PART/);
    await eventually(() => members(ann, channel), { ann: '@', bob: '@' });
  });
});
