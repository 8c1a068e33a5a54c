import { expect, it } from 'vitest';
import { startKit } from '../support/kit.ts';

async function scene(stats = {}) {
  const kit = await startKit({
    plugins: ['stats'],
    networks: { a: {}, b: { linked: false }, down: { linked: false } },
    config: { stats, permissions: { $ircop: ['stats.uptime'] } },
  });
  return { kit, started: new Date(kit.now()), oscar: await kit.networks.a.connect('oscar', { oper: true }) };
}

it('tells the uptime of the process and of each link', async () => {
  const { kit, started, oscar } = await scene();
  const since = `(since ${started.toUTCString().replace('GMT', '+0000')})`;
  await kit.advance(86_400 + 3661);
  await kit.networks.b.link({ connect: true });
  await kit.advance(5);
  const both = [`Trestle uptime: 1 day, 01:01:06 ${since}`, `Linked to a: 1 day, 01:01:06 ${since}`];
  const b = expect.stringMatching(/^Linked to b: 0 days, 00:00:05 /);
  expect(await oscar.ask('Trestle', 'uptime')).toEqual(both);
  expect(await oscar.ask('Trestle', 'uptime b')).toEqual([both[0], b]);
  expect(await oscar.ask('Trestle', 'uptime --all')).toEqual([...both, b]);
  expect(await oscar.ask('Trestle', 'uptime down')).toEqual(['Error: The network down is not connected.']);
});

it('reads time_format as strftime does in the C locale', async () => {
  const { started, oscar } = await scene({ time_format: '%Y-%m-%dT%X|%c|100%%c' });
  const [weekday, day, month, year, time] = started.toUTCString().replace(',', '').split(' ');
  const ctime = `${weekday} ${month} ${day.replace(/^0/, ' ')} ${time} ${year}`;
  const [line] = await oscar.ask('Trestle', 'uptime');
  expect(line).toContain(`(since ${started.toISOString().slice(0, 19)}|${ctime}|100%c)`);
});

it('grants nothing by default', async () => {
  const kit = await startKit({ plugins: ['stats'] });
  const oscar = await kit.network.connect('oscar', { oper: true });
  expect(await oscar.ask('Trestle', 'uptime')).toEqual(['Error: You need this permission: stats.uptime']);
});
