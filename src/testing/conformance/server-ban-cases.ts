import assert from 'node:assert/strict';
import type { Feature } from '../../network/irc.ts';
import type { ServerBanTarget } from '../../network/operations/operations.ts';
import type { ServerBanKey } from '../../state/server-bans.ts';
import type { TestClient } from '../client.ts';
import { assertHas, type CaseContext, type Cases } from './case-context.ts';
import { withSecondLink } from './second-link.ts';

const DAY = 86_400;
const reason = 'Not you';

/** Sets a ban, which must then be listed and reported. */
async function ban(context: CaseContext, feature: Feature, target: ServerBanTarget, key: ServerBanKey): Promise<void> {
  const { irc, bot } = context;
  context.runOrSkip(feature, () => irc.proto.setServerBan(bot.uid, { ...target, duration: DAY, reason }));
  const { args, source } = await context.hook('SERVER_BAN', ({ mask }) => mask === key.mask);
  assertHas({ ...args, source }, { ...key, reason, source: bot.uid, expires: args.setAt + DAY });
  assertHas(irc.serverBans.get(key.type, key.mask), { reason });
  await context.settle();
}

async function lift(context: CaseContext, target: ServerBanTarget | ServerBanKey, key: ServerBanKey): Promise<void> {
  const { irc } = context;
  context.runOrSkip('removeServerBan', () => irc.proto.removeServerBan(irc.sid, target));
  assertHas((await context.hook('SERVER_UNBAN', ({ mask }) => mask === key.mask)).args, { ...key, expired: false });
  assert.equal(irc.serverBans.get(key.type, key.mask), undefined);
  await context.settle();
}

async function canTake(client: TestClient, nick: string): Promise<boolean> {
  await client.request(`NICK ${nick}`);
  return client.nick === nick;
}

/** IRCds differ in the letter under which STATS lists address bans. P10 keeps a lifted one there, marked `-`. */
async function listsAddress({ oper }: CaseContext, address: string): Promise<boolean> {
  for (const letter of 'ZGdD')
    if (
      (await oper.request(`STATS ${letter}`)).some(
        ({ text, params }) => text.includes(address) && !params.includes('-'),
      )
    )
      return true;
  return false;
}

function skipUnlessListed(context: CaseContext): void {
  if (!context.irc.supports('removeServerBan')) context.skip('it does not support removeServerBan');
}

export const serverBanCases: Cases = {
  async 'on a host, set and lifted twice in a row'(context) {
    const host = '127.0.0.81';
    const key = { type: 'host', mask: `*@${host}` } as const;
    skipUnlessListed(context);
    for (const target of [{ host }, key]) {
      await ban(context, 'setServerBan', { host }, key);
      await assert.rejects(context.connectClient({ localAddress: host }));
      await lift(context, target, key);
    }
    await context.connectClient({ localAddress: host });
  },

  async 'on an address'(context) {
    const key = { type: 'address', mask: '192.0.2.0/24' } as const;
    await ban(context, 'addressBans', { address: key.mask }, key);
    assert.equal(await listsAddress(context, key.mask), true);
    await lift(context, { address: key.mask }, key);
    assert.equal(await listsAddress(context, key.mask), false);
  },

  async 'on a nick'(context) {
    const key = { type: 'nick', mask: 'Taboo*' } as const;
    await ban(context, 'nickBans', { nick: key.mask }, key);
    const guest = await context.connectClient();
    assert.equal(await canTake(guest, 'taboo1'), false);
    await lift(context, { nick: key.mask }, key);
    assert.equal(await canTake(guest, 'taboo1'), true);
  },

  async 'holdNick and releaseNick'(context) {
    const { irc, bot } = context;
    context.runOrSkip('holdNick', () => irc.proto.holdNick(bot.uid, 'Kept', 600));
    assertHas((await context.hook('SERVER_BAN')).args, { type: 'hold', mask: 'Kept' });
    const guest = await context.connectClient();
    assert.equal(await canTake(guest, 'Kept'), false);
    irc.proto.releaseNick(bot.uid, 'Kept');
    assertHas((await context.hook('SERVER_UNBAN')).args, { type: 'hold', mask: 'Kept' });
    await context.settle();
    assert.equal(await canTake(guest, 'Kept'), true);
  },

  async 'of each type, set, changed and lifted by other services'(context) {
    skipUnlessListed(context);
    const targets: [Feature, ServerBanTarget, ServerBanKey][] = [
      ['setServerBan', { user: 'x*', host: '*.bad.test' }, { type: 'host', mask: 'x*@*.bad.test' }],
      ['addressBans', { address: '198.51.100.7' }, { type: 'address', mask: '198.51.100.7' }],
      ['nickBans', { nick: 'Theirs' }, { type: 'nick', mask: 'Theirs' }],
    ];
    await withSecondLink(context, async ({ irc: other }) => {
      for (const [, target, key] of targets.filter(([feature]) => other.supports(feature))) {
        for (const duration of [2 * DAY, DAY]) {
          other.proto.setServerBan(other.sid, { ...target, duration, reason });
          const { args } = await context.hook('SERVER_BAN', ({ mask }) => mask === key.mask);
          assertHas(args, { ...key, reason });
          assert.ok(args.expires > args.setAt, 'The ban has no expiry');
        }
        other.proto.removeServerBan(other.sid, target);
        await context.observer.until('the ban to go', () => !context.irc.serverBans.get(key.type, key.mask));
      }
    });
  },

  async 'in the burst of a new link'(context) {
    skipUnlessListed(context);
    if (context.hasGap('bansInBurst')) context.skip('a new link is not told of bans');
    const [kept, lifted] = [
      { type: 'host', mask: '*@kept.bad.test' },
      { type: 'host', mask: '*@lifted.bad.test' },
    ] as const;
    await ban(context, 'setServerBan', { host: 'kept.bad.test' }, kept);
    await ban(context, 'setServerBan', { host: 'lifted.bad.test' }, lifted);
    await lift(context, lifted, lifted);
    await withSecondLink(context, async ({ irc: { serverBans } }) => {
      assertHas(serverBans.matching({ ident: 'any', host: 'KEPT.bad.test' }), { ...kept, reason });
      assert.equal(serverBans.get(lifted.type, lifted.mask), undefined);
    });
    await lift(context, kept, kept);
  },
};
