// The relay scenario: link channels of the first network to the others, flood them, then pace messages through them.
import { setTimeout as sleep } from 'node:timers/promises';
import { Batch, isClean, linked } from './delivery.mjs';
import { round } from './program.mjs';
import { NETA, NETWORKS } from './settings.mjs';
import { relayNetwork, toWire, unmatchedBan } from './traffic.mjs';

const PACED_PER_SECOND = 200;
const PACED_MESSAGES = 2000;
const REPLY_LIMIT_MS = 10_000;

const sum = (list, count) => list.reduce((total, one) => total + count(one), 0);

/**
 * Gives each channel `count` bans. One ban is on the nick that a user's clones will have, which the user's own IRCd
 * cannot apply. Returns that user.
 */
function addBans(home, count) {
  for (const [i, channel] of home.channels.entries())
    channel.bans = Array.from({ length: count }, (_, j) => unmatchedBan(i * count + j));
  const banned = home.users.findLast((user) => user.channels[0].members.get(user) === '');
  banned.channels[0].bans[count - 1] = `${banned.nick}|${home.settings.name}!*@*`;
  return banned;
}

/** Whether the program holds back a message from the banned user. Another user's message marks the end of the wait. */
async function judgesBans({ neta, netb }, home, banned) {
  const [{ name }] = banned.channels;
  const heard = new Set();
  netb.on('message', ({ command, params }) => command === 'PRIVMSG' && heard.add(params[1]));
  neta.send(`:${banned.uid} PRIVMSG ${name} :banned`);
  neta.send(`:${home.oper.uid} PRIVMSG ${name} :allowed`);
  await netb.until(() => heard.has('allowed'));
  return !heard.has('banned');
}

async function burstAndFindBot(link, wire, nick) {
  await link.until(() => link.registered);
  await link.burst(wire);
  const bot = await link.findClient(nick, REPLY_LIMIT_MS);
  if (!bot) throw new Error(`no client called ${nick} on ${link.settings.name}`);
  return bot;
}

/** Has the oper send `command` to the bot for each channel. Resolves with the last answer, once each has had one. */
async function commandEachChannel(link, net, bot, command) {
  const replies = [];
  const collect = ({ params }) => params[0] === net.oper.uid && replies.push(params.at(-1));
  link.on('message', collect);
  link.write(toWire(net.channels.map(({ name }) => `:${net.oper.uid} PRIVMSG ${bot} :${command} ${name}`)));
  await link.until(() => replies.length >= net.channels.length);
  link.off('message', collect);
  return replies.at(-1);
}

async function linkChannels({ program, links, options, result }, nets, wires) {
  const bots = await Promise.all(links.map((link, i) => burstAndFindBot(link, wires[i], options.bot)));
  const command = (i, text) => commandEachChannel(links[i], nets[i], bots[i], text);

  // The bot's last answer explains a run that stalls.
  result.stage = 'create';
  result.bot_reply = await command(0, 'create');
  await program.idle();

  result.stage = 'link';
  const linesBefore = sum(links, (link) => link.linesReceived);
  const clientsBefore = sum(links, (link) => link.clients.size);
  const arrivals = links.map((link, i) => linked(link, nets.toSpliced(i, 1)));
  const linkInTurn = async () => {
    for (let i = 1; i < links.length; i++) result.bot_reply = await command(i, `link ${NETA.name}`);
  };
  const { seconds, cpu } = await program.measure(async () => {
    const [times] = await Promise.all([Promise.all(arrivals), linkInTurn()]);
    return Math.max(...times);
  });
  await program.idle();
  delete result.bot_reply;
  const lines = sum(links, (link) => link.linesReceived) - linesBefore;
  Object.assign(result, {
    link_wall_s: round(seconds, 4),
    link_cpu_s: cpu,
    link_lines: lines,
    link_cpu_us_per_line: round((cpu * 1e6) / lines, 1),
    clones: sum(links, (link) => link.clients.size) - clientsBefore,
  });
}

async function flood({ program, links, result }, batch, wires) {
  result.stage = 'flood';
  const { tally, done } = batch.watch(links);
  result.flood = tally;
  const { seconds, cpu } = await program.measure(() => {
    for (const [i, wire] of wires.entries()) links[i].write(wire);
    return done();
  });
  Object.assign(result, {
    flood_wall_s: round(seconds, 4),
    flood_cpu_s: cpu,
    messages_per_s: Math.round(tally.received / (links.length - 1) / seconds),
    flood_lines: tally.received,
    flood_cpu_us_per_line: round((cpu * 1e6) / tally.received, 1),
  });
  await program.idle();
}

async function pace({ program, links, result, signal }, batch) {
  result.stage = 'paced';
  const { tally, done, delays } = batch.watch(links);
  result.paced = tally;
  const cpu = program.cpu();
  const start = performance.now();
  const sentAt = [];
  for (const [i, { origin, line }] of batch.messages.entries()) {
    const wait = start + (i * 1000) / PACED_PER_SECOND - performance.now();
    if (wait > 0) await sleep(wait, null, { signal });
    sentAt.push(performance.now());
    links[origin].send(line);
  }
  await done();
  await program.idle();
  const sorted = delays(sentAt);
  const percentile = (p) => round(sorted[Math.ceil(p * sorted.length) - 1]);
  Object.assign(result, {
    latency_p50_ms: percentile(0.5),
    latency_p99_ms: percentile(0.99),
    paced_cpu_s: round(program.cpu() - cpu, 2),
  });
}

export function relay(users, { networks, senders, channels, memberships, bans, messages, hybridSid }) {
  const nets = NETWORKS.slice(0, networks).map((settings) => relayNetwork(settings, users, channels, memberships));
  const [home] = nets;
  const banned = bans > 0 ? addBans(home, bans) : undefined;
  const bursts = nets.map((net) => toWire(net.burst(hybridSid)));
  const unbanned = home.users.filter((user) => user !== banned);
  const speaking = nets.slice(0, senders);
  const batch = (label, count) => new Batch(label, count, speaking, (net) => (net === home ? unbanned : net.users));
  const flooded = batch('flood', messages);
  const paced = batch('paced', PACED_MESSAGES);
  const floodWires = speaking.map((_, i) =>
    toWire(flooded.messages.filter(({ origin }) => origin === i).map(({ line }) => line)),
  );

  return async (context) => {
    const { program, result } = context;
    Object.assign(result, { networks, channels, bans });
    await linkChannels(context, nets, bursts);
    await flood(context, flooded, floodWires);
    await pace(context, paced);
    result.rss_peak_mib = program.memory().peak;
    result.stage = 'bans';
    if (banned) result.judges_bans = await judgesBans(context, home, banned);
    return isClean(result.flood) && isClean(result.paced);
  };
}
