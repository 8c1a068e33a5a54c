import { expect, onTestFinished } from 'vitest';
import relay from '../../../plugins/relay/index.ts';
import { startKit } from '../../support/kit.ts';

/** In the manner of Solanum: no halfop, a quiet list, `$` bans, and no slash in nicks. */
export const TS6 = {
  channelModes: [
    { name: 'op', letter: 'o', kind: 'status', prefix: '@' },
    { name: 'voice', letter: 'v', kind: 'status', prefix: '+' },
    ...Object.entries({ ban: 'b', quiet: 'q', banexception: 'e' }).map(([name, letter]) => ({
      name,
      letter,
      kind: 'list',
    })),
    { name: 'key', letter: 'k', kind: 'param' },
    ...Object.entries({ limit: 'l', redirect: 'f', joinflood: 'j' }).map(([name, letter]) => ({
      name,
      letter,
      kind: 'setParam',
    })),
    ...Object.entries({ moderated: 'm', noextmsg: 'n', topiclock: 't', secret: 's', regonly: 'r', permanent: 'P' }).map(
      ([name, letter]) => ({ name, letter, kind: 'flag' }),
    ),
  ],
  extbans: [
    { name: 'ban_account', forms: ['$a:'] },
    { name: 'ban_all_registered', forms: ['$a'] },
  ],
  extbanSyntax: /^\$/,
  limits: { nickChars: /[A-}0-9-]/, nickLength: 16, hostChars: /[A-Za-z0-9.:-]/ },
  without: ['tags', 'hideoper'],
};

/** Networks `a`, `b` and `c`, each with an oper: ann, bob and cat. No test may log an error. */
export async function networks({ a = {}, b = {}, c = {}, config = {}, plugins = [] } = {}) {
  const kit = await startKit({
    networks: { a, b, c },
    plugins: [relay, ...plugins],
    config: { permissions: { 'root!*@*': ['*'] }, ...config },
  });
  onTestFinished(() => expect(kit.errors.filter((error) => !/^Link (lost|failed)/.test(error))).toEqual([]));
  const { networks } = kit;
  const [ann, bob, cat] = await Promise.all(
    Object.entries({ a: 'ann', b: 'bob', c: 'cat' }).map(([name, nick]) =>
      networks[name].connect(nick, { oper: true }),
    ),
  );
  const root = await networks.a.connect('root');
  return { kit, ...networks, ann, bob, cat, root };
}

export const order = (user, line) => user.ask('Trestle', line);

export async function done(user, line) {
  expect((await order(user, line)).at(-1)).toMatch(/^Done/);
}

/** `a#chat`, claimed, is linked as `b#chat` and `c#other`. ann is its op; bob and cat have no status. */
export async function linked(options) {
  const scene = await networks(options);
  const { kit, ann, bob, cat } = scene;
  await ann.join('#chat');
  await kit.advance(5);
  await Promise.all([bob.join('#chat'), cat.join('#other')]);
  await done(ann, 'create #chat');
  await done(bob, 'link a #chat');
  await done(cat, 'link a #chat #other');
  await kit.advance(60);
  await Promise.all([ann, bob, cat].map((user) => user.sync()));

  /** A new user in the shared channel. */
  async function member(network, nick, details) {
    const user = await network.connect(nick, details);
    await user.join(network.name === 'c' ? '#other' : '#chat');
    return user;
  }
  const everywhere = (read) =>
    [scene.a.channel('#chat'), scene.b.channel('#chat'), scene.c.channel('#other')].map(read);
  return { ...scene, member, everywhere };
}

export const modesOf = (channel) =>
  [...channel.modes]
    .map(([letter, argument]) => letter + (argument ? `=${argument}` : ''))
    .sort()
    .join(' ');

/** A user's new lines, with each sender's nick alone. */
export const seen = async (user) =>
  (await user.sync()).map((line) => line.replace(/^:([^! ]+)\S*/, '$1').replaceAll('\x02', ''));
