import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { EntryIndex } from '../../plugins/automode/entry-index.ts';
import { defineApi, definePlugin } from '../../src/index.ts';
import { scripted, TS } from '../support/scripted-uplink.ts';

async function scene({ grants = ['*'], entries = [], networks = { net: {}, far: {} }, ...options } = {}) {
  const started = await scripted({
    networks,
    config: { plugins: ['automode'], permissions: { 'oscar!*@*': grants } },
    ...options,
  });
  const { hub, irc, ask } = started;
  const oscar = hub.user('oscar', { oper: 'Admin' });
  await hub.say(`:1HB FJOIN #c ${TS} + :o,${oscar}`);
  const command = (line) => ask(oscar, 'ModeBot', line);
  for (const entry of entries) expect(await command(`setacc #c ${entry}`)).toEqual([expect.stringMatching(/^Done/)]);
  await hub.say();
  const masks = async () => (await command('listacc #c')).slice(1, -1).map((row) => row.split(' ')[1]);
  return { ...started, oscar, command, masks, bot: irc.findUser('ModeBot').uid };
}

describe('applying entries', () => {
  it('merges all matching entries into one change, without what the user has', async () => {
    const { hub, bot } = await scene({ entries: ['a!*@* ov', '*!*@a.example +ho', '$ircop:none q'] });
    const [a, b] = [hub.user('a'), hub.user('b')];
    expect(await hub.say(`:1HB FJOIN #C ${TS} + :v,${a} ,${b}`)).toEqual([`:${bot} FMODE #c ${TS} +oh ${a} ${a}`]);
    expect(await hub.say(`:${hub.user('c')} IJOIN #c 1`)).toEqual([]);
  });

  it('acts when a member logs in to services, or opers up', async () => {
    const { hub, bot } = await scene({ entries: ['$account:a o', '$ircop:Helper v'] });
    const a = hub.user('a');
    expect(await hub.say(`:${a} IJOIN #c 1`)).toEqual([]);
    expect(await hub.say(`:1HB METADATA ${a} accountname :A`, `:1HB METADATA ${a} accountname :A`)).toEqual([
      `:${bot} FMODE #c ${TS} +o ${a}`,
    ]);
    expect(await hub.say(`:${a} OPERTYPE :Helper`)).toEqual([`:${bot} FMODE #c ${TS} +v ${a}`]);
  });

  it('sets once, after a burst, the letters that the network has by then', async () => {
    const { hub, irc } = await scene({ entries: ['$account qo'] });
    const user = '1HBZZZZZZ';
    hub.script.statuses = 'prefix:30000:op=@o list:quiet=q';
    hub.script.burst = [
      `:1HB UID ${user} ${TS} a h h i 192.0.2.1 ${TS} + :r`,
      `:1HB FJOIN #c ${TS} + :,${user}`,
      `:1HB METADATA ${user} accountname :a`,
    ];
    hub.connection.drop();
    irc.connect();
    expect((await hub.say()).filter((line) => line.includes('FMODE'))).toEqual([
      `:${irc.findUser('ModeBot').uid} FMODE #c ${TS} +o ${user}`,
    ]);
  });

  it('restores status that an older timestamp took', async () => {
    const { hub, bot, oscar } = await scene({ entries: ['oscar!*@* o'] });
    expect(await hub.say(`:1HB FJOIN #c ${TS - 9} + :,${hub.user('a')}`)).toEqual([
      `:${bot} FMODE #c ${TS - 9} +o ${oscar}`,
    ]);
  });

  it('applies a new entry to those present only on syncacc', async () => {
    const { hub, bot, oscar, command } = await scene();
    await command('setacc #c oscar!*@* v');
    expect(await hub.say()).toEqual([`:${bot} IJOIN #c 1`]);
    expect(await command('SYNCACC #c')).toEqual(['Done.']);
    expect(await hub.say()).toEqual([`:${bot} FMODE #c ${TS} +v ${oscar}`]);
  });

  it('bans by the shown host when the entry matched something hidden, and gives no status', async () => {
    const { hub, bot } = await scene({ entries: ['*!*@198.51.100.0/24 b', 'a!*@* o'] });
    const a = hub.user('a', { host: 'cloak.example', ip: '198.51.100.9' });
    expect(await hub.say(`:${a} IJOIN #c 1`)).toEqual([
      `:${bot} FMODE #c ${TS} +b *!*@cloak.example`,
      `:${bot} KICK #c ${a} 1 :You are banned from this channel`,
    ]);
  });

  it('never bans a service bot', async () => {
    const { irc, command } = await scene({ entries: ['!oscar!*@* b'] });
    await command('syncacc #c');
    expect([irc.channels.get('#c').members.size, irc.channels.get('#c').list('ban')]).toEqual([2, []]);
  });

  it('leaves a channel that has emptied, so that its next creator is opped', async () => {
    const { hub, bot, oscar } = await scene({ entries: ['$account v'] });
    expect(await hub.say(`:${oscar} PART #c`)).toEqual([`:${bot} PART #c`]);
  });
});

describe('editing', () => {
  it.each([
    ['#c $account x', /x is not a mode.*qohv/],
    ['#c $account m', /m is not a mode/],
    ['#c $account -o', /- is not a mode/],
    ['#c $account +', /\+ is not a mode/],
    ['#c $account bo', /cannot also give/],
    ['#c $acount o', /not a valid mask/],
    ['#c *@host o', /nick!ident@host/],
    ['c $account o', /neither a #channel/],
    ['nowhere#c $account o', /no network nowhere/],
    ['#c $account', /modes is missing.*Usage: setacc <channel> <mask> <modes>/],
  ])('refuses setacc %s', async (words, error) => {
    const { command } = await scene();
    expect(await command(`setacc ${words}`)).toEqual([expect.stringMatching(error)]);
    expect(await command('listacc #c')).toEqual(['Error: #c has no access entries.']);
  });

  it('replaces an entry whose mask differs in case alone', async () => {
    const { command } = await scene({ entries: ['A!*@* o', 'a!*@* v'] });
    expect((await command('listacc #C')).slice(1, -1)).toEqual(['[1] a!*@* +v']);
  });

  const FIVE = ['e!*@* v', 'B!*@* v', '$account v', 'd!*@* v', 'a!*@* v'];

  it('removes the rows that listacc numbered', async () => {
    const { command, masks } = await scene({ entries: FIVE });
    expect(await masks()).toEqual(['$account', 'B!*@*', 'a!*@*', 'd!*@*', 'e!*@*']);
    await command('delacc #c 1,3-4');
    expect(await masks()).toEqual(['B!*@*', 'e!*@*']);
    await command('delacc #c b!*@*');
    expect(await masks()).toEqual(['e!*@*']);
  });

  it.each(['1,6', '0', '4-2', '1,,2', '1-', '1-99999999999999999999', 'x!*@*'])(
    'removes nothing for %s',
    async (range) => {
      const { command, masks } = await scene({ entries: FIVE });
      expect(await command(`delacc #c ${range}`)).toEqual([expect.stringMatching(/^Error/)]);
      expect(await masks()).toHaveLength(5);
    },
  );

  it('parts when the list is cleared', async () => {
    const { hub, bot, command } = await scene({ entries: FIVE });
    await command('clearacc #c');
    expect(await hub.say()).toEqual([`:${bot} PART #c`]);
  });

  it('splits at the first #, and joins on the other network', async () => {
    const { hubs, command } = await scene();
    await hubs.far.say(`:1HB FJOIN ##c ${TS} + :,${hubs.far.user('x')}`);
    await command('setacc far##c $account o');
    await command('setacc ##c $ircop v');
    expect(await hubs.far.say()).toEqual([expect.stringMatching(/ IJOIN ##c /)]);
    expect([(await command('listacc far##c'))[1], (await command('listacc ##c'))[1]]).toEqual([
      '[1] $account +o',
      '[1] $ircop +v',
    ]);
  });

  it('keeps its lists through a reload, and shows nothing on IRC', async () => {
    const { hub, trestle, masks } = await scene({ entries: ['__proto__ o'] });
    await trestle.reloadPlugin('automode');
    expect(await hub.say()).toEqual([]);
    expect(await masks()).toEqual(['__proto__']);
  });

  it('reports a failed save, and keeps the list as it was', async () => {
    const { trestle, command, masks } = await scene({ entries: ['a!*@* o'] });
    trestle.running.core.database.pragma('query_only = ON');
    for (const line of ['setacc #c b!*@* o', 'delacc #c 1'])
      expect(await command(line)).toEqual([expect.stringMatching(/could not be saved/)]);
    expect(await masks()).toEqual(['a!*@*']);
  });
});

describe('a network that is gone from the config', () => {
  async function withoutFar(grants = ['*']) {
    const started = await scene();
    const { trestle, config, command } = started;
    for (const entry of ['far#Old a!*@* o', 'far#Old b!*@* v', 'far#other c!*@* v']) await command(`setacc ${entry}`);
    Object.assign(config, { servers: { net: config.servers.net }, permissions: { 'oscar!*@*': grants } });
    await trestle.rehash();
    expect([...trestle.networks.keys()]).toEqual(['net']);
    return started;
  }

  it('has its lists shown and removed', async () => {
    const { trestle, command, logs } = await withoutFar();
    expect(await command('delacc far#old 1')).toEqual(['Done. Removed from far#old: a!*@*']);
    expect(await command('listacc far#old')).toContain('[1] b!*@* +v');
    expect(await command('clearacc far#old')).toEqual(['Done. far#old has no entries now.']);
    expect(logs.map(({ msg }) => msg)).toContainEqual(expect.stringMatching(/used clearacc far#old: done$/));
    await trestle.reloadPlugin('automode');
    expect(await command('listacc far#old')).toEqual(['Error: far#old has no access entries.']);
    expect(await command('listacc far#other')).toContain('[1] c!*@* +v');
  });

  it('takes no new entries, and is no network once its lists are gone', async () => {
    const { command } = await withoutFar();
    expect(await command('setacc far#old d!*@* o')).toEqual(['Error: There is no network far.']);
    for (const channel of ['#old', '#other']) await command(`clearacc far${channel}`);
    expect(await command('clearacc far#old')).toEqual(['Error: There is no network far.']);
  });

  it('is told apart from a network whose name differs only in case', async () => {
    const { trestle, config, hubs, command } = await withoutFar();
    hubs.FAR = hubs.far;
    config.servers = { ...config.servers, FAR: config.servers.net };
    await trestle.rehash();
    expect(await command('clearacc Far#old')).toEqual(['Error: FAR#old has no access entries.']);
    expect(await command('clearacc far#old')).toEqual(['Done. far#old has no entries now.']);
  });

  it('needs the permission for another network', async () => {
    const { command } = await withoutFar(['automode.clear']);
    expect(await command('clearacc far#old')).toEqual([expect.stringMatching(/^Error: .*automode\.remoteclear/)]);
  });
});

describe('permissions', () => {
  const relay = definePlugin({
    name: 'relay',
    setup: (plugin) =>
      void plugin.provide(defineApi('relay'), { clonesOf: () => [], owns: (_irc, channel) => channel === '#c' }),
  });

  it.each([
    [['automode.manage'], 'setacc #c a!*@* o', /^Done/],
    [['automode.manage.*'], 'setacc #c a!*@* o', /^Done/],
    [['automode.manage.#C'], 'setacc #c a!*@* o', /^Done/],
    [['automode.manage.#other'], 'setacc #c a!*@* o', /Relay is not loaded.*automode\.manage\.#c/],
    [['automode.manage'], 'setacc far#c a!*@* o', /automode\.remotemanage/],
    [['automode.remotemanage.#c'], 'setacc far#c a!*@* o', /^Done/],
    [['automode.manage'], 'clearacc #c', /automode\.clear/],
    [[], 'listacc #c', /no access entries/],
    [[], 'listacc far#c', /automode\.remotelist/],
    [[], 'save', /automode\.savedb/],
    [['automode.savedb'], 'save', /^Done/],
  ])('an oper with %j: %s', async (grants, line, reply) => {
    expect(await (await scene({ grants })).command(line)).toEqual([expect.stringMatching(reply)]);
  });

  it('lets an oper edit only the relay channels of their own network', async () => {
    const { command } = await scene({ grants: [], plugins: [relay] });
    expect(await command('setacc #c a!*@* o')).toEqual([expect.stringMatching(/^Done/)]);
    expect(await command('setacc #leaf a!*@* o')).toEqual([expect.stringMatching(/does not own a relay of #leaf/)]);
  });
});

it('narrows a long list without losing an entry that matches', async () => {
  const { hub, irc } = await scene();
  const users = [
    hub.user('A[x', { host: 'a.b.example', realhost: 'r.b.example', ip: '192.0.2.1', account: 'A[x' }),
    hub.user('b', { host: 'user/b', ip: '2001:db8::1' }),
    hub.user('c', { host: '.example', ip: '192.0.3.1' }),
  ].map((uid) => irc.users.get(uid));
  const name = fc.constantFrom('*', 'a{X', 'b', '?', 'c*');
  const host = fc.constantFrom(
    '*',
    'A.b.example',
    '*.B.example',
    '*b.example',
    '*.*.example',
    '?.b.ex*',
    '*.2.1',
    '192.0.2.*',
    '192.0.2.1',
    '192.0.2.0/24',
    'user/b',
    '2001:db8:0::1',
    '2001:*',
    '*.example',
  );
  const hostmask = fc.tuple(name, name, host).map(([nick, ident, at]) => `${nick}!${ident}@${at}`);
  const mask = fc.oneof(
    hostmask,
    hostmask.map((inner) => `!${inner}`),
    fc.constantFrom('$account', '$account:a{x', '$account:*:net', '$account:A[X:net'),
  );
  fc.assert(
    fc.property(fc.array(mask, { minLength: 16, maxLength: 30 }), fc.constantFrom(...users), (masks, user) => {
      const entries = masks.map((text) => ({ mask: text }));
      const matching = (list) =>
        list
          .map((entry) => entry.mask)
          .filter((text) => irc.matchHost(text, user.uid))
          .sort();
      expect(matching(new EntryIndex().candidatesFor(entries, user, user.servicesAccount))).toEqual(matching(entries));
    }),
    { seed: 1, numRuns: 300 },
  );
});
