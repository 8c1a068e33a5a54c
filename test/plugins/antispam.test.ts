import { expect, it } from 'vitest';
import { definePlugin } from '../../src/index.ts';
import { startKit } from '../support/kit.ts';

const filter = (keys = {}) => ({
  textfilter: { enabled: true, ...keys },
  textfilter_globs: ['*spam.test/x*', '*спам*'],
});

async function scene(antispam, options = {}) {
  /** The events that reach a plugin with Relay's priority. */
  const passed = [];
  const later = definePlugin({
    name: 'later',
    setup(plugin) {
      for (const name of ['PRIVMSG', 'NOTICE', 'PART', 'QUIT'])
        plugin.addHook(name, (_irc, _source, _name, { text }) => void passed.push(text));
    },
  });
  const kit = await startKit({
    plugins: [later, 'antispam'],
    networks: { net: options },
    config: { antispam: { channels: ['#chan'], ...antispam }, trestle: { channels: ['#other'] } },
  });
  const net = kit.network;
  const member = async (nick, fields = {}) => {
    const user = await net.connect(nick, { host: `${nick}.test`, ...fields });
    await user.join('#chan');
    return user;
  };
  const [chief, eve] = [await member('chief'), await member('eve')];
  return { kit, net, member, chief, eve, passed, bans: () => net.channel('#chan').list('ban') };
}

it('does nothing until enabled', async () => {
  const { eve, passed } = await scene({ textfilter_globs: ['*'] });
  await eve.say('#chan', 'spam');
  expect(passed).toEqual(['spam']);
});

it.each(['say', 'notice'])('bans, then kicks, and keeps the text of a %s from later plugins', async (verb) => {
  const { chief, eve, passed } = await scene(filter({ reason: 'No ads' }));
  await eve[verb]('#chan', 'hello');
  await eve[verb]('#chan', 'see SPAM.test/x');
  expect(passed).toEqual(['hello']);
  expect(chief.lines.slice(-2)).toEqual([
    expect.stringMatching(/^:AntiSpam!\S+ MODE #chan \+b \*!\*@eve.test$/),
    expect.stringMatching(/^:AntiSpam!\S+ KICK #chan eve :No ads$/),
  ]);
});

it('sees through formatting and look-alikes, unless told not to', async () => {
  const disguises = [
    '\x0304,12sp\x02am\x0f.\x04ff00aatest/x',
    'ѕрам․tеst⧸х',
    '𝐬𝐩𝐚𝐦．ｔｅｓｔ／ｘ',
    'sp\u200bám.te\u0301st/x',
  ];
  const strict = await scene(filter({ punishment: 'block' }));
  const lax = await scene({ ...filter({ punishment: 'block', munge_unicode: false }), strip_formatting: false });
  for (const { eve } of [strict, lax])
    for (const text of [...disguises, 'СПАМ', 'привет']) await eve.say('#chan', text);
  expect(strict.passed).toEqual(['привет']);
  expect(lax.passed).toEqual([...disguises, 'привет']);
  expect(strict.net.names('#chan')).toHaveProperty('eve');
});

it('spares opers, the exempt rank, our own clients and channels that it is not in', async () => {
  const { kit, net, member, chief, eve, passed, bans } = await scene(filter());
  await (await member('oscar', { oper: true })).say('#chan', 'spam.test/x');
  await eve.join('#other');
  await eve.say('#other', 'spam.test/x');
  net.irc.msg('#chan', 'spam.test/x');
  await chief.mode('#chan', '+h eve');
  await eve.say('#chan', 'spam.test/x');
  expect([passed.length, bans()]).toEqual([4, []]);
  await kit.rehash({ antispam: { ...filter(), channels: ['#chan'], exempt_level: 'op' } });
  await eve.say('@#chan', 'spam.test/x');
  expect([passed.length, bans()]).toEqual([4, ['*!*@eve.test']]);
});

it("uses a network's own globs, punishment and ban_style", async () => {
  const config = {
    antispam_textfilter_globs: ['local'],
    antispam_textfilter: { punishment: 'QUIET' },
    ban_style: '$nick!*@*',
  };
  const { member, eve, bans } = await scene(filter(), { config });
  await eve.say('#chan', 'local');
  await (await member('mal')).say('#chan', 'spam.test/x');
  expect(bans()).toEqual(['m:eve!*@*', 'm:mal!*@*']);
});

it('carries out the rest when one punishment is impossible', async () => {
  const { kit, eve, bans } = await scene(filter({ punishment: 'kill+quiet+ban' }), { extbans: [] });
  await eve.say('#chan', 'spam.test/x');
  expect([eve.online, bans(), kit.errors]).toEqual([false, ['*!*@eve.test'], []]);
});

it.each([
  [false, ['bot spam.test/x', 'clone spam.test/x']],
  ['services', ['clone spam.test/x']],
  ['all', []],
])('checks private messages by watch_pms: %s', async (watch_pms, expected) => {
  const { kit, net, eve, passed } = await scene(filter({ watch_pms }));
  net.irc.proto.spawnClient({ nick: 'clone' });
  await kit.settle();
  await eve.notice('Trestle', 'bot spam.test/x');
  await eve.notice('clone', 'clone spam.test/x');
  expect(passed).toEqual(expected);
});

it('punishes a long enough line that names enough different members', async () => {
  const { net, member, eve, passed, bans } = await scene({
    masshighlight: { enabled: true, min_nicks: 3, min_length: 20 },
  });
  for (const nick of ['ann', 'bob', 'cyd']) await member(nick);
  await net.connect('outsider');
  const harmless = ['ann bob cyd', 'ann ann ann ann ann bob bob', 'ann bob outsider and others'];
  for (const text of harmless) await eve.say('#chan', text);
  await eve.say('#chan', 'ANN, \x02bob\x02: cyd look at this');
  expect([passed, bans()]).toEqual([harmless, ['*!*@eve.test']]);
  expect(net.names('#chan')).not.toHaveProperty('eve');
});

it('replaces part and quit reasons for later plugins', async () => {
  const { kit, member, passed } = await scene({ partquit_globs: ['*ad*'], partquit: { quit_filter_message: 'Gone' } });
  await (await member('a')).part('#chan', 'an AD');
  await (await member('b')).part('#chan', 'bye');
  await (await member('c')).quit('an ad');
  await kit.rehash({ antispam: { partquit_globs: ['*ad*'], channels: ['#chan'], partquit: { watch_quits: false } } });
  await (await member('d')).quit('an ad');
  expect(passed).toEqual(['Reason filtered', 'bye', 'Gone', 'an ad']);
});

it('refuses an unknown punishment in the config', async () => {
  await expect(scene(filter({ punishment: 'kick+gline' }))).rejects.toThrow(/punishment.*joined by \+/);
});
