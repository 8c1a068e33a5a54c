import type { ControlClient } from '../control/client.ts';
import { TrestleError } from '../errors.ts';
import type { Status } from '../host/status.ts';
import type { RestartReport } from '../host/worker-link.ts';
import { printable } from '../log/entry.ts';
import type { Transcript } from '../services/run-command.ts';
import { stripFormatting } from '../wire/formatting.ts';
import { counted } from '../words.ts';
import { findDaemon } from './find-daemon.ts';
import { describeStatus } from './status-text.ts';

async function withDaemon(configFile: string, use: (daemon: ControlClient) => Promise<void>): Promise<void> {
  const daemon = await findDaemon(configFile);
  if (typeof daemon === 'string') throw new TrestleError(daemon);
  await use(daemon).finally(() => daemon.close());
}

export const status = (configFile: string, { json = false }) =>
  withDaemon(configFile, async (daemon) => {
    const result = await daemon.call<Status>('status');
    if (json) console.log(JSON.stringify(result, null, 2));
    else
      console.log(
        describeStatus(result, Date.now() / 1000)
          .map(printable)
          .join('\n'),
      );
  });

export const rehash = (configFile: string) =>
  withDaemon(configFile, async (daemon) => {
    const { warnings } = await daemon.call<{ warnings: string[] }>('rehash');
    for (const warning of warnings) console.error(`${warning} (warning)`);
    console.log(`Rehashed${warnings.length > 0 ? `, with ${counted(warnings.length, 'warning')}` : ''}.`);
  });

export const restart = (configFile: string) =>
  withDaemon(configFile, async (daemon) => {
    await daemon.call('restart');
    // The holder keeps this request for the new worker, and cuts the connection if that one fails.
    const report = await daemon.call<RestartReport | null>('last_restart').catch(() => null);
    if (!report)
      throw new TrestleError(
        'The new worker passed its check, but did not take over. Unless Trestle was stopped, it is linking afresh. The log says why.',
      );
    for (const warning of report.warnings) console.error(`${warning} (warning)`);
    for (const error of report.errors) console.error(error);
    console.log(`Restarted as Trestle ${report.version}.`);
    if (report.errors.length > 0) process.exitCode = 1;
  });

export const stop = (configFile: string) =>
  withDaemon(configFile, async (daemon) => {
    await daemon.call('stop');
    await daemon.ended();
    console.log('Stopped.');
  });

export const command = (configFile: string, network: string, bot: string, words: readonly string[]) =>
  withDaemon(configFile, async (daemon) => {
    const { ok, replies } = await daemon.call<Transcript>('command', { network, bot, command: words.join(' ') });
    for (const reply of replies) console[ok ? 'log' : 'error'](printable(stripFormatting(reply)));
    if (!ok) process.exitCode = 1;
  });
