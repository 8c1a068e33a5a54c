// A restart under keep_links. The program that was started is the holder, and its one child is the worker.
import { setTimeout as sleep } from 'node:timers/promises';
import { CHECKS } from './checks.mjs';
import { round } from './program.mjs';
import { NETA, NETB } from './settings.mjs';
import { churn, largeNetwork, relayNetwork, toWire } from './traffic.mjs';

const PING_INTERVAL_MS = 20;

/** The longest that the uplink waits for a PONG during a restart, and then what the holder adds to live lines. */
export function restart(users, options) {
  const net = largeNetwork(NETA, users);
  const burst = toWire(net.burst());
  const liveLines = toWire(churn(net, options.lines));

  return async ({ program, neta, netb, result, signal }) => {
    await Promise.all([neta.until(() => neta.registered), netb.until(() => netb.registered)]);
    await netb.burst(toWire(relayNetwork(NETB, 100, 1).burst()));
    result.stage = 'burst';
    await neta.burst(burst);
    const bot = await neta.findClient(options.bot, 10_000);
    await neta.ping();

    result.stage = 'restart';
    let isDone = false;
    const changes = [];
    neta.on('message', ({ command, params }) => {
      isDone ||= params.at(-1)?.startsWith('Done. Restarted');
      if (!['PING', 'PONG', 'NOTICE'].includes(command)) changes.push(command);
    });
    const worker = program.childPid();
    neta.send(`:${net.oper.uid} PRIVMSG ${bot} :restart`);
    let longest = 0;
    while (!isDone) {
      const sent = performance.now();
      longest = Math.max(longest, (await neta.ping()) - sent);
      await sleep(PING_INTERVAL_MS, null, { signal });
    }
    const wasUnseen = changes.length === 0 && program.childPid() !== worker;

    result.stage = 'live lines';
    const workerCpu = program.cpu(program.childPid());
    const { cpu } = await program.measure(() => {
      neta.write(liveLines);
      return neta.ping();
    });
    Object.assign(result, {
      pause_s: round(longest / 1000),
      holder_cpu_s: cpu,
      worker_cpu_s: round(program.cpu(program.childPid()) - workerCpu, 2),
      holder_rss_mib: program.memory().rss,
      holder_peak_mib: program.memory().peak,
      stage: 'check',
    });
    result.check = await CHECKS[options.check]({ link: neta, net, program, bot: options.bot });
    return wasUnseen && (result.check?.ok ?? true);
  };
}
