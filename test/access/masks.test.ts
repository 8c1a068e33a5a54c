import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { definePlugin } from '../../src/index.ts';
import { matchGlob } from '../../src/masks/glob.ts';
import { Masks } from '../../src/masks/masks.ts';
import { scripted, TS } from '../support/scripted-uplink.ts';

describe('globs', () => {
  it('agrees with a regular expression in which only * and ? are special', () => {
    const text = (...units) =>
      fc.string({ unit: fc.constantFrom('a', 'b', '.', '[', '\\', '/', '😀', ...units), maxLength: 7 });
    fc.assert(
      fc.property(text('*', '*', '?'), text(), (glob, subject) => {
        const pattern = glob
          .replace(/[.[\\/]/g, '\\$&')
          .replaceAll('?', '.')
          .replaceAll('*', '.*');
        expect(matchGlob(glob, subject)).toBe(new RegExp(`^${pattern}$`, 'u').test(subject));
      }),
      { seed: 1, numRuns: 5000 },
    );
  });

  it('finishes on a pattern that makes a backtracking matcher run for ages', () => {
    expect(matchGlob(`${'*a'.repeat(200)}*b`, 'a'.repeat(500))).toBe(false);
  });
});

const FINGERPRINT = 'ab'.repeat(32);

async function population(options) {
  const scene = await scripted({ networks: { net: {}, far: {} }, ...options });
  const { hub, hubs, irc } = scene;
  await hub.say(':1HB SERVER leaf.test 2LF :leaf');
  const alice = hub.user('alice', {
    host: 'cloak.example',
    realhost: 'home.isp.example',
    ip: '192.0.2.7',
    account: 'Al[ce',
    realname: 'Alice: L',
  });
  const oscar = hub.user('oscar', { sid: '2LF', ip: '2001:db8::5', oper: 'Net Admin' });
  await hub.say(
    `:1HB FJOIN #c ${TS} + :v,${alice} o,${oscar}`,
    `:1HB METADATA ${oscar} ssl_cert :vtrse ${FINGERPRINT} dn issuer`,
    `:${alice} MODE ${alice} +i`,
  );
  irc.proto.spawnClient({
    nick: 'clone',
    origin: { network: 'far', uid: hubs.far.user('remote', { account: 'al[ce' }) },
  });
  const matching = (mask) =>
    [...irc.users.values()]
      .filter(({ uid }) => irc.matchHost(mask, uid))
      .map(({ nick }) => nick)
      .join(' ');
  return { ...scene, matching };
}

describe('masks', () => {
  it.each([
    ['*!*@cloak.example', 'alice'],
    ['ALICE!*@*.isp.example', 'alice'],
    ['*!*@192.0.2.?', 'alice'],
    ['*!*@192.0.2.0/24', 'alice'],
    ['bob!*@192.0.2.0/24', ''],
    ['*!*@192.0.3.0/24', ''],
    ['*!*@2001:db8::/32', 'oscar'],
    ['*!*@2001:0db8:0::5', 'oscar'],
    ['*!*@cloak', ''],
    ['!*!*@services.test', 'alice oscar'],
    ['$account', 'alice clone'],
    ['$account:al{ce', 'alice'],
    ['$account:al[ce:far', 'clone'],
    ['$account:*:net', 'alice'],
    ['$ircop', 'Trestle oscar'],
    ['$ircop:*admin', 'oscar'],
    ['$server:leaf.*', 'oscar'],
    ['$server:1HB', 'alice'],
    ['$channel:#C', 'alice oscar'],
    ['$channel:#c:op', 'oscar'],
    ['$channel:#c:voice', 'alice'],
    ['$channel:#nowhere:op', ''],
    ['$pylinkacc', ''],
    ['$network:far', 'clone'],
    ['$realname:alice:?l', 'alice'],
    ['$service', 'Trestle'],
    ['$service:pylink', 'Trestle'],
    ['$tls', 'oscar'],
    [`$certfp:${FINGERPRINT.toUpperCase()}`, 'oscar'],
    ['$umode:bot', 'Trestle'],
    ['$umode:+i', 'Trestle alice'],
    ['$and:($channel:#c+!$ircop)', 'alice'],
    ['$and:(!$service+!$and:($account+$network:net))', 'oscar clone'],
  ])('%s matches: %s', async (mask, nicks) => {
    expect((await population()).matching(mask)).toBe(nicks);
  });

  const MALFORMED = [
    ...[
      '',
      '*',
      '*@host',
      'a!b',
      'a!b@c@d',
      '*!*@192.0.2.0/33',
      '$',
      '$nope',
      '$server',
      '$channel:c',
      '$channel:#c:boss',
      '$account:a*',
    ],
    ...[
      '$account:',
      '$and:$ircop',
      '$and:($ircop+)',
      '$and:($ircop+$nope)',
      '$and:(($ircop)',
      '$certfp:xyz',
      '$tls:yes',
      '!$ircop:',
    ],
    `${'$and:('.repeat(10)}$ircop${')'.repeat(10)}`,
    `*!*@${'x'.repeat(600)}`,
  ];

  it('refuses a mask that does not parse, and matches nobody with it, negated or not', async () => {
    const { matching } = await population();
    for (const mask of MALFORMED) {
      expect(() => new Masks(() => undefined).parse(mask), mask).toThrow(/not a valid mask|at most/);
      expect([matching(mask), matching(`!${mask}`)], mask).toEqual(['', '']);
    }
  });

  it("has a plugin's type for as long as the plugin is loaded", async () => {
    const types = definePlugin({
      name: 'types',
      setup: (plugin) => void plugin.addMaskType('long', (length) => (_irc, user) => user.nick.length > Number(length)),
    });
    const { matching, trestle } = await population({ plugins: [types] });
    expect([matching('$long:5'), matching('!$long:5')]).toEqual(['Trestle', 'alice oscar clone']);
    await trestle.unloadPlugin('types');
    expect([matching('$long:5'), matching('!$long:5')]).toEqual(['', '']);
  });
});
