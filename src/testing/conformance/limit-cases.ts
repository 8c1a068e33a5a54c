import assert from 'node:assert/strict';
import { TrestleError } from '../../errors.ts';
import type { ModeChange } from '../../state/modes.ts';
import { readSupport } from '../replies.ts';
import { assertHas, type Cases } from './case-context.ts';

const PRINTABLE = Array.from({ length: 94 }, (_, i) => String.fromCharCode(0x21 + i));

const USUAL_MODES = {
  ...{ op: 'o', voice: 'v', ban: 'b', key: 'k', limit: 'l' },
  ...{ inviteonly: 'i', moderated: 'm', noextmsg: 'n', secret: 's', topiclock: 't' },
};

/** Names of the full length that together hold every allowed character. */
function namesWithAll(allowed: RegExp, length: number): string[] {
  const characters = PRINTABLE.filter((character) => allowed.test(character));
  const names: string[] = [];
  while (characters.length > 0) names.push(`x${characters.splice(0, length - 2).join('')}`.padEnd(length, 'x'));
  return names;
}

/** These cases check that the modes and limits which a module declares are those of the IRCd. */
export const limitCases: Cases = {
  async 'declares the modes, statuses and case mapping that clients are told'({ irc, alice }) {
    const told = (token: string) => readSupport(alice.received, token);
    const { statuses } = irc.channelModes;
    assert.equal(
      `(${statuses.map((mode) => mode.letter).join('')})${statuses.map((mode) => mode.prefix).join('')}`,
      told('PREFIX'),
    );
    assert.equal(irc.caseMapping, told('CASEMAPPING'));
    const groups = told('CHANMODES').split(',');
    assert.ok(groups.length >= 4, 'The IRCd tells its clients no CHANMODES');
    for (const [index, kind] of ['list', 'param', 'setParam', 'flag'].entries())
      for (const letter of groups[index] ?? '')
        assert.equal(`${letter} ${irc.channelModes.get(letter)?.kind}`, `${letter} ${kind}`);
  },

  async 'gives the modes that every IRCd has their usual names'({ irc }) {
    const letters = Object.keys(USUAL_MODES).map((name) => [name, irc.channelModes.get(name)?.letter]);
    assert.deepEqual(Object.fromEntries(letters), USUAL_MODES);
    assert.deepEqual([irc.userModes.get('oper')?.letter, irc.userModes.get('invisible')?.letter], ['o', 'i']);
  },

  async 'names may be as long, and hold such characters, as declared'(context) {
    const { limits } = context.irc;
    const wanted = [
      ...namesWithAll(limits.nickChars, limits.nickLength).map((nick) => ({ nick })),
      ...namesWithAll(limits.identChars, limits.identLength).map((ident) => ({ ident })),
      ...namesWithAll(limits.hostChars, limits.hostLength).map((host) => ({ host })),
      { realname: 'r'.repeat(limits.realnameLength) },
    ];
    for (const fields of wanted) {
      const { nick } = context.spawn(fields);
      await context.settle();
      assertHas(await context.alice.whois(nick), fields);
    }
  },

  async 'a channel name may hold such characters as declared'(context) {
    const { irc, alice, channel, bot } = context;
    const characters = [...PRINTABLE, '\x02', 'é'].filter((character) => irc.limits.channelChars.test(character));
    while (characters.length > 0) {
      const name = `${channel}${characters.splice(0, 20).join('')}x`;
      irc.proto.join(bot.uid, name);
      await context.settle();
      assert.ok(
        (await alice.whois(bot.nick))?.channels.some((shown) => shown.endsWith(name)),
        name,
      );
      irc.proto.part(bot.uid, name);
    }
  },

  async 'a nick with a meaning of its own is either refused or accepted by the IRCd'(context) {
    for (const nick of ['IRC', 'ircd', 'anonymous', 'AUTH']) {
      if (context.irc.limits.reservedNicks.includes(nick.toLowerCase())) {
        assert.throws(() => context.spawn({ nick }), TrestleError);
        continue;
      }
      context.spawn({ nick });
      await context.settle();
      assertHas(await context.alice.whois(nick), { nick });
    }
  },

  async 'a client of ours may change to any declared host'(context) {
    const { irc, bot } = context;
    for (const host of [...namesWithAll(irc.limits.hostChars, irc.limits.hostLength), 'user/1st']) {
      if (![...host].every((character) => irc.limits.hostChars.test(character))) continue;
      context.runOrSkip('changeOwnHost', () => irc.proto.updateClient(bot.uid, 'host', host));
      await context.settle();
      assertHas(await context.alice.whois(bot.nick), { host });
    }
  },

  async 'a change of host or ident is either refused or carried out'(context) {
    const { irc } = context;
    const { hostChars, hostLength, identChars, identLength } = irc.limits;
    const changes = [
      ...[...namesWithAll(hostChars, hostLength), 'user/1st', 'plain.example'].map((value) => ['host', value] as const),
      ...namesWithAll(identChars, identLength).map((value) => ['ident', value] as const),
    ];
    for (const user of [context.bot, context.user(await context.connectClient())]) {
      for (const [field, value] of changes) {
        try {
          irc.proto.updateClient(user.uid, field, value);
        } catch (error) {
          if (!(error instanceof TrestleError)) throw error;
        }
        await context.settle();
        assertHas(await context.alice.whois(user.nick), { [field]: user[field] });
      }
    }
  },

  async 'texts and arguments of the declared length arrive whole'(context) {
    const { irc, alice, bob, channel, bot } = context;
    const { keyLength, modeArgumentLength, kickLength, channelLength, nickLength, identLength, hostLength } =
      irc.limits;
    const key = 'k'.repeat(keyLength);
    const mask = `${'n'.repeat(nickLength - 1)}!${'i'.repeat(identLength)}@${'h'.repeat(hostLength)}`;
    irc.proto.mode(bot.uid, channel, [
      ['+key', key],
      ['+ban', mask.slice(0, modeArgumentLength)],
    ]);
    irc.proto.topic(bot.uid, channel, 't'.repeat(1000));
    irc.proto.away(bot.uid, 'a'.repeat(1000));
    irc.proto.kick(bot.uid, channel, bob.nick, 'k'.repeat(kickLength));
    await context.sees(alice, bot.nick, 'KICK', channel, bob.nick, 'k'.repeat(kickLength));
    const long = channel.padEnd(channelLength, 'c');
    irc.proto.join(bot.uid, long);
    await context.settle();
    assert.ok((await alice.whois(bot.nick))?.channels.some((name) => name.endsWith(long)));
  },

  async 'a long message arrives in pieces, with nothing lost'(context) {
    const { irc, alice, channel, bot } = context;
    irc.proto.message(bot.uid, channel, '☃'.repeat(600));
    await context.settle();
    assert.equal((await alice.sync()).join('').match(/☃/g)?.length, 600);
  },

  async '200 members and 30 bans go out at once'(context) {
    const { irc, alice, channel } = context;
    const members = Array.from({ length: 200 }, (_, i) => [i % 2 ? 'v' : '', context.spawn().uid] as const);
    const bans = (stem: string) =>
      Array.from({ length: 15 }, (_, i): ModeChange => ['+ban', `*!*@${stem.repeat(8)}${i}.example`]);
    irc.proto.sjoin(irc.sid, channel, members, { modes: bans('burst') });
    irc.proto.mode(irc.sid, channel, bans('modes'));
    await context.settle();
    assert.equal(Object.keys(await alice.names(channel)).length, 203);
    assert.equal((await alice.list(channel, 'b')).length, 30);
  },
};
