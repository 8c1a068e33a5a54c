import assert from 'node:assert/strict';
import { TrestleError } from '../../errors.ts';
import type { ModeChange } from '../../state/modes.ts';
import { readSupport } from '../replies.ts';
import { assertHas, type Cases } from './scene.ts';

const PRINTABLE = Array.from({ length: 94 }, (_, i) => String.fromCharCode(0x21 + i));

/** Names of the full length that together hold every allowed character. */
function namesWithAll(allowed: RegExp, length: number): string[] {
  const characters = PRINTABLE.filter((character) => allowed.test(character));
  const names: string[] = [];
  while (characters.length > 0) names.push(`x${characters.splice(0, length - 2).join('')}`.padEnd(length, 'x'));
  return names;
}

/** What a module declares must be what the IRCd does. */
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
    for (const [index, kind] of ['list', 'param', 'setParam', 'flag'].entries())
      for (const letter of groups[index] ?? '')
        assert.equal(`${letter} ${irc.channelModes.get(letter)?.kind}`, `${letter} ${kind}`);
  },

  async 'names may be as long, and hold such characters, as declared'(scene) {
    const { limits } = scene.irc;
    const wanted = [
      ...namesWithAll(limits.nickChars, limits.nickLength).map((nick) => ({ nick })),
      ...namesWithAll(limits.identChars, limits.identLength).map((ident) => ({ ident })),
      ...namesWithAll(limits.hostChars, limits.hostLength).map((host) => ({ host })),
      { realname: 'r'.repeat(limits.realnameLength) },
    ];
    for (const fields of wanted) {
      const { nick } = scene.spawn(fields);
      await scene.settle();
      assertHas(await scene.alice.whois(nick), fields);
    }
  },

  async 'a channel name may hold such characters as declared'(scene) {
    const { irc, alice, channel, bot } = scene;
    const characters = [...PRINTABLE, '\x02', 'é'].filter((character) => irc.limits.channelChars.test(character));
    while (characters.length > 0) {
      const name = `${channel}${characters.splice(0, 20).join('')}x`;
      irc.proto.join(bot.uid, name);
      await scene.settle();
      assert.ok(
        (await alice.whois(bot.nick))?.channels.some((shown) => shown.endsWith(name)),
        name,
      );
      irc.proto.part(bot.uid, name);
    }
  },

  async 'a nick with a meaning of its own is either refused or accepted by the IRCd'(scene) {
    for (const nick of ['IRC', 'ircd', 'anonymous', 'AUTH']) {
      if (scene.irc.limits.reservedNicks.includes(nick.toLowerCase())) {
        assert.throws(() => scene.spawn({ nick }), TrestleError);
        continue;
      }
      scene.spawn({ nick });
      await scene.settle();
      assertHas(await scene.alice.whois(nick), { nick });
    }
  },

  async 'a client of ours may change to any declared host'(scene) {
    const { irc, bot } = scene;
    for (const host of [...namesWithAll(irc.limits.hostChars, irc.limits.hostLength), 'user/1st']) {
      if (![...host].every((character) => irc.limits.hostChars.test(character))) continue;
      scene.attempt('changeOwnHost', () => irc.proto.updateClient(bot.uid, 'host', host));
      await scene.settle();
      assertHas(await scene.alice.whois(bot.nick), { host });
    }
  },

  async 'a change of host or ident is either refused or carried out'(scene) {
    const { irc } = scene;
    const { hostChars, hostLength, identChars, identLength } = irc.limits;
    const changes = [
      ...[...namesWithAll(hostChars, hostLength), 'user/1st', 'plain.example'].map((value) => ['host', value] as const),
      ...namesWithAll(identChars, identLength).map((value) => ['ident', value] as const),
    ];
    for (const user of [scene.bot, scene.user(await scene.guest())]) {
      for (const [field, value] of changes) {
        try {
          irc.proto.updateClient(user.uid, field, value);
        } catch (error) {
          if (!(error instanceof TrestleError)) throw error;
        }
        await scene.settle();
        assertHas(await scene.alice.whois(user.nick), { [field]: user[field] });
      }
    }
  },

  async 'texts and arguments of the declared length arrive whole'(scene) {
    const { irc, alice, bob, channel, bot } = scene;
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
    await scene.sees(alice, bot.nick, 'KICK', channel, bob.nick, 'k'.repeat(kickLength));
    const long = channel.padEnd(channelLength, 'c');
    irc.proto.join(bot.uid, long);
    await scene.settle();
    assert.ok((await alice.whois(bot.nick))?.channels.some((name) => name.endsWith(long)));
  },

  async 'a long message arrives in pieces, with nothing lost'(scene) {
    const { irc, alice, channel, bot } = scene;
    irc.proto.message(bot.uid, channel, '☃'.repeat(600));
    await scene.settle();
    assert.equal((await alice.sync()).join('').match(/☃/g)?.length, 600);
  },

  async '200 members and 30 bans go out at once'(scene) {
    const { irc, alice, channel } = scene;
    const members = Array.from({ length: 200 }, (_, i) => [i % 2 ? 'v' : '', scene.spawn().uid] as const);
    const bans = (stem: string) =>
      Array.from({ length: 15 }, (_, i): ModeChange => ['+ban', `*!*@${stem.repeat(8)}${i}.example`]);
    irc.proto.sjoin(irc.sid, channel, members, { modes: bans('burst') });
    irc.proto.mode(irc.sid, channel, bans('modes'));
    await scene.settle();
    assert.equal(Object.keys(await alice.names(channel)).length, 203);
    assert.equal((await alice.list(channel, 'b')).length, 30);
  },
};
