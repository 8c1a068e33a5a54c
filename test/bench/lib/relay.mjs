// The two-network scenario: link channels, then flood them, then pace messages through them.
import { setTimeout as sleep } from 'node:timers/promises';
import { round } from './program.mjs';
import { NETA, NETB } from './settings.mjs';
import { relayNetwork, toWire } from './traffic.mjs';

const PACED_PER_SECOND = 200;
const PACED_MESSAGES = 2000;
const REPLY_LIMIT_MS = 10_000;
const STALL_LIMIT_MS = 10_000;

/** Resolves when each member of `origin` has a clone in the same channel on `link`. */
function clonesJoined(link, origin) {
  const missing = new Set(origin.users.flatMap((user) => user.channels.map((c) => `${c.name} ${user.realName}`)));
  link.on('message', ({ source, command, params }) => {
    const joined = (uid) => missing.delete(`${params[1]} ${link.clients.get(uid)?.realName}`);
    if (command === 'JOIN') joined(source);
    if (command === 'SJOIN') for (const name of params.at(-1).split(' ')) joined(name.replace(/^\D+/, ''));
  });
  return link.until(() => missing.size === 0);
}

/** Numbered channel messages, and a record of how they arrive on the other network. */
class Batch {
  constructor(net, label, count) {
    this.label = label;
    this.messages = Array.from({ length: count }, (_, i) => {
      const user = net.pick(net.users);
      const { name } = user.channels[0];
      const text = `${label} ${i} ${net.sentence()}`;
      return { user, channel: name, text, line: `:${user.uid} PRIVMSG ${name} :${text}` };
    });
  }

  /** Starts a fresh record. `done` resolves with the last arrival, once all are in or they stall. */
  watch(link) {
    const total = this.messages.length;
    const arrivals = new Float64Array(total);
    const tally = { sent: total, received: 0, duplicated: 0, out_of_order: 0, altered: 0 };
    let highest = -1;
    let lastArrival = Number.NaN;
    link.on('message', ({ source, command, params }, at) => {
      if (command !== 'PRIVMSG' || !params[1]?.startsWith(this.label)) return;
      const i = Number.parseInt(params[1].slice(this.label.length), 10);
      const sent = this.messages[i];
      const fromClone = sent && link.clients.get(source)?.realName === sent.user.realName;
      if (!fromClone || params[0] !== sent.channel || params[1] !== sent.text) tally.altered++;
      else if (arrivals[i]) tally.duplicated++;
      else {
        if (i < highest) tally.out_of_order++;
        highest = Math.max(highest, i);
        arrivals[i] = lastArrival = at;
        tally.received++;
      }
    });
    const done = async () => {
      for (let seen = -1; seen < tally.received; ) {
        seen = tally.received;
        if (await link.until(() => tally.received === total, STALL_LIMIT_MS)) break;
      }
      return lastArrival;
    };
    return { tally, arrivals, done };
  }
}

const clean = (t) => t.received === t.sent && t.duplicated + t.out_of_order + t.altered === 0;

async function burstAndFindBot(link, wire, nick) {
  await link.until(() => link.registered);
  await link.burst(wire);
  const bot = await link.findClient(nick, REPLY_LIMIT_MS);
  if (!bot) throw new Error(`no client called ${nick} on ${link.settings.name}`);
  return bot;
}

/** Sends each command to the bot and keeps its answers, which explain a run that stalls. */
function sendCommands(link, net, bot, commands) {
  const replies = [];
  link.on('message', ({ params }) => params[0] === net.oper.uid && replies.push(params.at(-1)));
  link.write(toWire(commands.map((text) => `:${net.oper.uid} PRIVMSG ${bot} :${text}`)));
  return replies;
}

async function sendPaced(link, batch, signal) {
  const start = performance.now();
  const sentAt = [];
  for (const [i, { line }] of batch.messages.entries()) {
    const wait = start + (i * 1000) / PACED_PER_SECOND - performance.now();
    if (wait > 0) await sleep(wait, null, { signal });
    sentAt.push(performance.now());
    link.send(line);
  }
  return sentAt;
}

export function relay(users, { channels, messages, hybridSid }) {
  const a = relayNetwork(NETA, users, channels);
  const b = relayNetwork(NETB, users, channels);
  const names = a.channels.map((channel) => channel.name);
  const [wireA, wireB] = [a, b].map((net) => toWire(net.burst(hybridSid)));
  const flood = new Batch(a, 'flood', messages);
  const floodWire = toWire(flood.messages.map((message) => message.line));
  const paced = new Batch(a, 'paced', PACED_MESSAGES);

  return async ({ program, neta, netb, options, result, signal }) => {
    result.channels = channels;
    const [botA, botB] = await Promise.all([
      burstAndFindBot(neta, wireA, options.bot),
      burstAndFindBot(netb, wireB, options.bot),
    ]);

    result.stage = 'create';
    const created = sendCommands(
      neta,
      a,
      botA,
      names.map((name) => `create ${name}`),
    );
    await neta.until(() => created.length >= channels, REPLY_LIMIT_MS);
    await program.idle();

    result.stage = 'link';
    const linking = await program.measure(async () => {
      const joined = Promise.all([clonesJoined(neta, b), clonesJoined(netb, a)]);
      const linked = sendCommands(
        netb,
        b,
        botB,
        names.map((name) => `link ${NETA.name} ${name}`),
      );
      try {
        return Math.max(...(await joined));
      } catch (error) {
        result.bot_replies = [created.at(-1), linked.at(-1)];
        throw error;
      }
    });
    Object.assign(result, { link_wall_s: round(linking.seconds, 4), link_cpu_s: linking.cpu });
    await program.idle();

    result.stage = 'flood';
    const flooded = flood.watch(netb);
    result.flood = flooded.tally;
    const flooding = await program.measure(() => {
      neta.write(floodWire);
      return flooded.done();
    });
    Object.assign(result, {
      flood_wall_s: round(flooding.seconds, 4),
      flood_cpu_s: flooding.cpu,
      messages_per_s: Math.round(flooded.tally.received / flooding.seconds),
    });
    await program.idle();

    result.stage = 'paced';
    const trickled = paced.watch(netb);
    result.paced = trickled.tally;
    const cpu = program.cpu();
    const sentAt = await sendPaced(neta, paced, signal);
    await trickled.done();
    await program.idle();
    const delays = trickled.arrivals.map((at, i) => (at ? at - sentAt[i] : Infinity)).sort();
    const percentile = (p) => round(delays[Math.ceil(p * delays.length) - 1]);
    Object.assign(result, {
      latency_p50_ms: percentile(0.5),
      latency_p99_ms: percentile(0.99),
      paced_cpu_s: round(program.cpu() - cpu, 2),
      rss_peak_mib: program.memory().peak,
    });
    return clean(flooded.tally) && clean(trickled.tally);
  };
}
