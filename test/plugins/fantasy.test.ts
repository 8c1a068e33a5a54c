import { expect, it } from 'vitest';
import { startKit } from '../support/kit.ts';

const STATUS = ['You are not logged in.', 'You are not an oper.'];

async function scene(trestle = {}, automode = {}) {
  const kit = await startKit({
    plugins: ['fantasy', 'automode'],
    config: { trestle: { prefix: '!', channels: ['#chan'], ...trestle }, automode, permissions: { $ircop: ['*'] } },
  });
  const alice = await kit.network.connect('alice');
  await alice.join('#chan');
  await alice.sync();
  return { kit, alice };
}

it('answers a prefixed command in the channel, and help in private', async () => {
  const { alice } = await scene();
  await alice.say('#chan', '!STATUS');
  expect(await alice.sync()).toEqual(STATUS.map((text) => `:Trestle!trestle@services.test PRIVMSG #chan :${text}`));
  await alice.say('#chan', '!help status');
  expect((await alice.sync())[0]).toMatch(/ NOTICE alice :/);
});

it.each(['Trestle: status', 'trestle,status', '@Trestle status', 'Trestle:   status'])(
  'answers %j if told to',
  async (line) => {
    expect(await (await scene()).alice.ask('#chan', line)).toEqual([]);
    expect(await (await scene({ respond_to_nick: true })).alice.ask('#chan', line)).toEqual(STATUS);
  },
);

it('stays silent on what is no command', async () => {
  const { alice } = await scene({ respond_to_nick: true, joinmodes: 'o' });
  for (const line of ['! status', '!', '!nonsense', 'status', '@Trestles status', 'Trestle status', 'Trestle:'])
    await alice.say('#chan', line);
  await alice.notice('#chan', '!status');
  await alice.say('@#chan', '!status');
  expect(await alice.sync()).toEqual([]);
});

it('gives each bot its own prefix, where that bot is', async () => {
  const { kit, alice } = await scene({}, { prefix: '%' });
  expect(await alice.ask('#chan', '%listacc #chan')).toEqual([]);
  await kit.rehash({ automode: { prefix: '%', channels: ['#chan'] } });
  await alice.say('#chan', '%listacc #chan');
  await alice.expect(/^:ModeBot\S+ PRIVMSG #chan :Error: You need/);
});

it('answers once where services share a bot and a prefix', async () => {
  const { alice } = await scene({}, { prefix: '!', spawn_service: false });
  expect(await alice.ask('#chan', '!status')).toEqual(STATUS);
});

it('refuses a password in a channel', async () => {
  const { kit, alice } = await scene();
  expect(await alice.ask('#chan', '!identify a b')).toEqual([
    'Error: Send identify in a private message, not in a channel.',
  ]);
  expect(kit.logs.at(-1)).toMatchObject({ level: 'warn', msg: expect.stringMatching(/^Refused identify … to alice!/) });
});

it("ignores Trestle's own clients", async () => {
  const { kit, alice } = await scene();
  const { proto } = kit.network.irc;
  const { uid } = proto.spawnClient({ nick: 'clone' });
  proto.message(uid, '#chan', '!status');
  expect(await alice.sync()).toEqual([expect.stringMatching(/^:clone!/)]);
});
