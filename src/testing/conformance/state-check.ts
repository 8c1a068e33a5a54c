import assert from 'node:assert/strict';
import type { Irc } from '../../network/irc.ts';
import type { Channel } from '../../state/views.ts';
import type { TestClient } from '../client.ts';
import { findReply } from '../replies.ts';
import type { CaseContext } from './case-context.ts';

const MASK_LISTS = ['ban', 'banexception', 'invex', 'quiet'];
const WHOIS_BATCH_SIZE = 10;

async function compareServers({ irc, oper }: CaseContext): Promise<void> {
  const listed = (await oper.request('LINKS')).filter(({ command }) => command === '364');
  assert.deepEqual(
    Array.from(irc.servers.values(), ({ name }) => name).sort(),
    listed.map(({ params }) => params[1]).sort(),
  );
}

async function compareUser(context: CaseContext, nick: string): Promise<void> {
  const { irc, oper } = context;
  const user = irc.findUser(nick);
  const whois = await oper.whois(nick);
  assert.deepEqual(
    user && [user.hostmask, user.realname, user.server.name, user.servicesAccount, context.remoteAwayText(user.away)],
    whois
      ? [
          `${whois.nick}!${whois.ident}@${whois.host}`,
          whois.realname,
          whois.server,
          whois.account ?? '',
          context.remoteAwayText(whois.away ?? ''),
        ]
      : undefined,
  );
}

/** Also finds a channel that Trestle has missed altogether. Opers are compared here, as services may pass for one. */
async function compareClient(context: CaseContext, client: TestClient): Promise<void> {
  const { irc } = context;
  const whois = await client.whois(client.nick);
  const symbols = irc.channelModes.statuses.map(({ prefix }) => prefix).join('');
  const shown = (whois?.channels ?? []).map((entry) =>
    entry.slice([...entry].findIndex((char) => !symbols.includes(char))),
  );
  const { nick, isOper, channels } = context.user(client);
  assert.deepEqual(
    { nick, isOper, channels: Array.from(channels, ({ name }) => irc.toLower(name)).sort() },
    { nick, isOper: whois?.oper, channels: shown.map((name) => irc.toLower(name)).sort() },
  );
}

async function compareChannel(irc: Irc, channel: Channel, member: TestClient): Promise<void> {
  const { name } = channel;
  const symbols = (status: string) => Array.from(status, (letter) => irc.channelModes.get(letter)?.prefix).join('');
  const [modeReply, members, modes, topic] = await Promise.all([
    member.request(`MODE ${name}`),
    member.names(name),
    member.modes(name),
    member.topic(name),
  ]);
  const isOp = channel.hasRank(irc.findUser(member.nick)?.uid ?? '', 'op');
  const created = channel.ts === 0 ? undefined : findReply(modeReply, '329')?.params[2];
  // Some IRCds show the key to ops alone.
  if (!isOp && modes.k === '*') modes.k = channel.modeArgument('key') ?? '*';
  assert.deepEqual(
    {
      members: Object.fromEntries(
        Array.from(channel.members, ([uid, status]) => [irc.users.get(uid)?.nick, symbols(status)]),
      ),
      modes: Object.fromEntries(Array.from(channel.modes, ([letter, argument]) => [letter, argument ?? true])),
      topic: channel.topic,
      ts: created && String(channel.ts),
    },
    { members, modes, topic: topic ?? '', ts: created },
  );
  // Only an op may read the lists other than the bans.
  const lists = (isOp ? MASK_LISTS : ['ban']).flatMap((list) => irc.channelModes.get(list)?.letter ?? []);
  assert.deepEqual(
    lists.map((letter) => channel.list(letter).sort()),
    await Promise.all(lists.map(async (letter) => (await member.list(name, letter)).sort())),
  );
}

/** Asserts that Trestle's state equals what the IRCd tells its clients. */
export async function assertStateMatches(context: CaseContext): Promise<void> {
  await context.settle();
  const { irc, clients } = context;
  const nicks = [...new Set([...context.nicks, ...Array.from(irc.users.values(), ({ nick }) => nick)])];
  await compareServers(context);
  for (let at = 0; at < nicks.length; at += WHOIS_BATCH_SIZE)
    await Promise.all(nicks.slice(at, at + WHOIS_BATCH_SIZE).map((nick) => compareUser(context, nick)));
  const online = clients.filter(({ nick }) => irc.findUser(nick));
  await Promise.all(online.map((client) => compareClient(context, client)));
  for (const channel of irc.channels.values()) {
    const member = clients.find(({ nick }) => channel.members.has(irc.findUser(nick)?.uid ?? ''));
    if (member) await compareChannel(irc, channel, member);
  }
}
