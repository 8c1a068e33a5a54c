import { Counter, Gauge, Registry } from 'prom-client';
import type { Irc } from '../network/irc.ts';
import { version } from '../package-info.ts';
import { countUsers, type StatusSource } from './status.ts';

/** A name that ends in `_total` is a counter. */
const NETWORK_METRICS: Record<string, [help: string, value: (irc: Irc) => number | undefined]> = {
  link_up: ['Whether the link is up and has ended its burst.', (irc) => Number(irc.connected)],
  link_lag_seconds: ['From the last PING to its PONG.', ({ stats }) => stats.lag && stats.lag / 1000],
  link_send_queue_bytes: ['What is waiting to be sent.', ({ stats }) => stats.sendQueueBytes],
  link_lines_received_total: ['Lines received on the present link.', ({ stats }) => stats.linesIn],
  link_lines_sent_total: ['Lines sent on the present link.', ({ stats }) => stats.linesOut],
  link_reconnects_total: ['Connection attempts after the first.', ({ stats }) => stats.reconnects],
  users: ["The network's own users.", countUsers],
  clients: ["Trestle's bots and clones.", (irc) => irc.users.size - countUsers(irc)],
  channels: ['Channels.', (irc) => irc.channels.size],
};

export const METRICS_TYPE = Registry.PROMETHEUS_CONTENT_TYPE;

/** Computes every value on request, so metrics cost nothing between scrapes and a removed network disappears. */
export function renderMetrics(source: StatusSource): Promise<string> {
  const registry = new Registry();
  const add = (name: string, help: string, ...labelNames: string[]) =>
    new (name.endsWith('_total') ? Counter : Gauge)({ name, help, labelNames, registers: [registry] });

  add('trestle_build_info', 'The running version.', 'version').inc({ version });
  for (const [name, [help, read]] of Object.entries(NETWORK_METRICS)) {
    const metric = add(`trestle_${name}`, help, 'network');
    for (const irc of source.networks.values()) {
      const value = read(irc);
      if (value !== undefined) metric.inc({ network: irc.name }, value);
    }
  }
  const errors = add('trestle_plugin_errors_total', 'Errors that a plugin threw or logged.', 'plugin');
  for (const plugin of new Set([...source.plugins(), ...source.pluginErrors.keys()]))
    errors.inc({ plugin }, source.pluginErrors.get(plugin) ?? 0);

  const { user, system } = process.cpuUsage();
  add('process_cpu_seconds_total', 'User and system CPU time.').inc((user + system) / 1e6);
  add('process_resident_memory_bytes', 'Resident memory.').inc(process.memoryUsage.rss());
  add('process_start_time_seconds', 'When the process started.').inc(Math.round(performance.timeOrigin / 1000));
  return registry.metrics();
}
