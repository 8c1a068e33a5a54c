import type { NetworkStatus, Status } from '../host/status.ts';
import { counted, formatDuration, formatTime } from '../words.ts';

function describeNetwork(network: NetworkStatus, now: number): string[] {
  const { name, since, reason, nextTry, lagMs } = network;
  const period = `since ${formatTime(since)} (${formatDuration(now - since)})`;
  if (network.state === 'down') {
    const nextStep = nextTry === null ? 'none is planned' : `in ${formatDuration(Math.ceil(nextTry - now))}`;
    return [
      `  ${name}: down ${period}`,
      ...(reason ? [`    Why: ${reason}`] : []),
      `    Next try: ${network.connecting ? 'under way' : nextStep}`,
    ];
  }
  const facts = [counted(network.users, 'user'), counted(network.channels, 'channel')];
  const how = network.nick ? `connected as ${network.nick}` : `linked to ${network.uplink}`;
  return [
    `  ${name}: ${how} ${period}`,
    `    ${[...facts, ...(lagMs === null ? [] : [`lag ${lagMs} ms`])].join(', ')}`,
    ...network.unjoined.map(({ channel, reason }) => `    Cannot join ${channel}: ${reason}`),
  ];
}

export function describeStatus({ version, pid, startedAt, networks, plugins, relays }: Status, now: number): string[] {
  const label = ({ network, channel }: { network: string; channel: string }) => network + channel;
  return [
    `Trestle ${version}, process ${pid}, running for ${formatDuration(now - startedAt)}`,
    'Networks:',
    ...networks.flatMap((network) => describeNetwork(network, now)),
    `Plugins: ${plugins.join(', ') || 'none'}`,
    ...(plugins.includes('relay') ? [relays.length > 0 ? 'Relays:' : 'Relays: none'] : []),
    ...relays.map((relay) => `  ${label(relay)}: ${relay.links.map(label).join(' ') || 'no links yet'}`),
  ];
}
