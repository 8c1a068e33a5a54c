import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { extbansByLetter } from '../../protocols/inspircd/modes.ts';
import { solanum } from '../../protocols/ts6/solanum.ts';
import { extbans as unrealExtbans } from '../../protocols/unreal/modes.ts';
import { banMatcher, findBan, formatBan, parseBan } from '../../src/index.ts';
import { Profile } from '../../src/state/profile.ts';
import { startKit } from '../support/kit.ts';

const LETTERS = 'ABCGNOQRSTUabcdjmnoprsuwz';
const { channelModes, userModes, ...solanumBans } = solanum({ config: {} }).declaration;
const DIALECTS = {
  inspircd3: { extbans: extbansByLetter(LETTERS, false), extbanSyntax: /^.:/, capabilities: ['exceptionsByAction'] },
  inspircd4: { extbans: extbansByLetter(LETTERS, true), extbanSyntax: /^!?[A-Za-z-]+:/, extbanNegation: '!' },
  unreal: { extbans: unrealExtbans(true), extbanSyntax: /^~/ },
  solanum: { ...solanumBans, channelModes },
};
const on = (dialect) => new Profile(DIALECTS[dialect]);

describe('a ban in the words of each IRCd', () => {
  const _ = undefined;
  it.each([
    ['unreal', '~time:10:*!pest@*', ['*!pest@*', '*!pest@*', '*!pest@*', '*!pest@*']],
    ['unreal', '~t:5:~q:~a:troll', ['m:R:troll', 'm:R:troll', '~quiet:~account:troll', _]],
    ['unreal', '~time:5:~forward:#out:~realname:spam*', ['r:spam*', 'r:spam*', '~realname:spam*', '$r:spam*']],
    ['unreal', '~account:0', ['U:*!*@*', 'U:*!*@*', '~account:0', '$~a']],
    ['unreal', '~account:*', ['R:*', 'R:*', '~account:*', '$a']],
    ['solanum', '*!pest@*$#other', ['*!pest@*', '*!pest@*', '*!pest@*', '*!pest@*']],
    ['solanum', '$~a$##login', ['U:*!*@*', 'U:*!*@*', '~account:0', '$~a']],
    ['solanum', '$a:0', ['R:0', 'R:0', _, '$a:0']],
    ['solanum', '$~r:human', [_, '!r:human', _, '$~r:human']],
    ['solanum', '$&:~a,m:*!*@web/*', ['U:*!*@web/*', 'U:*!*@web/*', _, '$g:*!*@web/*']],
    ['solanum', '$|:(a:x,&:(z,r:y))', [_, _, _, '$|:(a:x,&:(z,r:y))']],
    ['solanum', '$x:*!a@*#b', ['a:*!a@*+b', 'a:*!a@*+b', _, '$x:*!a@*#b']],
    ['solanum', 'R:nick!*@*', [_, _, 'R:nick!*@*', 'R:nick!*@*']],
    ['inspircd3', '*!*@host#other', ['*!*@host', '*!*@host', '*!*@host', '*!*@host']],
    ['inspircd3', 'm:*@host', ['m:*!*@host', 'm:*!*@host', '~quiet:*!*@host', _]],
    ['inspircd3', 'B:*!*@*', ['B:*!*@*', _, _, _]],
    ['inspircd4', 'B:*!*@*', [_, 'B:*!*@*', _, _]],
    ['inspircd4', 'd:#other:!R:*', ['U:*!*@*', 'U:*!*@*', '~account:0', '$~a']],
    ['inspircd4', '!m:R:*', ['m:U:*!*@*', 'm:U:*!*@*', '~quiet:~account:0', _]],
  ])('%s %s', (dialect, mask, expected) => {
    const ban = parseBan(on(dialect), mask);
    expect(Object.keys(DIALECTS).map((other) => formatBan(on(other), ban))).toEqual(expected);
  });

  it('keeps the timer and the forward apart', () => {
    expect(parseBan(on('unreal'), '~time:5:~forward:#out:a!b@c')).toEqual({
      condition: { kind: 'hostmask', mask: 'a!b@c' },
      minutes: 5,
      forward: '#out',
    });
  });

  it.each(['~odd:x', '~time:5', '~time:5:', '~quiet:~quiet:a!b@c', '~quiet:nick', `${'~time:1:'.repeat(20)}a!b@c`])(
    'is not made of %s',
    (mask) => expect(parseBan(on('unreal'), mask)).toBeUndefined(),
  );

  it('means the same wherever it can be written, whatever the mask', () => {
    const pieces = '$ ~ ! : , ( ) \\ # + & | a m U R r x 0 * a!b@c time 5 quiet account'.split(' ');
    const masks = fc.array(fc.constantFrom(...pieces), { maxLength: 10 }).map((some) => some.join(''));
    const profiles = Object.keys(DIALECTS).map(on);
    const property = fc.property(
      masks,
      fc.constantFrom(...profiles),
      fc.constantFrom(...profiles),
      (mask, from, to) => {
        const ban = parseBan(from, mask);
        const written = ban && formatBan(to, ban);
        if (written) expect(parseBan(to, written)).toEqual({ action: ban.action, condition: ban.condition });
      },
    );
    fc.assert(property, { seed: 1, numRuns: 2000 });
  });
});

describe('matching', () => {
  async function scene(dialect) {
    const { networks } = await startKit({ networks: { net: DIALECTS[dialect], far: {} } });
    const { net, far } = networks;
    const details = { ident: 'id', host: 'shown.example', ip: '192.0.2.7', realname: 'Ann Smith' };
    const [ann, stranger] = [await net.connect('ann', details), await far.connect('ann', details)];
    for (const user of [ann, stranger]) await Promise.all([user.join('#chat'), user.join('#staff')]);
    const matches = (mask, user = net.irc.findUser('ann'), aliases = []) =>
      banMatcher(net.irc, user, aliases)(parseBan(net.irc, mask));
    const find = (action) => findBan(net.irc, net.irc.channels.get('#chat'), net.irc.findUser('ann'), action);
    return { net, far, ann, matches, find };
  }

  it('tests hosts, ranges, accounts, real names and combinations', async () => {
    const { ann, matches } = await scene('solanum');
    const masks = ['ANN!*@*', '*!*@192.0.2.0/24', '$~a', '$r:ann_smith', '$g:*!id@*', '$c:#st*', '$|:a,m:ann!*@*'];
    const others = ['*!*@192.0.3.0/24', '*!*@192.0.2.0/99', '$a', '$a:*', '$z', '$o', '$&:~a,r:bob', '$c:#none'];
    expect([...masks, ...others].filter((mask) => matches(mask))).toEqual(masks);
    await ann.setAccount('Ann');
    expect(['$~a', '$a', '$a:a?n', '$g:*!id@*'].filter((mask) => matches(mask))).toEqual(['$a', '$a:a?n']);
  });

  it.each([
    ['10.1.0.0/16', '10.1.2.3', true],
    ['10.1.0.0/16', '10.2.2.3', false],
    ['10.0.0.0/8', '11.0.0.1', false],
    ['10.0.0.0/7', '11.0.0.1', true],
    ['10.1.0.0/16', '::FFFF:a01:203', true],
    ['2001:db8::/32', '2001:db8::1', true],
  ])('says whether the range %s holds %s', async (range, ip, holds) => {
    const { matches } = await scene('solanum');
    expect(matches(`*!*@${range}`, undefined, [{ nick: 'ann', ident: 'id', host: 'shown.example', ip }])).toBe(holds);
  });

  it("tries aliases, and does not take another network's channel for its own", async () => {
    const { far, matches } = await scene('inspircd4');
    const stranger = far.irc.findUser('ann');
    expect([matches('j:@#staff'), matches('j:@#staff', stranger), matches('!j:#staff', stranger)]).toEqual([
      true,
      false,
      true,
    ]);
    const alias = { nick: 'ann/far', ident: 'x', host: 'y' };
    expect([matches('*/far!*@*', stranger), matches('*/far!*@*', stranger, [alias])]).toEqual([false, true]);
  });

  it("finds a quiet, and follows another channel's list only one step", async () => {
    const { ann, find } = await scene('solanum');
    await ann.mode('#chat', '+qb ann!*@* $j:#staff');
    await ann.mode('#staff', '+b $j:#chat');
    expect([find(), find('quiet')]).toEqual([undefined, 'ann!*@*']);
    await ann.mode('#staff', '+b *!id@*');
    expect(find()).toBe('$j:#staff');
    await ann.mode('#chat', '+e *!*@shown.example');
    expect([find(), find('quiet')]).toEqual([undefined, undefined]);
  });

  it('lifts a mute on InspIRCd only for an exception from mutes', async () => {
    const { ann, find } = await scene('inspircd3');
    await ann.mode('#chat', '+be m:*!*@* ann!*@*');
    expect(find('quiet')).toBe('m:*!*@*');
    await ann.mode('#chat', '+e m:ann!*@*');
    expect(find('quiet')).toBeUndefined();
  });
});
